import shutil
import signal

import pytest
from homeassistant.helpers import entity_registry as er

from tests.component.helpers import (
    INDICATOR,
    add_indicator,
    add_light_group,
    become,
    call,
    issues,
    restart,
    until,
    until_state,
)

DOOR = "binary_sensor.door"


@pytest.fixture
async def follower(entry, hass):
    hass.states.async_set(DOOR, "off")
    return await add_indicator(hass, entry, follow=DOOR, states=["on"], preset="breathe")


async def test_it_is_on_in_the_chosen_states(bridge, follower, hass):
    await become(hass, DOOR, "on")
    assert bridge.shown("door")["effect"] == "breathe"
    assert hass.states.get(follower).attributes["follows"] == DOOR
    await become(hass, DOOR, "off")
    assert bridge.alerts() == {}


async def test_a_sensor_that_drops_out_changes_nothing(follower, hass):
    await become(hass, DOOR, "on")
    for state in ("unavailable", "unknown"):
        await become(hass, DOOR, state)
        assert hass.states.get(follower).state == "on"
    hass.states.async_remove(DOOR)
    await hass.async_block_till_done()
    assert hass.states.get(follower).state == "on"


async def test_unavailable_can_be_a_chosen_state(entry, hass):
    light = await add_indicator(hass, entry, follow=DOOR, states=["unavailable"])
    await become(hass, DOOR, "unavailable")
    assert hass.states.get(light).state == "on"


async def test_it_mirrors_a_light(bridge, entry, hass):
    await add_indicator(hass, entry, follow="light.desk", lights=["status"], preset="off")

    def light():
        return {key: round(255 * v) for key, v in bridge.simulated("panel")["light"].items()}

    await become(hass, "light.desk", "on", rgb_color=(255, 0, 0), brightness=100)
    await until(lambda: light() == {"SW5/CS1": 100})
    await become(hass, "light.desk", "on", rgb_color=(0, 0, 255), brightness=30)
    await until(lambda: light() == {"SW6/CS1": 30})
    await become(hass, "light.desk", "on")
    await until(lambda: light() == {"SW5/CS1": 255})
    await become(hass, "light.desk", "off")
    await until(lambda: light() == {})


async def test_a_burst_of_changes_ends_on_the_last(bridge, entry, hass):
    await add_indicator(hass, entry, follow="light.desk")
    for brightness in range(1, 78):
        hass.states.async_set("light.desk", "on", {"brightness": brightness})
    await hass.async_block_till_done()
    assert bridge.shown("door")["brightness"] == 77


async def test_turned_off_it_stays_off_until_the_next_change(bridge, entry, follower, hass):
    await become(hass, DOOR, "on")
    await call(hass, "light.turn_off", entity_id=follower)

    await become(hass, DOOR, "on", battery=50)
    await hass.config_entries.async_reload(entry.entry_id)
    await restart(hass, bridge)
    assert bridge.alerts() == {}

    await become(hass, DOOR, "off")
    await become(hass, DOOR, "on")
    assert hass.states.get(follower).state == "on"


async def test_it_catches_up_with_a_change_during_an_outage(bridge, follower, hass):
    await restart(hass, bridge, lambda: hass.states.async_set(DOOR, "on"))
    assert hass.states.get(follower).state == "on"


async def test_it_catches_up_with_a_change_while_it_was_not_loaded(bridge, entry, follower, hass):
    await become(hass, DOOR, "on")
    await hass.config_entries.async_unload(entry.entry_id)
    await become(hass, DOOR, "off")
    await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()
    assert bridge.alerts() == {}


async def test_it_is_raised_again_on_a_bridge_that_lost_its_state(bridge, follower, hass):
    await become(hass, DOOR, "on")
    await restart(hass, bridge, lambda: shutil.rmtree(bridge.folder / "state"))
    assert bridge.shown("door")["layer"] == "alert"


async def test_a_failure_is_logged(bridge, follower, hass, monkeypatch, expected_warnings, caplog):
    expected_warnings.append("Could not update")
    monkeypatch.setattr("custom_components.is31fl.client.REQUEST_TIMEOUT", 0.1)
    bridge.signal(signal.SIGSTOP)
    await become(hass, DOOR, "on")
    assert f"Could not update {follower}: Hall panel did not answer" in caplog.text


async def test_a_change_that_a_reload_cuts_short_is_applied_after_it(
    bridge, entry, follower, hass, caplog
):
    bridge.signal(signal.SIGSTOP)
    hass.states.async_set(DOOR, "on")
    await until(lambda: bridge.heard("request/alert"))
    await hass.config_entries.async_unload(entry.entry_id)
    bridge.signal(signal.SIGCONT)
    bridge.request("dismiss", name=bridge.get("request/alert")["name"])  # as if it was lost

    await hass.config_entries.async_setup(entry.entry_id)

    await until_state(hass, follower, "on")
    assert "Could not update" not in caplog.text


async def test_it_follows_an_entity_to_its_new_id(entry, hass):
    registry = er.async_get(hass)
    sensor = registry.async_get_or_create("binary_sensor", "test", "door")
    light = await add_indicator(hass, entry, follow=sensor.id, states=["on"])
    registry.async_update_entity(sensor.entity_id, new_entity_id="binary_sensor.renamed")
    await hass.async_block_till_done()
    await become(hass, "binary_sensor.renamed", "on")
    assert hass.states.get(light).state == "on"


async def test_it_stops_following_a_group_that_it_joins(entry, hass):
    await become(hass, "light.desk", "off")
    group = await add_light_group(hass, ["light.desk"])
    light = await add_indicator(hass, entry, follow="light.group")

    async def set_members(members):
        hass.config_entries.async_update_entry(
            group, options={**group.options, "entities": members}
        )
        await hass.config_entries.async_reload(group.entry_id)
        await hass.async_block_till_done()

    await set_members(["light.desk", light])
    await become(hass, "light.desk", "on")
    assert hass.states.get(light).state == "off"
    assert [issue.translation_key for issue in issues(hass)] == ["indicator_loop"]

    await set_members(["light.desk", INDICATOR])
    await until_state(hass, light, "on")
    assert issues(hass) == []
