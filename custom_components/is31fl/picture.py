"""The keys of a picture, and an action's fields for them."""

import math
from typing import Any, Final

import voluptuous as vol
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from .breath import on_or_off
from .models import Json

ATTR_URGENT: Final = "urgent"
CONF_SHOW: Final = "show"
CONF_DIRECTION: Final = "direction"
COLOR, ICON, BAR, TEXT = SHOWS = ("color", "icon", "bar", "text")
DIRECTIONS: Final = ("right", "left", "up", "down", "order")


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
