"""The keys of a light command, as Home Assistant, Zigbee2MQTT, Tasmota and WLED name them.

Many keys set the same field: `bri`, `dimmer` and `brightness_pct` all set the brightness.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .._lights.model.commands import HueChange, Move, Power, Step
from .._util.errors import ErrorCode, InputError
from .._validate import color as colors
from .._validate.color import ParsedColor
from .._validate.times import DAY, seconds
from .._validate.values import (
    Reader,
    as_boolean,
    as_number,
    as_percentage,
    field,
    invalid_value,
    level,
    number,
    percentage,
    unknown_key,
)

_FLASHES = {"short": 2.0, "long": 10.0, "true": 2.0, "false": 0.0}
_DIMMER_STEP = 10  # percent, as Tasmota's
_percentage = percentage()
_signed_percentage = percentage(-100)
_read_duration = seconds(0, DAY)


class Key(NamedTuple):
    """The field that a key sets, and the validator of its value."""

    field: str
    read: Reader[Any]


def read_power(value: object) -> Power:
    """Parse on, off or toggle, in any of their usual spellings."""
    if (on := as_boolean(value)) is not None:
        return Power.ON if on else Power.OFF
    if isinstance(value, str) and value.strip().lower() in ("toggle", "t"):
        return Power.TOGGLE
    raise invalid_value("on, off or toggle", value)


def _read_tasmota_power(value: object) -> Power:
    return Power.TOGGLE if as_number(value) == 2 else read_power(value)


def _read_level(value: object) -> int | Step:
    """Parse a brightness, or WLED's step such as `~10`."""
    if isinstance(value, str) and value.startswith("~"):
        return _read_step({"": 1, "-": -1}.get(value[1:], value[1:]))
    return level(value)


def _read_percent(value: object) -> int:
    return level(_percentage(value) * 255 / 100)


def _read_step(value: object) -> Step:
    if as_percentage(value) is not None:
        return _read_percent_step(value)
    return Step(round(number(-255, 255)(value)))


def _read_percent_step(value: object) -> Step:
    percent = _signed_percentage(value)
    return Step(level(abs(percent) * 255 / 100) * (-1 if percent < 0 else 1))


def _read_dimmer(value: object) -> int | Step:
    """Parse Tasmota's `Dimmer`: a percentage, a step such as `+`, or `<` and `>` for the ends."""
    written = value.strip() if isinstance(value, str) else ""
    if written.startswith(("+", "-")):
        return _read_percent_step(written if written[1:] else f"{written}{_DIMMER_STEP}")
    return _read_percent({"<": 1, ">": 100}.get(written, value))


def _read_move(value: object) -> Move:
    return Move(0 if str(value).strip().lower() == "stop" else number(-255, 255)(value))


def _read_white(value: object) -> ParsedColor:
    """Parse Home Assistant's `white`, which is a brightness for the white channel alone."""
    brightness = None if str(value).lower() == "true" else level(value)
    return ParsedColor((0, 0, 0, 255), explicit_white=True, brightness=brightness)


def _read_flash(value: object) -> float:
    """Parse the `flash` key, which is seconds, `short`, `long` or a boolean, into seconds."""
    word = str(value).strip().lower() if isinstance(value, str | bool) else ""
    return _FLASHES[word] if word in _FLASHES else _read_duration(value)


def _read_color(value: object) -> ParsedColor | HueChange:
    if isinstance(value, Mapping) and len(value) == 1 and value.keys() & {"s", "saturation"}:
        return _read_saturation(*value.values())
    return colors.read_color(value)


def _read_saturation(value: object) -> HueChange:
    return HueChange(saturation=_percentage(value))


def _unsupported(reason: str) -> Callable[[object], None]:
    """Return a validator that refuses every value, with this reason."""

    def read(_value: object) -> None:
        raise InputError(reason, ErrorCode.NOT_SUPPORTED)

    return read


def keys(field_name: str, readers: Mapping[str, Reader[Any]]) -> dict[str, Key]:
    """Build the table entries for the JSON keys that all give the setting `field_name`.

    `readers` maps key names to their validator. Several names may share one, separated by spaces.
    """
    return {
        name: Key(field_name, read) for names, read in readers.items() for name in names.split()
    }


