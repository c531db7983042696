"""What an indicator draws of the entity that it follows."""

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
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_translate_state
from homeassistant.util import dt as dt_util

from .models import Json
from .picture import BAR, COLOR, CONF_DIRECTION, CONF_SHOW, ICON, TEXT

_LONGEST_TEXT: Final = 1024
_UNROUNDED: Final = re.compile(r"-?\d{1,15}\.\d{7,}")  # a float's noise, with no display precision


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
    if state.attributes.get(ATTR_DEVICE_CLASS) == SensorDeviceClass.TIMESTAMP and (
        moment := dt_util.parse_datetime(value)
    ):
        return f"{dt_util.as_local(moment):%Y-%m-%d %H:%M}"
    if value == state.state and _UNROUNDED.fullmatch(value):
        number = float(value)
        value = str(round(number, 2)) if abs(number) >= 1 else f"{number:.3g}"
    if unit := state.attributes.get(ATTR_UNIT_OF_MEASUREMENT):
        return f"{value}{'' if str(unit).startswith(('%', '°')) else ' '}{unit}"
    entity = er.async_get(hass).async_get(state.entity_id)
    platform, key = (entity.platform, entity.translation_key) if entity else (None, None)
    device_class = state.attributes.get(ATTR_DEVICE_CLASS)
    return async_translate_state(hass, value, state.domain, platform, key, device_class)
