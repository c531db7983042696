"""Parse a light command from a decoded payload."""

from collections.abc import Callable, Mapping
from typing import Any

from .._lights.model.color import WHITE
from .._lights.model.commands import Command, HueChange, Move, Power, Step
from .._lights.model.looks import CUSTOM, NO_EFFECT, STEADY, Effect
from .._lights.model.presets import BUILT_IN, COLOR_CYCLE, Presets
from .._util.errors import ErrorCode, InputError
from .._validate.color import ParsedColor, as_color, color_names
from .._validate.hints import suggest
from .._validate.values import (
    as_boolean,
    as_number,
    as_percentage,
    invalid_value,
    quote,
)
from .breath import make_breath, read_breath, read_phase
from .light_keys import LOOK_KEYS, Key, read_keys

_HUE_FIELDS = ("color", "hue", "saturation")
_POWER_WORDS = ("on", "off", "toggle", "t")
# Other systems' words for an effect. A preset of the same name comes first.
_EFFECT_WORDS = {
    **dict.fromkeys(("", "0", "no", "none", "null", "false", "no_effect", "default"), NO_EFFECT),
    **dict.fromkeys(("solid", "static", "steady", "normal", "stop", "disabled"), NO_EFFECT),
    **dict.fromkeys(("stop_effect", "finish_effect", "stop_colorloop"), NO_EFFECT),
    **dict.fromkeys(("colorloop", "color_loop", "colour_cycle", "rainbow"), COLOR_CYCLE),
    **dict.fromkeys(("breath", "breathing"), "breathe"),
}


def bare_command(value: object, is_effect: Callable[[str], bool]) -> dict[str, Any]:
    """Convert a payload that is one value, such as `ON`, `128` or `red`, to a command's keys."""
    if isinstance(value, dict):
        return value
    word = value.strip().lower() if isinstance(value, str) else ""
    if key := _bare_key(value, word, is_effect):
        return {key: value}
    if not word:
        raise InputError(
            f"a command is an object, ON, OFF, TOGGLE, 0 to 255 or a colour, not {quote(value)}",
            ErrorCode.INVALID_PAYLOAD,
        )
    hint = suggest(word, (*_POWER_WORDS[:3], *BUILT_IN, *color_names()), typos_only=True)
    wanted = "on, off or toggle, a brightness, a colour or a preset"
    raise InputError(f"state: {invalid_value(wanted, value)}{hint}")


def is_hex_color(number: object) -> bool:
    """Return whether text that reads as a number is a hex colour, such as 008000 or 00E000."""
    return isinstance(number, str) and len(number) in (6, 8, 10) and number.isalnum()


def _bare_key(value: object, word: str, is_effect: Callable[[str], bool]) -> str | None:
    """Return the command key that a lone value is meant for, such as `color` for `red`."""
    if isinstance(value, bool) or word in _POWER_WORDS:
        return "state"
    if word.startswith("~") or as_percentage(value) is not None or as_number(value) is not None:
        return "color" if is_hex_color(value) else "brightness"
    if word in ("+", "-"):
        return "dimmer"
    if word and is_effect(word):
        return "effect"
    if as_color(word) or word.startswith("#") or (isinstance(value, list) and len(value) > 2):
        return "color"
    return None if as_boolean(value) is None else "state"


class CommandParser:
    """Parses light commands. It changes no state, and only looks presets up."""

    def __init__(self, presets: Presets) -> None:
        self._presets = presets
        self.look_keys = LOOK_KEYS | {
            "effect": Key("effect", self._read_effect),
            "breath": Key("breath", read_breath),
        }
        self._keys = self.look_keys | {"on_time": Key("on_time", read_phase)}

    def parse(self, value: Any) -> Command:
        """Turn a decoded payload into a light command, or raise `InputError`."""
        if not isinstance(value, dict):
            value = bare_command(value, self._presets.has)
        values = read_keys(value, self._keys)
        if values.keys() <= {"transition"}:
            raise InputError("a command needs state, brightness, color, effect or flash")
        effect = chosen_effect(values)
        if on_time := values.get("on_time"):
            if effect and effect != STEADY:
                raise InputError("on_time: give the effect `cycles`, or raise an alert")
            effect = Effect(CUSTOM, make_breath({"hold": on_time, "cycles": 1}))
        color = values.get("color")
        if not isinstance(color, ParsedColor):
            cycling = effect and effect.name == COLOR_CYCLE
            color = ParsedColor(WHITE, explicit_white=True) if cycling else None
        brightness = values.get("brightness", color and color.brightness)
        brightness_change = None
        if isinstance(brightness, (Step, Move)):
            brightness_change = brightness
            brightness = None
        dark = brightness == 0 or (color and not any(color.color))
        return Command(
            power=Power.OFF if dark else values.get("state", Power.ON),
            brightness=brightness or None,
            color=color.color if color else None,
            explicit_white=bool(color and color.explicit_white),
            effect=effect,
            transition=values.get("transition", 0),
            flash=values.get("flash", 0),
            brightness_change=brightness_change,
            hue_changes=hue_changes(values),
            is_full_state=(
                "effect" in values and values.get("state") == Power.ON and "flash" not in values
            ),
        )

    def _read_effect(self, value: object) -> Effect:
        """Parse a preset's name, another system's word for an effect, or a custom breath."""
        if isinstance(value, Mapping):
            return Effect(CUSTOM, read_breath(value))
        word = str(value).strip().lower()
        if word not in (NO_EFFECT, CUSTOM) and not (value and self._presets.has(word)):
            word = _EFFECT_WORDS.get(word.replace(" ", "_"), "")
        if word in (NO_EFFECT, CUSTOM):
            return Effect(word)
        return self._presets.effect(word or value)


def hue_changes(values: Mapping[str, Any]) -> tuple[HueChange, ...]:
    """Return the changes of hue or saturation among a command's values."""
    if values.keys().isdisjoint(_HUE_FIELDS):
        return ()
    return tuple(part for part in map(values.get, _HUE_FIELDS) if isinstance(part, HueChange))


def chosen_effect(values: Mapping[str, Any]) -> Effect | None:
    """Return the effect that a command's `effect` or `breath` key asks for, or None.

    `breath` counts only if `effect` is absent or is a plain `custom`.
    """
    effect: Effect | None = values.get("effect")
    if "breath" in values and effect in (None, Effect(CUSTOM)):
        return Effect(CUSTOM, values["breath"])
    return effect
