"""The picture that an indicator draws, and the value that it reads from the followed entity."""

import math
import re
from dataclasses import dataclass
from typing import Final, Self

from homeassistant.components.sensor import SensorDeviceClass, async_rounded_state
from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    ATTR_UNIT_OF_MEASUREMENT,
    CONF_ICON,
    CONF_MAXIMUM,
    CONF_MINIMUM,
    Platform,
)
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from ..models import Json
from ..picture import CONF_DIRECTION, PictureType
from ..translate import translate_state

CONF_SHOW: Final = "show"

_MAX_TEXT_LENGTH: Final = 1024
# This matches a float with rounding noise, from an entity that sets no display precision.
_UNROUNDED: Final = re.compile(r"-?\d{1,15}\.\d{7,}")


@dataclass(frozen=True, kw_only=True)
class Display:
    """The settings for what an indicator draws while it is on."""

    show: str = PictureType.COLOR  # an unknown type, stored by a newer release, draws no picture
    icon: str | None = None
    minimum: float = 0
    maximum: float = 100
    direction: str | None = None

    @classmethod
    def from_data(cls, data: Json) -> Self:
        """Read the display settings from a subentry's data."""
        keys = (CONF_SHOW, CONF_ICON, CONF_MINIMUM, CONF_MAXIMUM, CONF_DIRECTION)
        return cls(**{key: data[key] for key in keys if key in data})

    @property
    def is_gauge(self) -> bool:
        """Return whether the followed entity's value is drawn, as a bar or as text."""
        return self.show in (PictureType.BAR, PictureType.TEXT)

    def build_picture(self, reading: float | str | None) -> Json:
        """Return the request fields that draw the icon, bar or text. A plain colour has none.

        `reading` is the value to draw. Without one, a bar is empty and text is a question mark.
        """
        if self.show == PictureType.BAR:
            direction = {CONF_DIRECTION: self.direction} if self.direction else {}
            return {PictureType.BAR: reading or 0, **direction}
        if self.show == PictureType.TEXT:
            return {PictureType.TEXT: reading or "?"}
        return {PictureType.ICON: self.icon} if self.show == PictureType.ICON else {}

    def read_value(self, hass: HomeAssistant, state: State) -> float | str | None:
        """Return the value to draw for an entity's state: a bar's percentage, or the text.

        Return None if the state gives no such value.
        """
        if self.show == PictureType.TEXT:
            text = "" if state.state == "nan" else _format_state(hass, state)
            return text[:_MAX_TEXT_LENGTH].strip() or None
        try:
            share = (float(state.state) - self.minimum) / (self.maximum - self.minimum)
        except (ValueError, ZeroDivisionError):
            return None
        return None if math.isnan(share) else round(100 * min(1.0, max(0.0, share)), 1)


def _format_state(hass: HomeAssistant, state: State) -> str:
    """Format a state as a dashboard does: rounded, with its unit, or translated."""
    value = state.state
    if state.domain == Platform.SENSOR:
        value = async_rounded_state(hass, state.entity_id, state)
    device_class = state.attributes.get(ATTR_DEVICE_CLASS)
    if device_class == SensorDeviceClass.TIMESTAMP and (timestamp := dt_util.parse_datetime(value)):
        return f"{dt_util.as_local(timestamp):%Y-%m-%d %H:%M}"
    if value == state.state and _UNROUNDED.fullmatch(value):
        number = float(value)
        value = str(round(number, 2)) if abs(number) >= 1 else f"{number:.3g}"
    if unit := state.attributes.get(ATTR_UNIT_OF_MEASUREMENT):
        separator = "" if str(unit).startswith(("%", "°")) else " "
        return f"{value}{separator}{unit}"
    return translate_state(hass, state.entity_id, value, device_class)
