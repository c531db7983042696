"""How a Linux bus interprets each errno, and how it detects that its adapter was removed."""

import errno
import os
from contextlib import closing
from pathlib import Path

import pytest

from is31fl_bridge import BusError, SimulatedBus
from is31fl_bridge._bus.linux import AddressInUseError, LinuxBus
from tests.support.kernel import ADAPTERS, Kernel, fail

OPERATIONS = {
    "write": lambda bus: bus.write(0x50, 0xFE, b"\xc5"),
    "read": lambda bus: bus.read(0x50, 0xFE, 1),
    "touch": lambda bus: bus.touch(0x50),
    "claim": lambda bus: bus.claim(0x50),
}


@pytest.fixture(params=["raspberry_pi", "piix4"])
def kernel(request, monkeypatch):
    kernel = Kernel(SimulatedBus(0), ADAPTERS[request.param])
    kernel.bus.add("IS31FL3733", 0x50)
    monkeypatch.setattr("smbus2.smbus2.ioctl", kernel.ioctl)
    return kernel


@pytest.fixture
def device(tmp_path):
    (tmp_path / "i2c-1").touch()
    return tmp_path / "i2c-1"


@pytest.fixture
def bus(kernel, device):
    with closing(LinuxBus(str(device))) as bus:
        bus.claim(0x50)
        yield bus


def is_open(device):
    links = [each for each in Path("/proc/self/fd").iterdir() if each.is_symlink()]
    return any(str(link.readlink()).startswith(str(device)) for link in links)


@pytest.mark.parametrize("number", [errno.ENODEV, errno.ENOENT, errno.ESHUTDOWN, errno.EBUSY])
def test_an_error_at_one_address_leaves_the_others_alone(bus, kernel, device, number):
    kernel.no_answer = number
    bus.claim(0x51)
    with pytest.raises(BusError, match="0x51"):
        bus.read(0x51, 0xFE, 1)
    assert is_open(device)
    assert bus.read(0x50, 0xFE, 1) == b"\0"


def test_enodev_is_no_answer(bus, kernel):
    kernel.before_transfer = lambda: fail(errno.ENODEV)
    with pytest.raises(BusError, match="no answer at 0x50"):
        bus.read(0x50, 0xFE, 1)


def test_ebusy_from_a_transfer_is_a_busy_bus(bus, kernel):
    kernel.before_transfer = lambda: fail(errno.EBUSY)
    with pytest.raises(BusError, match=r"is busy.*SDA") as raised:
        bus.read(0x50, 0xFE, 1)
    assert not isinstance(raised.value, AddressInUseError)


@pytest.mark.parametrize("kernel", ["piix4"], indirect=True)
def test_a_driver_that_binds_after_the_claim_is_named(bus, kernel):
    bus.claim(0x51)
    kernel.owned_by_drivers.add(0x50)
    with pytest.raises(AddressInUseError, match="a kernel driver owns 0x50"):
        bus.read(0x50, 0xFE, 1)


@pytest.mark.parametrize("number", [None, errno.EIO, errno.ENXIO, errno.ETIMEDOUT, errno.ENODEV])
@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_bus_whose_node_is_gone_is_closed(bus, kernel, device, operation, number):
    kernel.before_transfer = number and (lambda: fail(number))
    device.unlink()
    for _ in range(2):
        with pytest.raises(BusError, match=r"unplugged|does not exist"):
            OPERATIONS[operation](bus)
        assert not is_open(device)


@pytest.mark.parametrize("operation", ["write", "read", "touch"])
def test_a_node_that_goes_during_a_transfer(bus, kernel, device, operation):
    kernel.before_transfer = lambda: (device.unlink(), fail(errno.EIO))
    with pytest.raises(BusError, match="unplugged"):
        OPERATIONS[operation](bus)
    assert not is_open(device)


def test_a_path_that_leads_to_another_adapter_is_opened_again(bus, kernel, device):
    device.unlink()
    device.touch()
    with pytest.raises(BusError, match="unplugged"):
        bus.write(0x50, 0xFE, b"\xc5")
    assert kernel.bus.chips[0x50].bytes_received == 0
    bus.claim(0x50)
    assert bus.read(0x50, 0xFE, 1) == b"\0"


def test_a_containers_node_outlives_its_adapter(kernel, monkeypatch, tmp_path):
    number = Path(os.devnull).stat().st_rdev
    entry = tmp_path / f"{os.major(number)}:{os.minor(number)}"
    entry.touch()
    monkeypatch.setattr("is31fl_bridge._bus.node.CHARACTER_DEVICES", tmp_path)
    with closing(LinuxBus(os.devnull)) as bus:
        bus.claim(0x50)
        assert bus.read(0x50, 0xFE, 1) == b"\0"
        entry.unlink()
        with pytest.raises(BusError, match="unplugged"):
            bus.read(0x50, 0xFE, 1)


def test_an_empty_write_that_loses_arbitration_is_tried_again(bus, kernel):
    losses = [errno.EAGAIN] * 2
    kernel.before_transfer = lambda: losses and fail(losses.pop())
    assert bus.touch(0x50)
