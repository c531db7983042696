"""Names each alert that starts or ends in Activity."""

from collections.abc import Callable
from typing import Any

from homeassistant.const import ATTR_DEVICE_ID, ATTR_ENTITY_ID, Platform
from homeassistant.core import Event, HomeAssistant, callback

from .const import CONF_BRIDGE_ID, EVENT_ALERT, MQTT_DOMAIN
from .indicator import Indicator
from .models import Json
from .names import alert_title, discovered, word
from .runtime import BridgeEntry

_ENDINGS = ("dismissed", "duration", "cycles")


def alert_events(hass: HomeAssistant, entry: BridgeEntry) -> Callable[[Json], None]:
    """A listener to a bridge's events. An alert that only changes its look is no news."""
    replaced = None

    def hear(event: Json) -> None:
        nonlocal replaced
        kind, name = event.get("event_type"), event.get("alert")
        if kind == "alert_started" and name != replaced:
            _fire(hass, entry, event, "started")
        elif kind == "alert_ended" and event["reason"] in _ENDINGS:
            _fire(hass, entry, event, event["reason"])
        replaced = name if event.get("reason") == "replaced" else None

    return hear


def _fire(hass: HomeAssistant, entry: BridgeEntry, event: Json, reason: str) -> None:
    if (bridge := entry.runtime_data.bridge).info is None:
        return
    name, indicators = event["alert"], Indicator.all_of(entry)
    data = {
        CONF_BRIDGE_ID: bridge.id,
        "alert": name,
        "title": alert_title(hass, bridge.info, indicators, name, event.get("title")),
        "reason": reason,
    }
    if sensor := discovered(hass, Platform.SENSOR, f"{bridge.id}-bridge-alerts"):
        data |= {ATTR_ENTITY_ID: sensor.entity_id, ATTR_DEVICE_ID: sensor.device_id}
    hass.bus.async_fire(EVENT_ALERT, data)


@callback
def async_describe_events(
    hass: HomeAssistant, describe: Callable[[str, str, Callable[[Event[Any]], Json]], None]
) -> None:
    @callback
    def entry_for(event: Event[Any]) -> Json:
        data = event.data
        return {
            "name": data["title"],
            "message": word(hass, f"activity_{data['reason']}", alert=data["title"]),
            ATTR_ENTITY_ID: data.get(ATTR_ENTITY_ID),
        }

    # A device's page lists only the events of its own integration, and the bridge's is MQTT.
    describe(MQTT_DOMAIN, EVENT_ALERT, entry_for)
