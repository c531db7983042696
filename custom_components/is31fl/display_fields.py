"""The part of an indicator's form that says what it draws."""

from typing import Any

import voluptuous as vol
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, CONF_ICON, CONF_MAXIMUM, CONF_MINIMUM
from homeassistant.core import State

from .const import STEADY
from .fields import amount, translated_dropdown
from .indicator import CONF_PRESET, CONF_PRIORITY
from .models import Info, Json
from .picture import BAR, CONF_DIRECTION, DIRECTIONS, ICON, TEXT

_GAUGE = {CONF_PRESET: STEADY, CONF_PRIORITY: 10}  # it is always there, so alerts should cover it


def display_fields(
    show: str, info: Info, state: State | None
) -> tuple[dict[vol.Marker, Any], Json]:
    """The fields, and the values that suit this kind of picture."""
    if show == ICON:
        return {vol.Required(CONF_ICON): translated_dropdown("icon", info.icons)}, {
            CONF_ICON: "bell"
        }
    if show != BAR:
        return {}, _GAUGE if show == TEXT else {}
    attributes: Json = dict(state.attributes) if state else {}
    limit = amount(attributes.get(ATTR_UNIT_OF_MEASUREMENT))
    fields = {
        vol.Required(CONF_MINIMUM): limit,
        vol.Required(CONF_MAXIMUM): limit,
        vol.Optional(CONF_DIRECTION): translated_dropdown("direction", DIRECTIONS),
    }
    ends = {  # a counter spells them out
        CONF_MINIMUM: attributes.get("min", attributes.get("minimum", 0)),
        CONF_MAXIMUM: attributes.get("max", attributes.get("maximum", 100)),
    }
    return fields, _GAUGE | ends


def display_errors(given: Json) -> dict[str, str]:
    same = CONF_MAXIMUM in given and given[CONF_MAXIMUM] == given.get(CONF_MINIMUM)
    return {CONF_MAXIMUM: "no_range"} if same else {}
