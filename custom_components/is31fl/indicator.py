"""An indicator's settings, as its config subentry stores them."""

from dataclasses import dataclass, field
from typing import Final, Self

from homeassistant.config_entries import ConfigEntry, ConfigSubentry

from .const import ALERT_PRESET, ALL_LEDS, INDICATOR_PREFIX, STEADY, SUBENTRY_INDICATOR
from .display import Display
from .models import Color, Info
from .picture import ATTR_URGENT

CONF_LIGHTS: Final = "lights"
CONF_COLOR: Final = "rgb_color"
CONF_BRIGHTNESS: Final = "brightness"
CONF_PRESET: Final = "preset"
CONF_PRIORITY: Final = "priority"
CONF_DURATION: Final = "duration"
CONF_FOLLOW: Final = "follow"
CONF_STATES: Final = "states"
CONF_ABOVE: Final = "above"
CONF_BELOW: Final = "below"
CONF_HYSTERESIS: Final = "hysteresis"

DEFAULTS: Final = {
    CONF_LIGHTS: [ALL_LEDS],
    CONF_COLOR: [255, 0, 0],  # one channel, so any chip's engine can breathe it
    CONF_BRIGHTNESS: 255,
    CONF_PRESET: ALERT_PRESET,
    CONF_PRIORITY: 50,
}


@dataclass(frozen=True)
class Indicator:
    """An alert with a light entity. `follow` is an entity's registry id, or its entity id."""

    id: str
    name: str
    lights: list[str]
    color: Color
    brightness: int
    preset: str
    priority: int
    duration: float | None
    follow: str | None
    states: list[str]
    above: float | None = None
    below: float | None = None
    hysteresis: float = 0
    display: Display = field(default_factory=Display)
    urgent: bool = False

    @classmethod
    def from_subentry(cls, subentry: ConfigSubentry) -> Self:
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
    def all_of(cls, entry: ConfigEntry) -> list[Self]:
        return [
            cls.from_subentry(subentry)
            for subentry in entry.subentries.values()
            if subentry.subentry_type == SUBENTRY_INDICATOR
        ]

    @property
    def alert_name(self) -> str:
        return f"{INDICATOR_PREFIX}{self.id.lower()}"

    @property
    def rule(self) -> tuple[object, ...]:
        """All that decides when it is on."""
        gauge = self.display if self.display.is_gauge else None
        return self.follow, self.states, self.above, self.below, self.hysteresis, gauge

    @property
    def always_shows(self) -> bool:
        """A gauge with no condition, which is on whenever it has a reading."""
        limited = self.above is not None or self.below is not None
        return self.display.is_gauge and not (self.states or limited)

    # A warning light must still work when one of its LEDs or its preset has gone.

    def present_lights(self, info: Info) -> list[str]:
        return [light for light in self.lights if light in info.lights]

    def present_preset(self, info: Info) -> str:
        return self.preset if self.preset in (STEADY, *info.presets) else ALERT_PRESET
