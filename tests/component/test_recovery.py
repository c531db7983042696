"""An indicator reaches the right state after crashes, outages and timeouts."""

import shutil
import signal
from contextlib import asynccontextmanager

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import restore_state
from homeassistant.util import dt as dt_util

from tests.component.helpers import (
    add_indicator,
    become,
    call,
    issues,
    restart,
    subentry_of,
    until,
    until_state,
)

DOOR = "binary_sensor.door"


@pytest.fixture
async def follower(entry, hass):
    await become(hass, DOOR, "off")
    return await add_indicator(hass, entry, follow=DOOR, states=["on"])


@asynccontextmanager
async def killed(hass, entry, restored):
    """Simulate a crash: Home Assistant returns with no memory, and with older restored states."""
    await hass.config_entries.async_unload(entry.entry_id)
    del hass.data["is31fl_followers"]
    restore_state.async_get(hass).last_states = dict(restored)
    yield
    await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()


async def saved_now(hass, entry):
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.async_block_till_done()
    return dict(restore_state.async_get(hass).last_states)


@pytest.mark.parametrize(("first", "second"), [("off", "on"), ("on", "off")])
async def test_a_change_while_home_assistant_was_dead(bridge, entry, follower, hass, first, second):
    await become(hass, DOOR, first)
    old = await saved_now(hass, entry)
    await become(hass, DOOR, second)
    async with killed(hass, entry, old):
        await become(hass, DOOR, first)
    assert (hass.states.get(follower).state, bool(bridge.alerts())) == (first, first == "on")


@pytest.mark.parametrize("where", ["in Home Assistant", "on the bridge, meanwhile"])
async def test_an_acknowledgement_outlives_a_crash(bridge, entry, follower, hass, where):
    old = await saved_now(hass, entry)
    await become(hass, DOOR, "on")
    if where == "in Home Assistant":
        await call(hass, "light.turn_off", entity_id=follower)
    async with killed(hass, entry, old):
        bridge.request("dismiss", lights="all")
    assert bridge.alerts() == {}
    await become(hass, DOOR, "off", "on")
    assert hass.states.get(follower).state == "on"


async def test_the_button_is_an_acknowledgement(bridge, follower, hass):
    await become(hass, DOOR, "on")
    await call(hass, "button.press", entity_id="button.hall_panel_dismiss_alerts")
    await until_state(hass, follower, "off")
    await restart(hass, bridge)
    assert bridge.alerts() == {}


async def test_the_next_change_after_a_timeout(
    bridge, follower, hass, monkeypatch, expected_warnings
):
    expected_warnings.append("Could not update")
    with monkeypatch.context() as patch:
        patch.setattr("custom_components.is31fl.client.REQUEST_TIMEOUT", 0.1)
        bridge.signal(signal.SIGSTOP)
        await become(hass, DOOR, "on")
    bridge.signal(signal.SIGCONT)
    await until_state(hass, follower, "on")
    await become(hass, DOOR, "off")
    await until_state(hass, follower, "off")


async def test_a_refused_request_is_tried_again(
    bridge, follower, hass, monkeypatch, expected_warnings
):
    expected_warnings.append("Could not update")
    monkeypatch.setattr("custom_components.is31fl.indicator.controller.RETRY_SECONDS", 0.05)
    for number in range(256):
        bridge.send(f"alert/n{number}/set", {"lights": "left", "effect": "off"})
    await until_state(hass, "sensor.hall_panel_alerts", "256")
    await become(hass, DOOR, "on")
    await until(lambda: len(bridge.heard("request/alert")) > 2)
    bridge.send("alert/n0/set", "OFF")
    await until_state(hass, follower, "on")


async def test_disabled_and_enabled(bridge, entry, follower, hass):
    await become(hass, DOOR, "on")
    await hass.config_entries.async_set_disabled_by(entry.entry_id, ConfigEntryDisabler.USER)
    assert bridge.alerts() == {}
    await hass.config_entries.async_set_disabled_by(entry.entry_id, None)
    await hass.async_block_till_done()
    assert hass.states.get(follower).state == "on"


async def test_an_acknowledgement_is_for_one_state(entry, hass):
    alarm = "alarm_control_panel.house"
    light = await add_indicator(hass, entry, follow=alarm, states=["pending", "triggered"])
    await become(hass, alarm, "pending")
    await call(hass, "light.turn_off", entity_id=light)
    await become(hass, alarm, "triggered")
    assert hass.states.get(light).state == "on"


async def test_a_door_that_closed_and_opened_during_an_outage(bridge, follower, hass):
    await become(hass, DOOR, "on")
    await call(hass, "light.turn_off", entity_id=follower)
    await restart(hass, bridge, lambda: [hass.states.async_set(DOOR, s) for s in ("off", "on")])
    assert hass.states.get(follower).state == "on"


@pytest.mark.parametrize(
    ("limits", "walk"),
    [
        (
            {"above": 1000, "hysteresis": 100},
            "950:off 1001:on 950:on unavailable:on nan:on 900:off 999:off",
        ),
        ({"below": 20, "hysteresis": 5}, "50:off 19.5:on 24:on text:on 25:off 20:off"),
        ({"above": 30, "below": 10, "hysteresis": 2}, "31:on 11:off 9:on 11:on 29:off"),
        ({"above": 0, "states": ["unavailable"]}, "0:off 1:on 0:off unavailable:on"),
    ],
)
async def test_a_threshold(entry, hass, limits, walk):
    light = await add_indicator(hass, entry, follow="sensor.level", **limits)
    for step in walk.split():
        value, shown = step.split(":")
        await become(hass, "sensor.level", value)
        assert hass.states.get(light).state == shown, step


