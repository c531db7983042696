"""Validators and groups of fields that several actions share."""

from typing import Any, Final

import voluptuous as vol
from homeassistant.const import ATTR_NAME
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..breath import ENDS, MAX_CYCLES, MAX_PHASE_SECONDS, PHASES
from ..models import Engine

ATTR_CHIP: Final = "chip"
ATTR_CONFIG_ENTRY_ID: Final = "config_entry_id"
ATTR_LEDS: Final = "leds"


def validate_string(value: Any) -> str:
    """Return a value as a string, and a boolean as "on" or "off".

    YAML reads a bare `on` or `off` as a boolean.
    """
    return ENDS[value] if isinstance(value, bool) else cv.string(value)


def build_int_validator(maximum: int) -> vol.All:
    """Return a validator for a whole number from 0 to `maximum`."""
    return vol.All(vol.Coerce(int), vol.Range(min=0, max=maximum))


_SECONDS = vol.All(vol.Coerce(float), vol.Range(min=0, max=MAX_PHASE_SECONDS))
ID_LIST = vol.All(cv.ensure_list, [cv.string])

TARGET_FIELDS: VolDictType = {**cv.ENTITY_SERVICE_FIELDS, vol.Optional(ATTR_LEDS): ID_LIST}
BREATH_FIELDS: VolDictType = {
    **{vol.Optional(field): _SECONDS for field in (*PHASES, "stagger")},
    vol.Optional("cycles"): build_int_validator(MAX_CYCLES),
    vol.Optional("start"): vol.In(PHASES),
    vol.Optional("end"): vol.All(validate_string, vol.In(ENDS)),
    vol.Optional("engine"): vol.In([engine.value for engine in Engine]),
}
# These fields name a preset or a zone, and the bridge that has it.
NAME_FIELDS: VolDictType = {
    vol.Required(ATTR_NAME): cv.string,
    vol.Optional(ATTR_CONFIG_ENTRY_ID): cv.string,
}
