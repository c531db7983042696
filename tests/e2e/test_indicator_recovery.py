"""An indicator after a real crash, a real stall, and a disabled entry."""

import signal
from types import SimpleNamespace

import pytest

from tests.support.broker import wait_until


def find_alerting_leds(bridge):
    return {led for led in ("status", "door", "washer") if bridge.shown(led)["layer"] == "alert"}


def wait_until_saved(home, store, text):
    file = home.folder / ".storage" / store
    wait_until(lambda: file.exists() and text in file.read_text(), f"{text} to be saved", 60)


@pytest.fixture
def add_indicator(home, add_sensor, indicator_cleanup):
    """Return a function that adds a door sensor, and an indicator that follows it on one LED."""

    def add(name, led):
        source = f"binary_sensor.{name}_contact"
        light = f"light.{name}"
        set_sensor = add_sensor(source, "OFF")
        key = home.add_indicator({"name": name, "lights": [led], "follow": source})
        wait_until_saved(home, "core.config_entries", key)

        def wait_for_state(state):
            wait_until(lambda: home.state(light)["state"] == state, f"{light} to be {state}")

        wait_for_state("off")
        return SimpleNamespace(light=light, set_sensor=set_sensor, wait_for_state=wait_for_state)

    return add


def test_after_home_assistant_is_killed(home, bridge, add_indicator):
    closes = add_indicator("closes", "status")
    opens = add_indicator("opens", "door")
    acknowledged = add_indicator("acknowledged", "washer")
    for each in (closes, acknowledged):
        each.set_sensor("ON")
        each.wait_for_state("on")
    wait_until_saved(home, "core.entity_registry", "acknowledged_contact")
    home.call("light.turn_off", entity_id=acknowledged.light)

    with home.killed():
        closes.set_sensor("OFF")
        opens.set_sensor("ON")

    closes.wait_for_state("off")
    opens.wait_for_state("on")
    wait_until(lambda: home.state("binary_sensor.acknowledged_contact")["state"] == "on")
    assert find_alerting_leds(bridge) == {"door"}
    acknowledged.set_sensor("OFF")
    acknowledged.set_sensor("ON")
    acknowledged.wait_for_state("on")


def test_after_the_bridge_has_stalled(home, bridge, add_indicator, expected_warnings):
    door = add_indicator("stalls", "door")
    expected_warnings.append("Could not update light.stalls")
    bridge.signal(signal.SIGSTOP)
    try:
        door.set_sensor("ON")
        wait_until(lambda: expected_warnings[-1] in home.log.read_text(), "the timeout", 30)
    finally:
        bridge.signal(signal.SIGCONT)
    door.wait_for_state("on")

    door.set_sensor("OFF")

    door.wait_for_state("off")
    assert find_alerting_leds(bridge) == set()


def test_after_the_entry_is_disabled_and_enabled(home, bridge, add_indicator):
    door = add_indicator("stays", "door")
    door.set_sensor("ON")
    door.wait_for_state("on")
    [entry] = home.entries("is31fl")

    home.command("config_entries/disable", entry_id=entry["entry_id"], disabled_by="user")
    wait_until(lambda: not find_alerting_leds(bridge), "the alert to end")
    home.command("config_entries/disable", entry_id=entry["entry_id"], disabled_by=None)

    door.wait_for_state("on")
    assert find_alerting_leds(bridge) == {"door"}
