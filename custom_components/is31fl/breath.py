"""A breath's fields, as the actions and the preset editor take them."""

from collections.abc import Mapping
from typing import Any, Final

from homeassistant.helpers import config_validation as cv

from .const import STEADY
from .errors import invalid
from .models import Info, Json

PHASES: Final = ("rise", "hold", "fall", "rest")
ENDS: Final = ("off", "on")
ENGINES: Final = ("auto", "hardware", "software")
FIELDS: Final = (*PHASES, "cycles", "start", "end", "stagger", "engine")

LONGEST_PHASE: Final = 3600
MOST_CYCLES: Final = 65535


def breath_in(data: Mapping[str, Any]) -> Json:
    return {field: data[field] for field in FIELDS if field in data}


def effect_of(preset: str | None, changes: Json, info: Info, default: str) -> str | Json:
    """The effect to send: a preset as it is, a preset with changes, or times of its own."""
    if not changes:
        return preset or default
    if preset is None and any(phase in changes for phase in PHASES):
        return changes
    name = preset or default
    if name == STEADY:
        raise invalid("steady_with_breath")
    if name not in info.presets:
        raise invalid("no_such_preset", preset=name, presets=", ".join(info.presets))
    return breath_in(info.presets[name].breath) | changes


def on_or_off(value: Any) -> str:
    """YAML reads a bare `on` or `off` as a boolean."""
    return ENDS[value] if isinstance(value, bool) else cv.string(value)
