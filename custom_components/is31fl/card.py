"""Serves the dashboard card, and the websocket commands that it uses."""

from pathlib import Path

import voluptuous as vol
from homeassistant.components import frontend, websocket_api
from homeassistant.components.http import StaticPathConfig
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import async_response, websocket_command
from homeassistant.core import HomeAssistant, callback
from homeassistant.loader import async_get_integration

from .card_feed import CardFeed
from .const import DOMAIN
from .models import Json
from .names import async_words, bridge_name, chip_name
from .runtime import loaded_entries


async def async_setup_card(hass: HomeAssistant) -> None:
    # With the version in the folder's name, no browser mixes modules of two releases.
    url = f"/{DOMAIN}/{(await async_get_integration(hass, DOMAIN)).version}"
    folder = Path(__file__).parent / "frontend"
    await hass.http.async_register_static_paths(
        [StaticPathConfig(url, str(folder), cache_headers=False)]
    )
    frontend.add_extra_js_url(hass, f"{url}/register.js")
    websocket_api.async_register_command(hass, _list_bridges)
    websocket_api.async_register_command(hass, _give_words)
    websocket_api.async_register_command(hass, _watch_bridge)


@websocket_command({vol.Required("type"): f"{DOMAIN}/words", vol.Required("language"): str})
@async_response
async def _give_words(hass: HomeAssistant, connection: ActiveConnection, message: Json) -> None:
    connection.send_result(message["id"], await async_words(hass, message["language"]))


@websocket_command({vol.Required("type"): f"{DOMAIN}/bridges"})
@callback
def _list_bridges(hass: HomeAssistant, connection: ActiveConnection, message: Json) -> None:
    bridges = []
    for bridge_id, entry in loaded_entries(hass).items():
        info = entry.runtime_data.bridge.info
        chips = (
            [{"id": key, "name": chip_name(hass, info, key)} for key in info.chips] if info else []
        )
        bridges.append(
            {"id": bridge_id, "name": bridge_name(hass, bridge_id, entry.title), "chips": chips}
        )
    connection.send_result(message["id"], bridges)


@websocket_command({vol.Required("type"): f"{DOMAIN}/watch", vol.Optional("bridge"): str})
@callback
def _watch_bridge(hass: HomeAssistant, connection: ActiveConnection, message: Json) -> None:
    entries = loaded_entries(hass)
    if (entry := entries.get(message.get("bridge") or next(iter(entries), ""))) is None:
        connection.send_error(message["id"], "not_found", "No such bridge is loaded")
        return
    connection.send_result(message["id"])
    feed = CardFeed(hass, entry, lambda update: connection.send_event(message["id"], update))
    task = entry.async_create_background_task(hass, feed.async_run(), f"{DOMAIN} card")
    connection.subscriptions[message["id"]] = task.cancel
