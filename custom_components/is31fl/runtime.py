"""The runtime data of a loaded config entry."""

from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from .alert_owner import AlertOwner
from .client import BridgeClient
from .const import DOMAIN


@dataclass(frozen=True)
class Runtime:
    """A bridge's client, and the record of the alerts that Home Assistant raised on it."""

    bridge: BridgeClient
    owner: AlertOwner


type BridgeEntry = ConfigEntry[Runtime]


def get_loaded_entries(hass: HomeAssistant) -> dict[str, BridgeEntry]:
    """Return the loaded config entries by bridge id."""
    entries = hass.config_entries.async_loaded_entries(DOMAIN)
    return {entry.runtime_data.bridge.id: entry for entry in entries}
