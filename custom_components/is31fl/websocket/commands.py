"""The websocket commands of the dashboard card."""

import voluptuous as vol
from homeassistant.components import websocket_api
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import async_response, websocket_command
from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN
from ..models import Json
from ..names import get_bridge_name, get_chip_name
from ..runtime import get_loaded_entries
from ..translate import async_get_texts
from .feed import CardFeed


@callback
def async_setup_websocket(hass: HomeAssistant) -> None:
    """Register the card's websocket commands."""
    for command in (_list_bridges, _get_texts, _watch_bridge):
        websocket_api.async_register_command(hass, command)


@websocket_command({vol.Required("type"): f"{DOMAIN}/words", vol.Required("language"): str})
@async_response
async def _get_texts(hass: HomeAssistant, connection: ActiveConnection, message: Json) -> None:
    """Send the card's texts in the requested language."""
    connection.send_result(message["id"], await async_get_texts(hass, message["language"]))


@websocket_command({vol.Required("type"): f"{DOMAIN}/bridges"})
@callback
def _list_bridges(hass: HomeAssistant, connection: ActiveConnection, message: Json) -> None:
    """Send the ids and names of the loaded bridges and their chips."""
    bridges = []
    for bridge_id, entry in get_loaded_entries(hass).items():
        info = entry.runtime_data.bridge.info
        chips = (
            [{"id": key, "name": get_chip_name(hass, info, key)} for key in info.chips]
            if info
            else []
        )
        bridges.append(
            {"id": bridge_id, "name": get_bridge_name(hass, bridge_id, entry.title), "chips": chips}
        )
    connection.send_result(message["id"], bridges)


@websocket_command({vol.Required("type"): f"{DOMAIN}/watch", vol.Optional("bridge"): str})
@callback
def _watch_bridge(hass: HomeAssistant, connection: ActiveConnection, message: Json) -> None:
    """Subscribe a card to the updates of the named bridge, or else of the first one."""
    entries = get_loaded_entries(hass)
    if (entry := entries.get(message.get("bridge") or next(iter(entries), ""))) is None:
        connection.send_error(message["id"], "not_found", "No such bridge is loaded")
        return
    connection.send_result(message["id"])
    feed = CardFeed(hass, entry, lambda update: connection.send_event(message["id"], update))
    task = entry.async_create_background_task(hass, feed.async_run(), f"{DOMAIN} card")
    connection.subscriptions[message["id"]] = task.cancel
