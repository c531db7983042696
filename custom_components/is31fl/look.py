"""An action's colour, brightness and effect, with the keys of `light.turn_on`."""

from typing import Final

import voluptuous as vol
from homeassistant.components import light
from homeassistant.core import ServiceCall
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import slugify

from .breath import effect_of, on_or_off
from .const import ALERT_PRESET
from .errors import invalid
from .fields import BRIGHTNESS_PCT, to_level
from .models import Info, Json

ATTR_PRESET: Final = "preset"
# The bridge takes these as they are.
_PASSED_ON: Final = (
    *("brightness", "brightness_step", "brightness_step_pct", "transition", "flash", "white"),
    *("color_name", "color_temp_kelvin", "hs_color", "xy_color", "rgbw_color", "rgbww_color"),
)


def _one_of(kind: str, key: str) -> vol.Exclusive:
    return vol.Exclusive(key, kind, msg=f"Give the {kind} in one field only; untick the other")


def _marker(key: str) -> vol.Marker:
    if key in ("transition", "flash"):
        return vol.Optional(key)
    return _one_of("brightness" if key.startswith("brightness") else "colour", key)


LOOK_FIELDS: VolDictType = {
    **{
        _marker(str(key)): validator
        for key, validator in light.LIGHT_TURN_ON_SCHEMA.items()
        if str(key) in (*_PASSED_ON, BRIGHTNESS_PCT, light.ATTR_RGB_COLOR, light.ATTR_PROFILE)
    },
    _one_of("effect", light.ATTR_EFFECT): on_or_off,
    _one_of("effect", ATTR_PRESET): on_or_off,
}


def look_of(call: ServiceCall, changes: Json, info: Info, default_preset: str | None) -> Json:
    """As the bridge's keys. `changes` are those to the preset's breath. No default is steady."""
    data = {str(key): value for key, value in call.data.items()}
    if light.ATTR_PROFILE in data:
        data = _profile(call) | data
    look: Json = {key: data[key] for key in _PASSED_ON if key in data}
    if light.ATTR_RGB_COLOR in data:
        look["color"] = data[light.ATTR_RGB_COLOR]
    if BRIGHTNESS_PCT in data:
        look["brightness"] = to_level(data[BRIGHTNESS_PCT]) if data[BRIGHTNESS_PCT] else 0
    preset = data.get(ATTR_PRESET, data.get(light.ATTR_EFFECT))
    if preset and slugify(preset) in info.presets:
        preset = slugify(preset)
    if preset or changes or (default_preset and "flash" not in look):
        look["effect"] = effect_of(preset, changes, info, default_preset or ALERT_PRESET)
    return look


def _profile(call: ServiceCall) -> Json:
    name = call.data[light.ATTR_PROFILE]
    found = {light.ATTR_PROFILE: name}
    light.preprocess_turn_on_alternatives(call.hass, found)
    if not found:
        raise invalid("no_such_profile", profile=name)
    return {str(key): value for key, value in found.items()}
