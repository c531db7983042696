"""Form fields that the indicator and preset dialogs share."""

from collections.abc import Iterable, Mapping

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

from ..models import Info
from ..runtime import BridgeEntry


def get_online_info(entry: BridgeEntry) -> Info | None:
    """Return the bridge's info, or None unless its entry is loaded and it is available.

    The dialogs offer the bridge's own lights and presets, so they need it to be online.
    """
    if entry.state is ConfigEntryState.LOADED and entry.runtime_data.bridge.available:
        return entry.runtime_data.bridge.info
    return None


def build_dropdown(
    labels: Mapping[str, str], *, multiple: bool = False, custom_value: bool = False
) -> SelectSelector:
    """Return a dropdown for options that are given as labels by value."""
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


def build_slider(minimum: int, maximum: int) -> NumberSelector:
    """Return a slider for whole numbers."""
    return NumberSelector(
        NumberSelectorConfig(min=minimum, max=maximum, mode=NumberSelectorMode.SLIDER)
    )


def build_percent_slider() -> NumberSelector:
    """Return a slider from 1 to 100 percent."""
    return NumberSelector(
        NumberSelectorConfig(
            min=1, max=100, unit_of_measurement="%", mode=NumberSelectorMode.SLIDER
        )
    )


def build_number_box(unit: str | None) -> NumberSelector:
    """Return an input box for any number, with an optional unit."""
    config = NumberSelectorConfig(step="any", mode=NumberSelectorMode.BOX)
    return NumberSelector(config | {"unit_of_measurement": unit} if unit else config)


def build_seconds_box(maximum: int) -> NumberSelector:
    """Return an input box for a time from 0 to `maximum` seconds."""
    return NumberSelector(
        NumberSelectorConfig(
            min=0, max=maximum, step="any", unit_of_measurement="s", mode=NumberSelectorMode.BOX
        )
    )
