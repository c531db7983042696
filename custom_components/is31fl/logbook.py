"""Events and Activity entries for the alerts that start or end."""

from collections.abc import Callable
from typing import Any

from homeassistant.const import ATTR_DEVICE_ID, ATTR_ENTITY_ID, Platform
from homeassistant.core import Event, HomeAssistant, callback

from .const import CONF_BRIDGE_ID, EVENT_ALERT, MQTT_DOMAIN
from .indicator.settings import Indicator
from .models import Json
from .names import get_alert_title
from .registry import find_entity
from .runtime import BridgeEntry
from .translate import translate

_END_REASONS = ("dismissed", "duration", "cycles")


def create_event_forwarder(hass: HomeAssistant, entry: BridgeEntry) -> Callable[[Json], None]:
    """Return a callback that fires `is31fl_alert` when a bridge reports an alert's start or end.

    An alert that only replaces one of the same name fires nothing.
    """
    replaced = None

    def on_event(event: Json) -> None:
        nonlocal replaced
        event_type = event.get("event_type")
        name = event.get("alert")
        if event_type == "alert_started" and name != replaced:
            _fire_alert_event(hass, entry, event, "started")
        elif event_type == "alert_ended" and event["reason"] in _END_REASONS:
            _fire_alert_event(hass, entry, event, event["reason"])
        replaced = name if event.get("reason") == "replaced" else None

    return on_event


def _fire_alert_event(hass: HomeAssistant, entry: BridgeEntry, event: Json, reason: str) -> None:
    if (bridge := entry.runtime_data.bridge).info is None:
        return
    name = event["alert"]
    indicators = Indicator.list_for_entry(entry)
    data = {
        CONF_BRIDGE_ID: bridge.id,
        "alert": name,
        "title": get_alert_title(hass, bridge.info, indicators, name, event.get("title")),
        "reason": reason,
    }
    if sensor := find_entity(hass, Platform.SENSOR, f"{bridge.id}-bridge-alerts"):
        data |= {ATTR_ENTITY_ID: sensor.entity_id, ATTR_DEVICE_ID: sensor.device_id}
    hass.bus.async_fire(EVENT_ALERT, data)


@callback
def async_describe_events(
    hass: HomeAssistant, describe: Callable[[str, str, Callable[[Event[Any]], Json]], None]
) -> None:
    """Register how Home Assistant's Activity log words an `is31fl_alert` event."""

    @callback
    def describe_alert_event(event: Event[Any]) -> Json:
        data = event.data
        return {
            "name": data["title"],
            "message": translate(hass, f"activity_{data['reason']}", alert=data["title"]),
            ATTR_ENTITY_ID: data.get(ATTR_ENTITY_ID),
        }

    # A device's page lists only the events of its own integration, and MQTT owns the bridge's.
    describe(MQTT_DOMAIN, EVENT_ALERT, describe_alert_event)
