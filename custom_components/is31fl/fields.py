"""Form fields that the indicator and preset dialogs share."""

from collections.abc import Mapping, Sequence
from typing import Final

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

from .models import Info
from .runtime import BridgeEntry

BRIGHTNESS_PCT: Final = "brightness_pct"


def online_info(entry: BridgeEntry) -> Info | None:
    """The dialogs offer the bridge's own lights and presets, so they need it online."""
    if entry.state is ConfigEntryState.LOADED and entry.runtime_data.bridge.available:
        return entry.runtime_data.bridge.info
    return None


def dropdown(
    labels: Mapping[str, str], *, multiple: bool = False, custom_value: bool = False
) -> SelectSelector:
    return SelectSelector(
        SelectSelectorConfig(
            options=[SelectOptionDict(value=key, label=label) for key, label in labels.items()],
            mode=SelectSelectorMode.DROPDOWN,
            multiple=multiple,
            custom_value=custom_value,
        )
    )


def translated_dropdown(key: str, options: Sequence[str]) -> SelectSelector:
    mode = SelectSelectorMode.DROPDOWN
    return SelectSelector(SelectSelectorConfig(options=[*options], mode=mode, translation_key=key))


def slider(lowest: int, highest: int) -> NumberSelector:
    return NumberSelector(
        NumberSelectorConfig(min=lowest, max=highest, mode=NumberSelectorMode.SLIDER)
    )


def percent() -> NumberSelector:
    return NumberSelector(
        NumberSelectorConfig(
            min=1, max=100, unit_of_measurement="%", mode=NumberSelectorMode.SLIDER
        )
    )


def to_level(percentage: float) -> int:
    return max(1, round(percentage * 255 / 100))


def to_percentage(level: int) -> int:
    return max(1, round(level * 100 / 255))


def amount(unit: str | None) -> NumberSelector:
    config = NumberSelectorConfig(step="any", mode=NumberSelectorMode.BOX)
    return NumberSelector(config | {"unit_of_measurement": unit} if unit else config)


def seconds(highest: int) -> NumberSelector:
    return NumberSelector(
        NumberSelectorConfig(
            min=0, max=highest, step="any", unit_of_measurement="s", mode=NumberSelectorMode.BOX
        )
    )
