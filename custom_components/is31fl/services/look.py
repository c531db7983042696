"""The fields of an action that give a colour, brightness and effect, as in `light.turn_on`."""

from typing import Final

import voluptuous as vol
from homeassistant.components import light
from homeassistant.core import ServiceCall
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import slugify

from ..breath import PHASES, extract_breath
from ..brightness import percent_to_level
from ..const import ALERT_PRESET, STEADY
from ..errors import build_validation_error
from ..models import Info, Json
from .fields import validate_string

ATTR_PRESET: Final = "preset"
# These keys go to the bridge unchanged.
_PASSTHROUGH_KEYS: Final = (
    *("brightness", "brightness_step", "brightness_step_pct", "transition", "flash", "white"),
    *("color_name", "color_temp_kelvin", "hs_color", "xy_color", "rgbw_color", "rgbww_color"),
)
_CONVERTED_KEYS: Final = (light.ATTR_BRIGHTNESS_PCT, light.ATTR_RGB_COLOR, light.ATTR_PROFILE)


def _mark_exclusive(group: str, key: str) -> vol.Exclusive:
    """Return a schema key that cannot be given together with another key of its group."""
    return vol.Exclusive(key, group, msg=f"Give the {group} in one field only; untick the other")


def _mark_light_key(key: str) -> vol.Marker:
    """Return the schema key for a `light.turn_on` field, allowing one colour and one brightness."""
    if key in ("transition", "flash"):
        return vol.Optional(key)
    return _mark_exclusive("brightness" if key.startswith("brightness") else "colour", key)


LOOK_FIELDS: VolDictType = {
    **{
        _mark_light_key(str(key)): validator
        for key, validator in light.LIGHT_TURN_ON_SCHEMA.items()
        if str(key) in (*_PASSTHROUGH_KEYS, *_CONVERTED_KEYS)
    },
    _mark_exclusive("effect", light.ATTR_EFFECT): validate_string,
    _mark_exclusive("effect", ATTR_PRESET): validate_string,
}


def build_look(call: ServiceCall, changes: Json, info: Info, default_preset: str | None) -> Json:
    """Convert a call's colour, brightness and effect to the fields of a bridge request.

    `changes` has the fields, such as `rise`, that override those of the preset. With no
    `default_preset`, a call that names no effect does not breathe.
    """
    data = {str(key): value for key, value in call.data.items()}
    if light.ATTR_PROFILE in data:
        data = _expand_profile(call) | data
    look: Json = {key: data[key] for key in _PASSTHROUGH_KEYS if key in data}
    if light.ATTR_RGB_COLOR in data:
        look["color"] = data[light.ATTR_RGB_COLOR]
    if light.ATTR_BRIGHTNESS_PCT in data:
        percentage = data[light.ATTR_BRIGHTNESS_PCT]
        look["brightness"] = percent_to_level(percentage) if percentage else 0
    preset = data.get(ATTR_PRESET, data.get(light.ATTR_EFFECT))
    if preset and slugify(preset) in info.presets:
        preset = slugify(preset)
    if preset or changes or (default_preset and "flash" not in look):
        look["effect"] = _build_effect(preset, changes, info, default_preset or ALERT_PRESET)
    return look


def _build_effect(preset: str | None, changes: Json, info: Info, default: str) -> str | Json:
    """Return a request's `effect`: a preset's name, or the fields of a breathing effect.

    The fields are `changes` on top of the preset's, or `changes` alone if they give a phase's time
    and no preset is named.
    """
    if not changes:
        return preset or default
    if preset is None and any(phase in changes for phase in PHASES):
        return changes
    name = preset or default
    if name == STEADY:
        raise build_validation_error("steady_with_breath")
    if name not in info.presets:
        raise build_validation_error("no_such_preset", preset=name, presets=", ".join(info.presets))
    return extract_breath(info.presets[name].breath) | changes


def _expand_profile(call: ServiceCall) -> Json:
    """Return the colour and brightness of the Home Assistant light profile that a call names."""
    name = call.data[light.ATTR_PROFILE]
    found = {light.ATTR_PROFILE: name}
    light.preprocess_turn_on_alternatives(call.hass, found)
    if not found:
        raise build_validation_error("no_such_profile", profile=name)
    return {str(key): value for key, value in found.items()}
