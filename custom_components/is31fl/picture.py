"""The types of picture, and the keys that indicators and actions share for them."""

from enum import StrEnum
from typing import Final

CONF_DIRECTION: Final = "direction"
DIRECTIONS: Final = ("right", "left", "up", "down", "order")


class PictureType(StrEnum):
    """What an alert draws. Each value but `color` is also the bridge's key for that picture."""

    COLOR = "color"  # no picture: all LEDs look alike
    ICON = "icon"
    BAR = "bar"
    TEXT = "text"
