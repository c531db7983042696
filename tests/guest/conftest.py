import socket

import pytest

if socket.gethostname() != "guest" or socket.if_nameindex() != [(1, "lo")]:
    pytest.exit("These tests overwrite EEPROMs. Run them with `scripts/test guest`.", 2)

from tests.guest.devices import BAR, EYES, MATRIX, STUB_OPTIONS, Adapter, GpioChip
from tests.guest.manual import systemd_steps
from tests.guest.system import STATE, UNIT, Service, as_owner, run
from tests.support.broker import Broker
from tests.support.live import Observer


@pytest.fixture(scope="session")
def installed():
    """Run the manual's steps that follow the install, and return the unit's resulting state."""
    run("modprobe", "--all", "i2c-dev", "i2c-piix4", "gpio-sim")
    as_owner("echo '{id: first, chips: {bar: {model: 3235A, bus: sim}}}' >is31fl.yaml")
    as_owner(systemd_steps().permit + systemd_steps().start)
    state = [run("systemctl", verb, UNIT).stdout.strip() for verb in ("is-active", "is-enabled")]
    run("systemctl", "stop", UNIT)
    return state


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as started:
        yield started


@pytest.fixture
def client(broker):
    with Observer(broker.port, topic="is31fl/#") as observer:
        yield observer


@pytest.fixture
def service(installed, stub, broker, client):
    """Yield the systemd unit. It depends on `stub`, so it stops before that module is unloaded."""
    STATE.unlink(missing_ok=True)
    service = Service(broker.port, client)
    yield service
    service.control("stop")
    print(*service.journal(), sep="\n")  # shown if the test has failed


@pytest.fixture
def stub(installed):
    run("modprobe", "i2c-stub", *STUB_OPTIONS)
    yield Adapter("stub")
    run("modprobe", "--remove", "i2c-stub")


@pytest.fixture
def piix4(installed):
    return Adapter("PIIX4")


@pytest.fixture
def chips(stub):
    """Return configs for three chip families on the stub.

    The stub acts as a memory, so the matrix chip's EEPROM guard and power check are off.
    """
    panel = {
        "eeprom_guard": False,
        "power_check": False,
        "leds": {"door": "SW1/CS1", "mail": "SW12/CS16"},
    }
    return {
        "panel": {"model": "3733", "address": MATRIX, "bus": stub.number, **panel},
        "eyes": {"model": "3196A", "address": EYES, "bus": stub.number},
        "bar": {"model": "3235A", "address": BAR, "bus": stub.number},
    }


@pytest.fixture
def pins(installed):
    chip = GpioChip("board", "LED_SDB", "LED_IICRST", "LED_INTB")
    chip.plug()
    yield chip
    chip.unplug()


@pytest.fixture
def other_gpio_chip(installed):
    """Yield a spare GPIO chip. Plugged in, it takes the number of a chip that was removed."""
    chip = GpioChip("other", "OTHER")
    yield chip
    chip.unplug()
