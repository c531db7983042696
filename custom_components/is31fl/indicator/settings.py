"""An indicator's settings, as its config subentry stores them."""

from dataclasses import dataclass, field
from typing import Final, Self

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_ABOVE, CONF_BELOW, CONF_BRIGHTNESS, CONF_LIGHTS, Platform
from homeassistant.core import HomeAssistant

from ..const import (
    ALERT_PRESET,
    ALL_LEDS,
    ATTR_URGENT,
    DOMAIN,
    INDICATOR_PREFIX,
    STEADY,
    SUBENTRY_INDICATOR,
)
from ..models import Color, Info
from ..registry import find_entity, get_custom_name
from .display import Display

CONF_COLOR: Final = "rgb_color"
CONF_PRESET: Final = "preset"
CONF_PRIORITY: Final = "priority"
CONF_DURATION: Final = "duration"
CONF_FOLLOW: Final = "follow"
CONF_STATES: Final = "states"
CONF_HYSTERESIS: Final = "hysteresis"

DEFAULTS: Final = {
    CONF_LIGHTS: [ALL_LEDS],
    CONF_COLOR: [255, 0, 0],  # one channel, so any chip's engine can breathe it
    CONF_BRIGHTNESS: 255,
    CONF_PRESET: ALERT_PRESET,
    CONF_PRIORITY: 50,
}


@dataclass(frozen=True, kw_only=True)
class Indicator:
    """The settings of an indicator, which is an alert with a light entity."""

    id: str
    name: str
    lights: list[str]
    color: Color
    brightness: int
    preset: str
    priority: int
    duration: float | None
    follow: str | None  # the followed entity's registry id, or its entity id if it has none
    states: list[str]
    above: float | None = None
    below: float | None = None
    hysteresis: float = 0
    display: Display = field(default_factory=Display)
    urgent: bool = False

    @classmethod
    def from_subentry(cls, subentry: ConfigSubentry) -> Self:
        """Read the settings from a config subentry."""
        data = subentry.data
        red, green, blue = data[CONF_COLOR]
        return cls(
            id=subentry.subentry_id,
            name=subentry.title,
            lights=data[CONF_LIGHTS],
            color=(red, green, blue),
            brightness=data[CONF_BRIGHTNESS],
            preset=data[CONF_PRESET],
            priority=data[CONF_PRIORITY],
            duration=data.get(CONF_DURATION),
            follow=data.get(CONF_FOLLOW),
            states=data.get(CONF_STATES, []),
            above=data.get(CONF_ABOVE),
            below=data.get(CONF_BELOW),
            hysteresis=data.get(CONF_HYSTERESIS, 0),
            display=Display.from_data(dict(data)),
            urgent=data.get(ATTR_URGENT, False),
        )

    @classmethod
    def list_for_entry(cls, entry: ConfigEntry) -> list[Self]:
        """Return all indicators of a bridge's config entry."""
        return [
            cls.from_subentry(subentry)
            for subentry in entry.subentries.values()
            if subentry.subentry_type == SUBENTRY_INDICATOR
        ]

    @property
    def alert_name(self) -> str:
        """Return the name of the indicator's alert on the bridge."""
        return f"{INDICATOR_PREFIX}{self.id.lower()}"

    @property
    def rule(self) -> tuple[object, ...]:
        """Return the settings that decide when the indicator is on, as one value to compare."""
        gauge = self.display if self.display.is_gauge else None
        return self.follow, self.states, self.above, self.below, self.hysteresis, gauge

    @property
    def always_shows(self) -> bool:
        """Return whether this is a bar or text with no condition, on whenever it has a value."""
        has_limit = self.above is not None or self.below is not None
        return self.display.is_gauge and not (self.states or has_limit)

    def get_existing_lights(self, info: Info) -> list[str]:
        """Return the indicator's lights that the bridge still has.

        A warning light must still work when one of its LEDs is gone.
        """
        return [light for light in self.lights if light in info.lights]

    def get_existing_preset(self, info: Info) -> str:
        """Return the indicator's preset, or the default if the bridge does not have it."""
        return self.preset if self.preset in (STEADY, *info.presets) else ALERT_PRESET


def get_indicator_name(hass: HomeAssistant, indicator: Indicator) -> str:
    """Return the name that the user gave an indicator's entity, or else its configured name."""
    entity = find_entity(hass, Platform.LIGHT, indicator.id, DOMAIN)
    return get_custom_name(hass, entity) or indicator.name