IGNORED = Key("", lambda _: None)
LOOK_KEYS: dict[str, Key] = {
    **keys("state", {"state on turn": read_power, "power power1": _read_tasmota_power}),
    **keys(
        "brightness",
        {
            "brightness bri": _read_level,
            "brightness_pct brightness_percent": _read_percent,
            "dimmer": _read_dimmer,
            "brightness_step brightness_step_onoff": _read_step,
            "brightness_step_pct": _read_percent_step,
            "brightness_move brightness_move_onoff": _read_move,
        },
    ),
    **keys(
        "color",
        {
            "color colour color_name color1 color2 hex": _read_color,
            "col": colors.read_wled_color,
            "rgb_color rgbw_color rgbww_color rgb rgbw": colors.read_rgb,
            "hs_color hsbcolor hs hsb hsv": colors.read_hsv,
            "hsl": colors.read_hsl,
            "xy_color xy": colors.read_xy,
            "color_temp_kelvin kelvin": colors.read_kelvin,
            "color_temp ct": colors.read_temperature,
            "color_temp_percent": colors.read_warmth,
            "white": _read_white,
            "profile": _unsupported(
                "only Home Assistant knows its profiles: send the colour itself"
            ),
            "color_temp_step color_temp_move": _unsupported(
                "a light keeps a colour, not a temperature: send color_temp"
            ),
            "hue_move saturation_move": _unsupported("send a step, or the effect color_cycle"),
        },
    ),
    **keys(
        "hue",
        {
            "hue hsbcolor1": lambda value: HueChange(hue=number(0, 360)(value)),
            "hue_step": lambda value: HueChange(hue=number(-360, 360)(value), relative=True),
        },
    ),
    **keys(
        "saturation",
        {
            "saturation hsbcolor2": _read_saturation,
            "saturation_step": lambda v: HueChange(saturation=_signed_percentage(v), relative=True),
        },
    ),
    "hsbcolor3": Key("brightness", _read_percent),
    "transition": Key("transition", _read_duration),
    "flash": Key("flash", _read_flash),
    # What comes along when a state, ours or another system's, is passed on as a command.
    **dict.fromkeys(("color_mode", "engine", "showing", "entity_id", "friendly_name"), IGNORED),
    **dict.fromkeys(("linkquality", "last_seen", "update", "power_on_behavior"), IGNORED),
    **dict.fromkeys(("color_temp_startup", "color_options", "off_wait_time"), IGNORED),
    **dict.fromkeys(("supported_color_modes", "supported_features", "effect_list"), IGNORED),
    **dict.fromkeys(("min_color_temp_kelvin", "max_color_temp_kelvin", "icon"), IGNORED),
    **dict.fromkeys(("min_mireds", "max_mireds", "update_available"), IGNORED),
}
# The key that holds the colour, by `color_mode`, where a state gives it in several ways.
_BY_MODE = {"color_temp": ("color_temp_kelvin", "color_temp"), "white": ("white",)}
_ANY_MODE = ("rgbww_color", "rgbw_color", "rgb_color", "color", "hs_color", "xy_color")
# Null turns `effect` off, and is refused for the others.
_NULL_IS_READ = ("effect", "state", "lights")


def read_keys(value: object, known: Mapping[str, Key]) -> dict[str, Any]:
    """Validate a JSON object's keys, in any letter case, and return the values by setting.

    `known` has the setting and the validator of each key. Most keys are left out if they are null.
    """
    if not isinstance(value, dict):
        raise invalid_value("an object", value)
    values: dict[str, Any] = {}
    key_by_field: dict[str, str] = {}
    for written, item in value.items():
        name = written if written in known else written.strip().lower()
        if name not in known:
            raise InputError(unknown_key(written, known))
        field_name, read = known[name]
        if not field_name or (item is None and field_name not in _NULL_IS_READ):
            continue
        parsed = field(name, read, item)
        if field_name in values and parsed != values[field_name]:
            name = _preferred_key(
                field_name, (key_by_field[field_name], name), value.get("color_mode")
            )
        if name != key_by_field.get(field_name):
            values[field_name] = parsed
            key_by_field[field_name] = name
    return values


def _preferred_key(field_name: str, names: tuple[str, str], color_mode: object) -> str:
    """Return which of two JSON keys wins when they disagree on a setting, or raise `InputError`."""
    if field_name == "color" and "hsbcolor" in names:  # Tasmota's `Color` beside it is dimmed
        return "hsbcolor"
    if field_name == "color" and isinstance(color_mode, str):
        ranked = (*_BY_MODE.get(color_mode, ()), *_ANY_MODE)
        return next((name for name in ranked if name in names), names[0])
    raise InputError(f"{names[0]} and {names[1]} both give the {field_name}: send one of them")
