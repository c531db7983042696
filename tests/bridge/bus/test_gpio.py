"""gpiod's own settings and enums, over a stand-in for the character device."""

import queue
import threading
from contextlib import contextmanager
from types import SimpleNamespace

import gpiod
import pytest
from gpiod.line import Bias, Direction, Edge, Value

from is31fl_bridge import BusError, SimulatedBus
from is31fl_bridge._bus import gpio
from tests.support.kernel import Kernel
from tests.support.rig import one_chip

LINES = {"gpiochip0": ["ID_SD", "GPIO4"], "gpiochip4": ["GPIO5", "GPIO6", "GPIO17"]}


class Request:
    def __init__(self, path, consumer, config):
        ((self.offset, settings),) = config.items()
        self.where = (path.rpartition("/")[2], self.offset)
        self.consumer = consumer
        self.history = [settings]
        self.value = Value.ACTIVE
        self.edges = queue.Queue()
        self.released = False

    def reconfigure_lines(self, config):
        self.history.append(config[self.offset])
        self.value = config[self.offset].output_value

    def get_value(self, offset):
        assert offset == self.offset
        return self.value

    def wait_edge_events(self, _timeout):
        try:
            return self.edges.get(timeout=0.01)
        except queue.Empty:
            return False

    def read_edge_events(self):
        return []

    def release(self):
        self.released = True


@pytest.fixture
def requests(monkeypatch, tmp_path):
    made = []

    @contextmanager
    def open_chip(path):
        names = LINES[path.rpartition("/")[2]]
        yield SimpleNamespace(
            get_info=lambda: SimpleNamespace(num_lines=len(names)),
            get_line_info=lambda number: SimpleNamespace(name=names[number]),
        )

    def request_lines(path, **arguments):
        made.append(Request(path, **arguments))
        return made[-1]

    for name in LINES:
        (tmp_path / name).touch()
    monkeypatch.setattr(gpio, "DEVICES", tmp_path)
    monkeypatch.setattr(gpiod, "Chip", open_chip)
    monkeypatch.setattr(gpiod, "request_lines", request_lines)
    return made


@pytest.mark.parametrize(
    ("name", "where"), [("GPIO17", ("gpiochip4", 2)), ("gpiochip0:1", ("gpiochip0", 1))]
)
def test_an_output_is_taken_as_it_is_and_shared(requests, name, where):
    lines = gpio.Gpio()
    assert lines.output(name).is_high()
    lines.output(name).drive(high=False)
    (request,) = requests
    assert request.where == where
    assert [(s.direction, s.output_value) for s in request.history[1:]] == [
        (Direction.OUTPUT, Value.INACTIVE)
    ]
    assert request.history[0].direction == Direction.AS_IS


def test_an_input_is_pulled_up_and_reports_falls(requests):
    lines, fell = gpio.Gpio(), threading.Event()
    lines.input("GPIO4").on_fall(fell.set)
    (settings,) = requests[0].history
    assert (settings.direction, settings.bias, settings.edge_detection) == (
        Direction.INPUT,
        Bias.PULL_UP,
        Edge.FALLING,
    )
    requests[0].edges.put(item=True)
    assert fell.wait(20)
    lines.close()
    assert requests[0].released


def test_the_real_gpiod_on_a_missing_chip(monkeypatch, tmp_path):
    monkeypatch.setattr(gpio, "DEVICES", tmp_path)
    with pytest.raises(BusError, match=r"cannot use GPIO line gpiochip9:3 .*gpioinfo"):
        gpio.Gpio().output("gpiochip9:3")


@pytest.fixture
def wired_rig(make_rig, requests, monkeypatch, tmp_path):
    kernel = Kernel(SimulatedBus(0))
    monkeypatch.setattr("smbus2.smbus2.ioctl", kernel.ioctl)
    (tmp_path / "i2c-1").touch()

    def plug_in(rig):
        kernel.bus.clock = rig.clock
        kernel.bus.add("IS31FL3733", 0x50)

    del requests
    return lambda *pins: make_rig(one_chip("3733", *pins, bus=tmp_path / "i2c-1"), plug_in)


def test_the_bridge_drives_the_pins_and_gives_them_back(wired_rig, requests):
    rig = wired_rig("sdb: GPIO5", "iicrst: GPIO6", "intb: GPIO17")
    sdb, iicrst, _ = requests
    assert [s.output_value for s in sdb.history[1:]] == [Value.ACTIVE]
    assert [s.output_value for s in iicrst.history[1:]] == [Value.ACTIVE, Value.INACTIVE]
    assert rig.get("chip/chip/health")["intb"] == "idle"
    rig.reload(rig.body.split("    sdb")[0])
    assert all(request.released for request in requests)


def test_a_missing_intb_line_falls_back_to_polling(wired_rig, caplog):
    rig = wired_rig("intb: GPIO99")
    assert rig.get("chip/chip/status") == "online"
    assert rig.get("chip/chip/health")["intb"] == "unwired"
    assert "no line has that name" in caplog.text


def test_a_missing_sdb_line_is_the_chips_error(wired_rig):
    rig = wired_rig("sdb: GPIO99")
    rig.run(1)
    assert "GPIO99" in rig.get("chip/chip/health")["error"]
