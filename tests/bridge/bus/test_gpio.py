"""GPIO lines, over a stand-in for the character device."""

import errno
import os
import threading
from contextlib import closing

import pytest

from is31fl_bridge import BusError, SimulatedBus
from is31fl_bridge._bus import gpio, gpiochip
from tests.support.broker import wait_until
from tests.support.gpio_kernel import EDGE_FALLING, INPUT, PULL_UP, GpioKernel
from tests.support.kernel import Kernel, fail
from tests.support.rig import one_chip

CALLS = {"is_high": lambda line: line.is_high(), "drive": lambda line: line.drive(high=True)}


@pytest.fixture
def host(monkeypatch, tmp_path):
    with closing(GpioKernel(tmp_path)) as host:
        monkeypatch.setattr(gpio, "DEVICES", tmp_path)
        monkeypatch.setattr(gpiochip, "ioctl", host.ioctl)
        yield host


@pytest.fixture
def pins(host):
    host.add("gpiochip0", "ID_SD", "GPIO4")
    return host.add("gpiochip4", "GPIO5", "GPIO6", "GPIO17")


@pytest.fixture
def lines(pins):
    with closing(gpio.Gpio()) as lines:
        yield lines


@pytest.mark.parametrize("name", ["GPIO17", "gpiochip4:2"])
def test_an_output_is_taken_as_it_is_and_shared(lines, pins, name):
    pins[2].high = True
    assert lines.output(name).is_high()
    lines.output(name).drive(high=False)
    assert not lines.output(name).is_high()
    assert (pins[2].flags, pins[2].driven) == (0, [False])


def test_an_input_is_pulled_up_and_reports_falls(lines, pins):
    fell = threading.Event()
    lines.input("GPIO5").on_fall(fell.set)
    assert pins[0].flags == INPUT | PULL_UP | EDGE_FALLING
    pins[0].fall()
    assert fell.wait(20)
    lines.close()
    assert not pins[0].requested


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("gpiochip9:3", "No such file"),
        ("gpiochip4:3", "its chip has 3 lines"),
        (f"gpiochip4:{2**40}", "its chip has 3 lines"),
        ("GPIO99", "no line has that name"),
        ("GPIO5", "busy"),
    ],
)
def test_a_line_that_cannot_be_requested(lines, name, reason):
    lines.input("GPIO5")
    with pytest.raises(BusError, match=rf"cannot use GPIO line {name} .*{reason}.*gpioinfo"):
        lines.output(name)


def test_a_forbidden_chip_hides_only_its_own_lines(lines, pins, monkeypatch):
    def refuse_the_first(path, *arguments, real=os.open):
        if str(path).endswith("gpiochip0"):  # A file mode would not stop tests that run as root.
            raise OSError(errno.EACCES, "Permission denied", path)
        return real(path, *arguments)

    monkeypatch.setattr(os, "open", refuse_the_first)
    lines.output("GPIO5")
    assert pins[0].requested
    with pytest.raises(BusError, match=r"gpiochip0, so install the udev rule .* -aG gpio \w"):
        lines.output("GPIO4")


@pytest.mark.parametrize("error", [errno.ENODEV, errno.EIO, None])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_an_output_follows_its_chip_to_another_number(host, lines, pins, call, error):
    line = lines.output("GPIO6")
    host.remove("gpiochip4", error)
    with pytest.raises(BusError, match="GPIO chip of line GPIO6 is gone"):
        call(line)
    assert not pins[1].requested
    with pytest.raises(BusError, match="no line has that name"):
        call(line)
    (returned,) = host.add("gpiochip5", "GPIO6")
    call(line)
    assert returned.requested


def test_a_chip_that_returns_between_two_calls_is_noticed(host, lines):
    line = lines.output("gpiochip4:0")
    host.remove("gpiochip4", error=None)
    (returned,) = host.add("gpiochip4", "")
    with pytest.raises(BusError, match="is gone"):
        line.is_high()
    line.drive(high=True)
    assert returned.high


@pytest.mark.parametrize(("error", "kept"), [(errno.EIO, True), (errno.ENODEV, False)])
def test_with_the_node_still_there_only_enodev_releases_the_line(lines, pins, error, kept):
    line = lines.output("GPIO5")
    pins[0].error = error
    with pytest.raises(BusError):
        line.is_high()
    assert pins[0].requested == kept


def test_edges_come_again_from_a_chip_that_returns(host, lines):
    line = lines.input("GPIO17")
    fell = threading.Event()
    line.on_fall(fell.set)
    host.remove("gpiochip4")
    with pytest.raises(BusError):
        line.is_high()
    (returned,) = host.add("gpiochip5", "GPIO17")
    assert line.is_high()
    returned.fall()
    assert fell.wait(20)


def test_a_failed_read_of_edges_does_not_end_them(lines, pins, monkeypatch):
    line = lines.input("GPIO5")
    fell = threading.Event()
    first = pins[0].kernel_end
    line.on_fall(fell.set)
    with monkeypatch.context() as patch:
        patch.setattr(os, "read", lambda *_: fail(errno.EIO))
        pins[0].fall()
        wait_until(lambda: line.is_high() and pins[0].kernel_end is not first, "a new request")
    pins[0].fall()
    assert fell.wait(20)


def test_a_line_that_was_released_is_not_requested_again(lines, pins):
    line = lines.output("GPIO5")
    lines.close()
    with pytest.raises(BusError, match="has been released"):
        line.is_high()
    assert not pins[0].requested


@pytest.fixture
def wired_rig(make_rig, pins, monkeypatch, tmp_path):
    kernel = Kernel(SimulatedBus(0))
    monkeypatch.setattr("smbus2.smbus2.ioctl", kernel.ioctl)
    (tmp_path / "i2c-1").touch()

    def plug_in(rig):
        kernel.bus.clock = rig.clock
        kernel.bus.add("IS31FL3733", 0x50)

    del pins
    return lambda *wires: make_rig(one_chip("3733", *wires, bus=tmp_path / "i2c-1"), plug_in)


def test_the_bridge_drives_the_pins_and_releases_them(wired_rig, pins):
    rig = wired_rig("sdb: GPIO5", "iicrst: GPIO6", "intb: GPIO17")
    assert [pin.driven for pin in pins] == [[True], [True, False], []]
    assert rig.get("chip/chip/health")["intb"] == "idle"
    rig.reload(rig.body.split("    sdb")[0])
    assert not any(pin.requested for pin in pins)


def test_a_missing_intb_line_falls_back_to_polling(wired_rig, caplog):
    rig = wired_rig("intb: GPIO99")
    assert rig.get("chip/chip/status") == "online"
    assert rig.get("chip/chip/health")["intb"] == "unwired"
    assert "no line has that name" in caplog.text


def test_a_missing_sdb_line_is_the_chips_error(wired_rig):
    rig = wired_rig("sdb: GPIO99")
    rig.run(1)
    assert "GPIO99" in rig.get("chip/chip/health")["error"]
