"""The card's side in Home Assistant. The card itself is tested in tests/card and tests/e2e."""

import asyncio

import pytest
from homeassistant.components.frontend import DATA_EXTRA_MODULE_URL
from homeassistant.helpers import entity_registry as er

from tests.component.helpers import INDICATOR, call


@pytest.fixture
async def watch(entry, hass, hass_ws_client):
    """Subscribe as the card does, and return a function that waits for a matching view."""
    client = await hass_ws_client(hass)
    await client.send_json_auto_id({"type": "is31fl/watch"})
    assert (await client.receive_json())["success"]
    view = {}

    async def view_where(condition):
        async with asyncio.timeout(20):
            while not (view and condition(view)):
                view.update((await client.receive_json())["event"])
        return view

    return view_where


async def test_the_card_is_registered_and_served(entry, hass, hass_client):
    [url] = hass.data[DATA_EXTRA_MODULE_URL].urls
    response = await (await hass_client()).get(url)
    assert "is31fl-card" in await response.text()


async def test_the_editor_gets_the_bridges_and_an_unknown_one_is_refused(
    entry, hass, hass_ws_client
):
    client = await hass_ws_client(hass)
    await client.send_json_auto_id({"type": "is31fl/bridges"})
    chips = [{"id": "panel", "name": "Panel"}, {"id": "bar", "name": "Bar"}]
    listed = (await client.receive_json())["result"]
    assert listed == [{"id": "hall", "name": "Hall panel", "chips": chips}]
    await client.send_json_auto_id({"type": "is31fl/watch", "bridge": "shed"})
    assert (await client.receive_json())["error"]["code"] == "not_found"


async def test_the_feed_follows_lights_alerts_and_faults(bridge, hass, watch):
    await watch(lambda view: view["leds"]["door"]["state"] == "OFF")
    bridge.send("light/door/set", "ON")
    await watch(lambda view: view["leds"]["door"]["state"] == "ON")

    await call(hass, "light.turn_on", entity_id=INDICATOR)
    view = await watch(lambda view: view["leds"]["door"]["layer"] == "alert")
    assert [alert["title"] for alert in view["status"]["alerts"]] == ["Hall panel indicator"]

    bridge.break_leds("panel", open=["SW1/CS2"])
    view = await watch(lambda view: view["status"]["faults"])
    assert view["status"]["faults"] == [{"kind": "open", "led": "mail", "output": "SW1/CS2"}]


async def test_the_feed_sees_frames_start_and_stop(bridge, watch):
    await watch(lambda view: view["leds"])
    bridge.send("light/bar/frame", bytes([9, 200]))
    view = await watch(lambda view: view["leds"]["right"]["layer"] == "frame")
    assert view["leds"]["right"]["levels"] == {"OUT2": 200}
    await watch(lambda view: view["leds"]["right"]["layer"] == "own")


async def test_an_led_stays_on_the_card_when_its_entity_is_disabled(hass, watch):
    def door(view):
        return view["layout"]["chips"][0]["leds"][0]

    await watch(lambda view: door(view)["entity_id"] == "light.panel_door")
    disabled = er.RegistryEntryDisabler.USER
    er.async_get(hass).async_update_entity("light.panel_door", disabled_by=disabled)
    assert door(await watch(lambda view: door(view)["entity_id"] is None))["name"] == "Door"


async def test_the_feed_reports_an_outage_and_its_own_end(bridge, entry, hass, watch):
    await watch(lambda view: view["leds"])
    bridge.stop()
    assert (await watch(lambda view: not view["status"]["online"]))["leds"] == {}
    await hass.config_entries.async_unload(entry.entry_id)
    await watch(lambda view: view.get("closed"))
