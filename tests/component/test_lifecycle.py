"""Loading, unloading and removing, and what each does to lights and alerts."""

import logging
import signal

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.component.helpers import (
    INDICATOR,
    add_indicator,
    call,
    issues,
    restart,
    stop,
    subentry_of,
    until,
    until_state,
)


def everything_discovered(hass, mqtt):
    entities = er.async_entries_for_config_entry(er.async_get(hass), mqtt.entry_id)
    lights = [entity.entity_id for entity in entities if entity.domain == "light"]
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), mqtt.entry_id)
    return entities, devices, [hass.states.get(light) for light in lights]


async def test_installing_and_removing_changes_no_discovered_entity_and_leaves_no_alert(
    bridge, hass, mqtt, discovered, install, hass_storage
):
    await discovered(bridge)
    before = everything_discovered(hass, mqtt)
    assert all(before)
    bridge.request("alert", name="someone_elses")

    entry = await install(bridge)
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    await call(hass, "is31fl.alert", entity_id="light.panel_door", name="Leak")
    assert len(bridge.alerts()) == 3
    assert everything_discovered(hass, mqtt) == before

    await hass.config_entries.async_remove(entry.entry_id)

    assert list(bridge.alerts()) == ["someone_elses"]
    assert everything_discovered(hass, mqtt) == before
    assert hass.states.get(INDICATOR) is None
    assert not [key for key in hass_storage if key.startswith("is31fl")]


async def test_a_name_that_another_sender_took_over_is_not_dismissed(bridge, entry, hass):
    await call(hass, "is31fl.alert", leds="door", name="leak")
    await call(hass, "is31fl.dismiss", name="leak")
    bridge.request("alert", name="leak")
    await hass.config_entries.async_remove(entry.entry_id)
    assert list(bridge.alerts()) == ["leak"]


async def test_removal_during_an_outage_dismisses_when_the_bridge_returns(
    bridge, entry, hass, expected_warnings, caplog
):
    expected_warnings.append("Hall panel is offline. These alerts")
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    [name] = bridge.alerts()
    await stop(hass, bridge)
    await hass.config_entries.async_remove(entry.entry_id)
    assert any(name in r.message for r in caplog.records if r.levelno == logging.WARNING)

    bridge.start()
    assert list(bridge.alerts()) == [name]
    await hass.async_block_till_done(wait_background_tasks=True)
    assert bridge.alerts() == {}


async def test_removal_without_mqtt_says_that_alerts_stay(
    entry, hass, mqtt, expected_warnings, caplog
):
    expected_warnings.append("stay as they are")
    await hass.config_entries.async_set_disabled_by(mqtt.entry_id, ConfigEntryDisabler.USER)
    await hass.config_entries.async_remove(entry.entry_id)
    assert "the alerts on Hall panel stay as they are" in caplog.text


async def test_a_reload_changes_no_light(bridge, entry, hass):
    hass.states.async_set("binary_sensor.door", "on")
    follower = await add_indicator(hass, entry, follow="binary_sensor.door", states=["on"])
    await call(hass, "light.turn_on", entity_id=follower, rgb_color=[1, 2, 3])
    await call(hass, "light.turn_on", entity_id=INDICATOR, brightness=77)
    before = bridge.alerts()

    assert await hass.config_entries.async_unload(entry.entry_id)
    assert bridge.alerts() == before
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()

    assert len(before) == 2
    assert bridge.alerts() == before
    assert hass.states.get(INDICATOR).attributes["brightness"] == 77


async def test_disabling_the_entry_clears_its_alerts_and_repairs(bridge, entry, hass):
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    bridge.break_leds("panel", open=["SW1/CS1"])
    await until(lambda: issues(hass))
    await hass.config_entries.async_set_disabled_by(entry.entry_id, ConfigEntryDisabler.USER)
    assert bridge.alerts() == {}
    assert issues(hass) == []


