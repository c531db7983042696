"""An indicator after a real crash, a real stall, and a disabled entry."""

import signal
from types import SimpleNamespace

import pytest

from tests.support.broker import wait_until


def covered(bridge):
    return {led for led in ("status", "door", "washer") if bridge.shown(led)["layer"] == "alert"}


def until_saved(home, store, text):
    file = home.folder / ".storage" / store
    wait_until(lambda: file.exists() and text in file.read_text(), f"{text} to be saved", 60)


@pytest.fixture
def follower(home, sensor, indicators):
    """Makes a door's sensor, and an indicator that follows it on one LED."""

    def make(name, led):
        source, light = f"binary_sensor.{name}_contact", f"light.{name}"
        become = sensor(source, "OFF")
        key = home.add_indicator({"name": name, "lights": [led], "follow": source})
        until_saved(home, "core.config_entries", key)

        def until(state):
            wait_until(lambda: home.state(light)["state"] == state, f"{light} to be {state}")

        until("off")
        return SimpleNamespace(light=light, become=become, until=until)

    return make


def test_after_home_assistant_is_killed(home, bridge, follower):
    closes, opens = follower("closes", "status"), follower("opens", "door")
    acknowledged = follower("acknowledged", "washer")
    for each in (closes, acknowledged):
        each.become("ON")
        each.until("on")
    until_saved(home, "core.entity_registry", "acknowledged_contact")
    home.call("light.turn_off", entity_id=acknowledged.light)

    with home.killed():
        closes.become("OFF")
        opens.become("ON")

    closes.until("off")
    opens.until("on")
    wait_until(lambda: home.state("binary_sensor.acknowledged_contact")["state"] == "on")
    assert covered(bridge) == {"door"}
    acknowledged.become("OFF")
    acknowledged.become("ON")
    acknowledged.until("on")


def test_after_the_bridge_has_stalled(home, bridge, follower, expected_warnings):
    door = follower("stalls", "door")
    expected_warnings.append("Could not update light.stalls")
    bridge.signal(signal.SIGSTOP)
    try:
        door.become("ON")
        wait_until(lambda: expected_warnings[-1] in home.log.read_text(), "the timeout", 30)
    finally:
        bridge.signal(signal.SIGCONT)
    door.until("on")

    door.become("OFF")

    door.until("off")
    assert covered(bridge) == set()


def test_after_the_entry_is_disabled_and_enabled(home, bridge, follower):
    door = follower("stays", "door")
    door.become("ON")
    door.until("on")
    [entry] = home.entries("is31fl")

    home.command("config_entries/disable", entry_id=entry["entry_id"], disabled_by="user")
    wait_until(lambda: not covered(bridge), "the alert to end")
    home.command("config_entries/disable", entry_id=entry["entry_id"], disabled_by=None)

    door.until("on")
    assert covered(bridge) == {"door"}
