"""Diagnostics. Nothing is redacted, because only the MQTT integration has the broker's login."""

from dataclasses import asdict

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from .indicator.settings import Indicator
from .models import Json
from .runtime import BridgeEntry


async def async_get_config_entry_diagnostics(hass: HomeAssistant, entry: BridgeEntry) -> Json:
    """Return a bridge's state, its indicators and its chips' registers."""
    bridge = entry.runtime_data.bridge
    try:
        registers = (await bridge.async_request("registers"))["chips"]
    except HomeAssistantError as error:
        registers = {"error": str(error)}
    return {
        "topic": bridge.topic,
        "available": bridge.available,
        "unknown_protocol": bridge.unknown_protocol,
        "indicators": [asdict(indicator) for indicator in Indicator.list_for_entry(entry)],
        "info": asdict(bridge.info) if bridge.info else None,
        "alerts": {name: asdict(alert) for name, alert in bridge.alerts.items()},
        "causes": bridge.causes,
        "problems": [asdict(problem) for problem in bridge.problems],
        "chips_online": bridge.chips_online,
        "health": {chip: asdict(health) for chip, health in bridge.health.items()},
        "registers": registers,
    }
