"""The form fields and the access to the bridge that the indicator and preset dialogs share."""

from collections.abc import Iterable, Mapping
from typing import Any, Final

from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)

from ..errors import build_error
from ..models import Info, Json
from ..runtime import BridgeEntry

PERCENT_SLIDER: Final = NumberSelector(
    NumberSelectorConfig(min=1, max=100, unit_of_measurement="%", mode=NumberSelectorMode.SLIDER)
)


def get_online_info(entry: BridgeEntry) -> Info | None:
    """Return the bridge's description of itself, or None if it is not loaded and online.

    The dialogs offer the bridge's own lights and presets, so they need it to be online.
    """
    if entry.state is ConfigEntryState.LOADED and entry.runtime_data.bridge.available:
        return entry.runtime_data.bridge.info
    return None


async def async_ask_bridge(entry: BridgeEntry, operation: str, **fields: Any) -> Json:
    """Send a request to an entry's bridge, and return the response's data.

    If the bridge is offline, this raises an error for the dialog to handle. Aborting the dialog
    would discard what was typed.
    """
    if get_online_info(entry) is None:
        raise build_error("offline", bridge=entry.title)
    return await entry.runtime_data.bridge.async_request(operation, **fields)


def build_dropdown(
    labels: Mapping[str, str], *, multiple: bool = False, custom_value: bool = False
) -> SelectSelector:
    """Return a dropdown from a mapping of each option's value to its label."""
    return SelectSelector(
        SelectSelectorConfig(
            options=[SelectOptionDict(value=key, label=label) for key, label in labels.items()],
            mode=SelectSelectorMode.DROPDOWN,
            multiple=multiple,
            custom_value=custom_value,
        )
    )


def build_translated_dropdown(key: str, options: Iterable[str]) -> SelectSelector:
    """Return a dropdown whose labels are the selector translations under `key`."""
    return SelectSelector(
        SelectSelectorConfig(
            options=[str(option) for option in options],
            mode=SelectSelectorMode.DROPDOWN,
            translation_key=key,
        )
    )


def build_number_box(unit: str | None) -> NumberSelector:
    """Return an input box for any number, with an optional unit."""
    config = NumberSelectorConfig(step="any", mode=NumberSelectorMode.BOX)
    return NumberSelector(config | {"unit_of_measurement": unit} if unit else config)