async def test_deleting_an_indicator_dismisses_its_alert_alone(bridge, entry, hass):
    other = await add_indicator(hass, entry, priority=7)
    await call(hass, "light.turn_on", entity_id=[INDICATOR, other])
    hass.config_entries.async_remove_subentry(
        entry, subentry_of(hass, entry, INDICATOR).subentry_id
    )
    await hass.async_block_till_done()
    assert [alert["priority"] for alert in bridge.alerts().values()] == [7]


async def test_a_reload_that_cuts_a_dismissal_short_is_no_failure(bridge, entry, hass, caplog):
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    bridge.signal(signal.SIGSTOP)
    hass.config_entries.async_remove_subentry(entry, *entry.subentries)
    await until(lambda: bridge.heard("request/dismiss"))
    await hass.config_entries.async_reload(entry.entry_id)
    bridge.signal(signal.SIGCONT)
    await hass.async_block_till_done()
    assert bridge.alerts() == {}
    assert "Could not dismiss" not in caplog.text


async def test_disabling_an_indicator_dismisses_its_alert(bridge, entry, hass):
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    er.async_get(hass).async_update_entity(INDICATOR, disabled_by=er.RegistryEntryDisabler.USER)
    await hass.config_entries.async_reload(entry.entry_id)
    await until(lambda: not bridge.alerts())
    assert bridge.shown("door")["layer"] == "own"


async def test_a_bridge_that_is_offline_at_start_is_used_once_it_is_back(
    bridge, entry, hass, caplog
):
    await hass.config_entries.async_unload(entry.entry_id)
    bridge.stop()
    await hass.config_entries.async_setup(entry.entry_id)
    assert entry.state is ConfigEntryState.LOADED
    assert hass.states.get(INDICATOR).state == "unavailable"

    bridge.start()

    await until_state(hass, INDICATOR, "off")
    logged = [r.message for r in caplog.records if r.name == "custom_components.is31fl"]
    assert logged == ["Hall panel is offline", "Hall panel is back online"]


async def test_an_indicator_is_still_on_after_the_bridge_restarts(bridge, entry, hass):
    await call(hass, "light.turn_on", entity_id=INDICATOR, brightness=77)
    await restart(hass, bridge)
    assert hass.states.get(INDICATOR).attributes["brightness"] == 77


async def test_indicators_are_unavailable_without_the_broker(
    broker, entry, hass, expected_warnings
):
    expected_warnings += ["Disconnected from MQTT server", "Error returned from MQTT server"]
    broker.stop()
    assert await until_state(hass, INDICATOR, "unavailable")


async def test_the_component_outlives_a_reload_of_mqtt(bridge, entry, hass, mqtt):
    await hass.config_entries.async_reload(mqtt.entry_id)
    bridge.request("alert", name=f"indicator_{next(iter(entry.subentries))}")
    await until_state(hass, INDICATOR, "on")
    await call(hass, "light.turn_off", entity_id=INDICATOR)
    assert bridge.alerts() == {}


async def test_an_unreadable_message_is_ignored(bridge, entry, hass, expected_warnings, caplog):
    expected_warnings.append("Ignoring an unreadable message")
    bridge.send("alerts", "{")
    bridge.send("info", {"protocol": 1, "chips": []})
    await until(lambda: "unreadable message on is31fl/hall/info" in caplog.text)
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    assert hass.states.get(INDICATOR).state == "on"


async def test_an_event_fires_once_after_reloads_of_mqtt_and_the_entry(bridge, entry, hass, mqtt):
    events = async_capture_events(hass, "is31fl_alert")
    for each in (mqtt, entry):
        await hass.config_entries.async_reload(each.entry_id)
        await until(lambda: entry.runtime_data.bridge.available)
    await call(hass, "is31fl.alert", leds="door", name="bell")
    await call(hass, "is31fl.dismiss", name="bell")
    await until(lambda: len(events) > 1)
    assert [each.data["reason"] for each in events] == ["started", "dismissed"]
