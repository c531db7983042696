"""The fields of an indicator's form that set up its picture."""

from typing import Any

import voluptuous as vol
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, CONF_ICON, CONF_MAXIMUM, CONF_MINIMUM
from homeassistant.core import State

from ..const import STEADY
from ..indicator.settings import CONF_PRESET, CONF_PRIORITY
from ..models import Info, Json
from ..picture import CONF_DIRECTION, DIRECTIONS, PictureType
from .fields import build_number_box, build_translated_dropdown

# A gauge is always on, so it gets a low priority that lets other alerts cover it.
_GAUGE_DEFAULTS = {CONF_PRESET: STEADY, CONF_PRIORITY: 10}


def build_display_fields(
    show: str, info: Info, state: State | None
) -> tuple[dict[vol.Marker, Any], Json]:
    """Return the form fields and default values for drawing an icon, a bar or text.

    `show` says which of them. A bar takes its unit and its default range from `state`.
    """
    if show == PictureType.ICON:
        icons = build_translated_dropdown("icon", info.icons)
        return {vol.Required(CONF_ICON): icons}, {CONF_ICON: "bell"}
    if show == PictureType.TEXT:
        return {}, _GAUGE_DEFAULTS
    if show != PictureType.BAR:
        return {}, {}
    attributes: Json = dict(state.attributes) if state else {}
    limit = build_number_box(attributes.get(ATTR_UNIT_OF_MEASUREMENT))
    fields = {
        vol.Required(CONF_MINIMUM): limit,
        vol.Required(CONF_MAXIMUM): limit,
        vol.Optional(CONF_DIRECTION): build_translated_dropdown("direction", DIRECTIONS),
    }
    # A number has the attributes `min` and `max`, and a counter has `minimum` and `maximum`.
    entity_range = {
        CONF_MINIMUM: attributes.get("min", attributes.get("minimum", 0)),
        CONF_MAXIMUM: attributes.get("max", attributes.get("maximum", 100)),
    }
    return fields, _GAUGE_DEFAULTS | entity_range


def validate_display(values: Json) -> dict[str, str]:
    """Return a form error, by field, if a bar's minimum equals its maximum."""
    same = CONF_MAXIMUM in values and values[CONF_MAXIMUM] == values.get(CONF_MINIMUM)
    return {CONF_MAXIMUM: "no_range"} if same else {}