async def test_the_margin_holds_across_a_crash_and_a_new_value_changes_nothing(bridge, entry, hass):
    light = await add_indicator(hass, entry, follow="sensor.co2", above=1000, hysteresis=100)
    await become(hass, "sensor.co2", "1100", "950")
    async with killed(hass, entry, {}):
        pass
    assert hass.states.get(light).state == "on"
    await call(hass, "light.turn_off", entity_id=light)
    await become(hass, "sensor.co2", "1200", "1300")
    assert bridge.alerts() == {}


@pytest.mark.parametrize("bell", ["event.bell", "button.bell", "input_button.bell"])
async def test_a_doorbell(bridge, entry, hass, bell):
    await become(hass, bell, "unknown")
    light = await add_indicator(hass, entry, follow=bell, duration=30)
    for moment in ("2026-01-01T10:00:00+00:00", "2026-01-01T11:00:00+00:00"):
        await become(hass, bell, moment)
        assert [alert["duration"] for alert in bridge.alerts().values()] == [30]
        await call(hass, "light.turn_off", entity_id=light)
        await become(hass, bell, "unavailable", "unknown", moment)
        assert bridge.alerts() == {}
    async with killed(hass, entry, {}):
        shutil.rmtree(bridge.folder / "state")
    assert bridge.alerts() == {}
    await restart(hass, bridge, lambda: hass.states.async_set(bell, dt_util.utcnow().isoformat()))
    assert hass.states.get(light).state == "on"


async def test_a_bridge_that_keeps_no_causes(bridge, follower, hass):
    info = bridge.last("info")
    del info["features"]
    bridge.send("info", info)
    client = hass.config_entries.async_entries("is31fl")[0].runtime_data.bridge
    await until(lambda: not client.info.features)
    await become(hass, DOOR, "on")
    assert hass.states.get(follower).state == "on"
    await call(hass, "light.turn_off", entity_id=follower)
    await become(hass, DOOR, "unavailable", "on")
    assert bridge.alerts() == {}
    sent = [*bridge.heard("request/alert"), *bridge.heard("request/dismiss")]
    assert not [each for each in sent if each.keys() & {"cause", "title"}]


async def test_a_deleted_entity_is_a_repair_and_is_followed_when_it_returns(entry, hass):
    registry = er.async_get(hass)
    sensor = registry.async_get_or_create("binary_sensor", "test", "door")
    light = await add_indicator(hass, entry, follow=sensor.id, states=["on"])

    registry.async_remove(sensor.entity_id)
    await hass.async_block_till_done()
    assert len(issues(hass)) == 1

    registry.async_get_or_create("binary_sensor", "test", "door")
    await hass.async_block_till_done()
    await become(hass, sensor.entity_id, "on")
    assert (hass.states.get(light).state, len(issues(hass))) == ("on", 0)


async def edit(hass, entry, light, **changes):
    subentry = subentry_of(hass, entry, light)
    hass.config_entries.async_update_subentry(entry, subentry, data={**subentry.data, **changes})
    await hass.async_block_till_done()


async def test_an_acknowledgement_is_for_one_entity(entry, follower, hass):
    await become(hass, DOOR, "on")
    await become(hass, "binary_sensor.leak", "on")
    await call(hass, "light.turn_off", entity_id=follower)
    await edit(hass, entry, follower, follow="binary_sensor.leak")
    assert hass.states.get(follower).state == "on"


async def test_an_edit_reaches_an_alert_that_has_no_cause(bridge, entry, hass):
    light = await add_indicator(hass, entry)
    name = f"indicator_{subentry_of(hass, entry, light).subentry_id.lower()}"
    bridge.request("alert", name=name)
    await until_state(hass, light, "on")
    await edit(hass, entry, light, priority=9)
    assert bridge.alerts()[name]["priority"] == 9


async def test_a_press_while_the_entry_was_disabled_is_over(bridge, entry, hass):
    await become(hass, "event.bell", "unknown")
    await add_indicator(hass, entry, follow="event.bell", duration=30)
    await hass.config_entries.async_set_disabled_by(entry.entry_id, ConfigEntryDisabler.USER)
    await become(hass, "event.bell", "2026-01-01T10:00:00+00:00")
    await hass.config_entries.async_set_disabled_by(entry.entry_id, None)
    await hass.async_block_till_done()
    assert bridge.alerts() == {}


async def test_a_disabled_entity_is_a_repair(entry, hass):
    registry = er.async_get(hass)
    sensor = registry.async_get_or_create("binary_sensor", "test", "door")
    await add_indicator(hass, entry, follow=sensor.id, states=["on"])
    for disabled_by, repairs in ((er.RegistryEntryDisabler.USER, 1), (None, 0)):
        registry.async_update_entity(sensor.entity_id, disabled_by=disabled_by)
        await hass.async_block_till_done()
        assert len(issues(hass)) == repairs
