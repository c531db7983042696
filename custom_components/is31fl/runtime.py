"""What a loaded config entry holds."""

from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from .alert_owner import AlertOwner
from .bridge import Bridge
from .const import DOMAIN


@dataclass(frozen=True)
class Runtime:
    """A bridge, and the record of the alerts that Home Assistant raised on it."""

    bridge: Bridge
    owner: AlertOwner


type BridgeEntry = ConfigEntry[Runtime]


def loaded_entries(hass: HomeAssistant) -> dict[str, BridgeEntry]:
    """The loaded entries by bridge id."""
    entries = hass.config_entries.async_loaded_entries(DOMAIN)
    return {entry.runtime_data.bridge.id: entry for entry in entries}
