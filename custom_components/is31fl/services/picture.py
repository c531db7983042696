"""The fields of the `alert` action that draw a picture."""

import math
from typing import Any

import voluptuous as vol
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..models import Json
from ..picture import CONF_DIRECTION, DIRECTIONS, PictureType
from .fields import validate_string


def _mark_exclusive(key: str) -> vol.Exclusive:
    """Return a schema key that allows only one of `bar`, `text`, `icon` and `pixels`."""
    return vol.Exclusive(str(key), "picture", msg="Give one of bar, text, icon and pixels")


def _validate_finite(value: float) -> float:
    """Reject NaN and infinity, which JSON cannot carry.

    The schema then passes such a value as text, which the bridge rejects with a clear message.
    """
    if not math.isfinite(value):
        raise vol.Invalid("not a number")
    return value


def _validate_background(value: Any) -> Any:
    """Return a list or a mapping unchanged, and convert any other colour to a string."""
    return value if isinstance(value, list | tuple | dict) else validate_string(value)


# These fields go to the bridge unchanged, and the bridge validates them further.
PICTURE_FIELDS: VolDictType = {
    _mark_exclusive(PictureType.BAR): vol.Any(
        vol.All(vol.Coerce(float), _validate_finite), cv.string
    ),
    _mark_exclusive(PictureType.TEXT): cv.string,
    _mark_exclusive(PictureType.ICON): cv.string,
    _mark_exclusive("pixels"): vol.Any([cv.string], cv.string),
    vol.Optional(CONF_DIRECTION): vol.In(DIRECTIONS),
    vol.Optional("speed"): vol.Coerce(float),
    vol.Optional("repeat"): vol.Coerce(int),
    vol.Optional("background"): _validate_background,
    vol.Optional("palette"): {cv.string: object},
}


def extract_picture(data: Json) -> Json:
    """Return only the items of a call's data that draw a bar, text, an icon or pixels."""
    return {str(key): data[str(key)] for key in PICTURE_FIELDS if str(key) in data}
