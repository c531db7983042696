"""Pictures: an action's fields, and what an indicator draws of the entity that it follows."""

import math
from dataclasses import dataclass
from typing import Any, Final, Self

import voluptuous as vol
from homeassistant.components.sensor import async_rounded_state
from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    ATTR_UNIT_OF_MEASUREMENT,
    CONF_ICON,
    CONF_MAXIMUM,
    CONF_MINIMUM,
    Platform,
)
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_translate_state
from homeassistant.helpers.typing import VolDictType

from .breath import on_or_off
from .models import Json

ATTR_URGENT: Final = "urgent"
CONF_SHOW: Final = "show"
CONF_DIRECTION: Final = "direction"
COLOR, ICON, BAR, TEXT = SHOWS = ("color", "icon", "bar", "text")
DIRECTIONS: Final = ("right", "left", "up", "down", "order")
_LONGEST_TEXT: Final = 1024


def _kind(key: str) -> vol.Exclusive:
    return vol.Exclusive(key, "picture", msg="Give one of bar, text, icon and pixels")


def _finite(value: float) -> float:
    """JSON has no other numbers. They go as text, which the bridge refuses in words."""
    if not math.isfinite(value):
        raise vol.Invalid("not a number")
    return value


def _background(value: Any) -> Any:
    return value if isinstance(value, list | tuple | dict) else on_or_off(value)


# The bridge checks them further, and takes them as they are.
PICTURE_FIELDS: VolDictType = {
    _kind(BAR): vol.Any(vol.All(vol.Coerce(float), _finite), cv.string),
    _kind(TEXT): cv.string,
    _kind(ICON): cv.string,
    _kind("pixels"): vol.Any([cv.string], cv.string),
    vol.Optional(CONF_DIRECTION): vol.In(DIRECTIONS),
    vol.Optional("speed"): vol.Coerce(float),
    vol.Optional("repeat"): vol.Coerce(int),
    vol.Optional("background"): _background,
    vol.Optional("palette"): {cv.string: object},
}


def picture_in(data: Json) -> Json:
    return {str(key): data[str(key)] for key in PICTURE_FIELDS if str(key) in data}


@dataclass(frozen=True)
class Display:
    """What an indicator shows while it is on."""

    show: str = COLOR
    icon: str | None = None
    minimum: float = 0
    maximum: float = 100
    direction: str | None = None

    @classmethod
    def from_data(cls, data: Json) -> Self:
        keys = (CONF_SHOW, CONF_ICON, CONF_MINIMUM, CONF_MAXIMUM, CONF_DIRECTION)
        return cls(**{key: data[key] for key in keys if key in data})

    @property
    def is_gauge(self) -> bool:
        return self.show in (BAR, TEXT)

    def picture(self, reading: float | str | None) -> Json:
        """As the bridge's keys. A gauge that has had no reading shows that it has none."""
        if self.show == BAR:
            direction = {CONF_DIRECTION: self.direction} if self.direction else {}
            return {BAR: reading or 0, **direction}
        if self.show == TEXT:
            return {TEXT: reading or "?"}
        return {ICON: self.icon} if self.show == ICON else {}

    def reading(self, hass: HomeAssistant, state: State) -> float | str | None:
        """A bar's percentage or a text. None if the state gives none."""
        if self.show == TEXT:
            text = "" if state.state == "nan" else _as_text(hass, state)
            return text[:_LONGEST_TEXT].strip() or None
        try:
            share = (float(state.state) - self.minimum) / (self.maximum - self.minimum)
        except (ValueError, ZeroDivisionError):
            return None
        return None if math.isnan(share) else round(100 * min(1.0, max(0.0, share)), 1)


def _as_text(hass: HomeAssistant, state: State) -> str:
    """As a dashboard shows it: rounded, with its unit, or in the user's language."""
    value = state.state
    if state.domain == Platform.SENSOR:
        value = async_rounded_state(hass, state.entity_id, state)
    if unit := state.attributes.get(ATTR_UNIT_OF_MEASUREMENT):
        return f"{value}{'' if str(unit).startswith(('%', '°')) else ' '}{unit}"
    entity = er.async_get(hass).async_get(state.entity_id)
    platform, key = (entity.platform, entity.translation_key) if entity else (None, None)
    device_class = state.attributes.get(ATTR_DEVICE_CLASS)
    return async_translate_state(hass, value, state.domain, platform, key, device_class)
