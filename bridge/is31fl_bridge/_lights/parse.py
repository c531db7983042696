"""From users' objects to typed commands. Nothing here changes any state."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._errors import InputError
from .._values import Reader, choice, field, fields, integer, number, quote, suggest
from .breath import PHASES, Breath, Times
from .color import WHITE, Color
from .layout import ALL, Layout, Light
from .looks import CUSTOM, NO_EFFECT, STEADY, Effect
from .presets import BUILT_IN, COLOR_CYCLE, Presets

_SHORTEST_PERIOD = 0.04  # two frames
_DAY = 86_400
_FLASHES = {"short": 2.0, "long": 10.0}
_HEX = re.compile(r"#([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})")
_byte = integer(0, 255)
_seconds = number(0, 3600)
_cycles = integer(0, 65_535)
_power_word = choice("on", "off", "toggle")

BREATH_READERS: dict[str, Reader[Any]] = {
    **dict.fromkeys(PHASES, _seconds),
    "cycles": _cycles,
    "start": choice(*PHASES),
    "end": choice("off", "on"),
    "stagger": _seconds,
    "engine": choice("auto", "hardware", "software"),
}


class Command(NamedTuple):
    """A light command. None leaves a thing as it is."""

    power: str = "on"
    brightness: int | None = None
    color: Color | None = None
    explicit_white: bool = False
    effect: Effect | None = None  # `custom` with no breath means the light's last one
    transition: float = 0
    flash: float = 0


class AlertSettings(NamedTuple):
    """An alert as it was asked for. Its cycle count is in its effect."""

    lights: tuple[Light, ...]
    color: Color
    brightness: int
    effect: Effect
    priority: int = 50
    duration: float | None = None


def make_breath(values: Mapping[str, Any]) -> Breath:
    """A breath from values that `BREATH_READERS` have read."""
    times = BUILT_IN["breathe"].times
    if not values.keys().isdisjoint(PHASES):
        rise = values.get("rise", values.get("fall", 0.0))
        times = Times(
            rise, values.get("hold", 0.0), values.get("fall", rise), values.get("rest", 0.0)
        )
    if sum(times) < _SHORTEST_PERIOD:
        raise InputError(f"rise, hold, fall and rest must add up to at least {_SHORTEST_PERIOD} s")
    if not sum(times[:3]):
        raise InputError("rise, hold or fall must be above 0 s, or the light never comes on")
    return Breath(times, **{key: each for key, each in values.items() if key not in PHASES})


def read_breath(value: object) -> Breath:
    return make_breath(fields(value, BREATH_READERS))


def read_color(value: object) -> Color:
    parts: list[Any] = []
    if isinstance(value, str):
        parts = _named_color(value.strip().lower())
    elif isinstance(value, list):
        parts = value
    elif isinstance(value, Mapping) and value and value.keys() <= set("rgbw"):
        parts = [value.get(key, 0) for key in "rgbw"]
    if len(parts) not in (3, 4):
        raise InputError(
            f'must be {{"r":, "g":, "b":}}, [r, g, b], "#rrggbb" or a CSS name, not {quote(value)}'
        )
    red, green, blue, white = (
        field(key, _byte, part) for key, part in zip("rgbw", [*parts, 0], strict=False)
    )
    return red, green, blue, white


def _named_color(name: str) -> list[int]:
    if _HEX.fullmatch(name):
        digits = name[1:] if len(name) > 4 else "".join(2 * digit for digit in name[1:])
        return list(bytes.fromhex(digits))
    if name.startswith("#"):
        return []
    import webcolors  # type: ignore[import-untyped]

    try:
        return list(webcolors.name_to_rgb(name.replace(" ", "")))
    except ValueError:
        hint = suggest(name, webcolors.names()) or '; use a CSS name or "#rrggbb"'
        raise InputError(f"unknown colour {quote(name)}{hint}") from None


def _read_power(value: object) -> str:
    return ("on" if value else "off") if isinstance(value, bool) else _power_word(value)


def _read_flash(value: object) -> float:
    if isinstance(value, str) and value.lower() in _FLASHES:
        return _FLASHES[value.lower()]
    return number(0, _DAY)(value)


def _read_duration(value: object) -> float | None:
    return None if value is None else number(0, 366 * _DAY)(value) or None


class Parser:
    """Reads commands and alerts against a layout and its presets."""

    def __init__(self, layout: Layout, presets: Presets) -> None:
        self._layout = layout
        self._presets = presets
        look: dict[str, Reader[Any]] = {
            "brightness": _byte,
            "color": read_color,
            "effect": self._effect,
            "breath": lambda value: None if value is None else read_breath(value),
        }
        self._command_readers = look | {
            "state": _read_power,
            "transition": number(0, _DAY),
            "flash": _read_flash,
            # These two come back when a published state is sent as a command.
            "color_mode": choice("brightness", "rgb", "rgbw"),
            "engine": BREATH_READERS["engine"],
        }
        self._alert_readers = look | {
            "lights": layout.several,
            "cycles": _cycles,
            "priority": integer(0, 100),
            "duration": _read_duration,
        }

    def command(self, value: Any) -> Command:
        if not isinstance(value, dict):
            value = _bare_command(value)
        read = fields(value, self._command_readers)
        if read.keys().isdisjoint(("state", "brightness", "color", "effect", "breath", "flash")):
            raise InputError("a command needs state, brightness, color, effect or flash")
        effect, color = self._chosen_effect(read), read.get("color")
        explicit_white = color is not None and _has_white(value["color"])
        if color is None and effect and effect.name == COLOR_CYCLE:
            color, explicit_white = WHITE, True
        brightness = read.get("brightness")
        return Command(
            "off" if brightness == 0 else read.get("state", "on"),
            brightness or None,
            color,
            explicit_white,
            effect,
            read.get("transition", 0),
            read.get("flash", 0),
        )

    def alert(self, value: object) -> AlertSettings:
        read = fields(value, self._alert_readers)
        name, breath = self._chosen_effect(read) or self._presets.effect("pulse")
        if breath:
            breath = breath._replace(cycles=read.get("cycles", breath.cycles), end="off")
        elif name == CUSTOM:
            raise InputError("effect: an alert has no last custom breath; send the breath itself")
        elif read.get("cycles"):
            raise InputError("cycles: a steady alert has none; give it a duration")
        return AlertSettings(
            read.get("lights") or (self._layout.lights[ALL],),
            read.get("color", WHITE),
            read.get("brightness", 255),
            Effect(name, breath),
            read.get("priority", 50),
            read.get("duration"),
        )

    def _effect(self, value: object) -> Effect:
        if isinstance(value, Mapping):
            return Effect(CUSTOM, read_breath(value))
        word = value.strip().lower() if isinstance(value, str) else value
        if word is None or word is False or word == NO_EFFECT:
            return STEADY
        return Effect(CUSTOM) if word == CUSTOM else self._presets.effect(value)

    @staticmethod
    def _chosen_effect(read: Mapping[str, Any]) -> Effect | None:
        effect: Effect | None = read.get("effect")
        if read.get("breath") and effect in (None, Effect(CUSTOM)):
            return Effect(CUSTOM, read["breath"])
        return effect


def _bare_command(value: object) -> dict[str, object]:
    if isinstance(value, bool) or (isinstance(value, str) and value.strip().isalpha()):
        return {"state": value}
    if isinstance(value, str | int | float):
        return {"brightness": value}
    raise InputError(
        f"a command is an object, ON, OFF, TOGGLE or 0 to 255, not {quote(value)}",
        "invalid_payload",
    )


def _has_white(color: object) -> bool:
    if isinstance(color, Mapping):
        return "w" in color
    if isinstance(color, str):
        return color.strip().startswith("#") and len(color.strip()) == 9
    return isinstance(color, list) and len(color) == 4
