"""GPIO lines on the kernel's character device, with a GPIO chip that is removed and returns."""

import threading
from contextlib import closing

import pytest

from is31fl_bridge import BusError
from is31fl_bridge._bus.gpio import Gpio
from tests.guest.devices import MATRIX
from tests.guest.system import cli, eventually

WIRES = {"sdb": "LED_SDB", "iicrst": "LED_IICRST", "intb": "LED_INTB"}
STATUS = 0xF1
FIRST_BREATH_FINISHED = 0x04


@pytest.fixture
def wired(service, client, chips, pins):
    pins.pull("LED_IICRST", up=True)
    service.start(panel=chips["panel"] | WIRES)
    client.wait("chip/panel/status", "online")
    client.wait("chip/panel/health", lambda health: health["tested"] and health["intb"] == "idle")


def interrupt(client, stub, pins):
    """Pulse INTB, and wait for the bridge to report the interrupt.

    The pulse is too short for the once-a-second poll of the level, so only the edge can show it.
    """
    stub.write(MATRIX, STATUS, [FIRST_BREATH_FINISHED])
    pins.pull("LED_INTB", up=False)
    pins.pull("LED_INTB", up=True)
    client.wait("chip/panel/health", lambda h: h["interrupt"] and "abm1" in h["interrupt"]["flags"])


def test_lines_are_requested_again_under_another_number(pins, other_gpio_chip):
    fell = threading.Event()
    with closing(Gpio()) as gpio:
        sdb = gpio.output("LED_SDB")
        intb = gpio.input("LED_INTB")
        intb.on_fall(fell.set)
        sdb.drive(high=True)
        assert (pins.is_high("LED_SDB"), sdb.is_high(), intb.is_high()) == (True, True, True)
        first = pins.node
        pins.unplug()
        for line in (sdb, intb):
            with pytest.raises(BusError, match="is gone"):
                line.is_high()
        other_gpio_chip.plug()
        pins.plug()
        assert pins.node != first

        assert (sdb.is_high(), intb.is_high()) == (False, True)
        sdb.drive(high=True)
        assert (pins.is_high("LED_SDB"), fell.is_set()) == (True, False)
        pins.pull("LED_INTB", up=False)
        assert fell.wait(10)
        assert not intb.is_high()


def test_taking_a_line_does_not_lower_it(pins):
    pins.pull("LED_SDB", up=True)
    with closing(Gpio()) as gpio:
        assert gpio.output(f"{pins.node.name}:0").is_high()
        assert pins.is_high("LED_SDB")


def test_the_unit_drives_its_pins_and_notices_intb(wired, client, stub, pins):
    assert (pins.is_high("LED_SDB"), pins.is_high("LED_IICRST")) == (True, False)
    interrupt(client, stub, pins)


def test_the_unit_raises_sdb_again(wired, client, stub, pins, other_gpio_chip):
    pins.unplug()
    client.wait("health", lambda now: "panel" in [each.get("chip") for each in now["problems"]])
    assert cli("status").returncode == 1
    other_gpio_chip.plug()
    pins.plug()
    eventually(lambda: pins.is_high("LED_SDB"), "SDB to rise")
    client.wait("health", {"problems": []})
    client.wait("chip/panel/health", {"intb": "idle"})
    interrupt(client, stub, pins)
