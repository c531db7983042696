"""A picture as it is asked for: its keys, and their checks."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._util.color import Color
from ..._util.errors import ErrorCode, InputError
from ..._validate.color import read_color
from ..._validate.hints import suggest
from ..._validate.values import (
    Reader,
    as_number,
    as_percentage,
    choice,
    field,
    fields,
    integer,
    invalid_value,
    number,
    quote,
)
from ..model.color import color_json
from . import icons
from .surface import TEXT_ROWS, Surface

KINDS = ("bar", "text", "icon", "pixels")
OFF, CLEAR = "off", "clear"
MAX_TEXT, _MAX_PIXELS, _MAX_PALETTE = 1024, 16_384, 256
_OPTIONS = {"direction": "bar", "speed": "text", "repeat": "text", "palette": "pixels"}


class Picture(NamedTuple):
    """Of the options, only those of its kind count."""

    kind: str
    value: Any  # a percentage, a text, an icon's name, or rows
    background: str | Color = OFF
    direction: str | None = None  # None is whatever suits the surface
    speed: float = 12
    repeat: int = 0
    palette: tuple[tuple[str, Color], ...] = ()

    def as_json(self) -> dict[str, Any]:
        """With the keys that ask for it."""
        values = self._asdict() | {"palette": {key: _color(each) for key, each in self.palette}}
        options = {key: values[key] for key, kind in _OPTIONS.items() if kind == self.kind}
        background = (
            self.background if isinstance(self.background, str) else _color(self.background)
        )
        return {self.kind: self.value, **options, "background": background}


def _color(color: Color) -> dict[str, int]:
    return color_json(color, white=bool(color[3]))


def _read_bar(value: object) -> float:
    found = as_percentage(value)
    found = as_number(value) if found is None else found
    if found is None or (isinstance(found, float) and math.isnan(found)):
        raise invalid_value("a number from 0 to 100", value)
    return float(min(100, max(0, found)))


def read_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        value = str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"must be some text, not {quote(value)}")
    if len(value) > MAX_TEXT:
        raise InputError(
            f"has {len(value):,} characters, and at most {MAX_TEXT:,} are allowed",
            ErrorCode.LIMIT_EXCEEDED,
        )
    return value


def _read_icon(value: object) -> str:
    name = str(value)[:64].strip().lower().removeprefix("mdi:").replace("-", "_").replace(" ", "_")
    if name not in icons.NAMES:
        raise InputError(f"unknown icon {quote(value)}{suggest(name, icons.NAMES)}")
    return name


def _read_pixels(value: object) -> tuple[str, ...]:
    rows = value.splitlines() if isinstance(value, str) else value
    if not (isinstance(rows, list | tuple) and rows and all(isinstance(r, str) for r in rows)):
        raise InputError('must be rows of text, such as [".#.", "###"]; put digits in quotes')
    if len(rows) + sum(map(len, rows)) > _MAX_PIXELS:
        raise InputError(
            f"at most {_MAX_PIXELS:,} dots and rows are allowed", ErrorCode.LIMIT_EXCEEDED
        )
    return tuple(rows)


def _read_paint(value: object) -> Color:
    """A colour with its brightness in it, if it was given one."""
    shade = read_color(value)
    share = 1 if shade.brightness is None else shade.brightness / 255
    red, green, blue, white = (round(part * share) for part in shade.color)
    return red, green, blue, white


def _read_background(value: object) -> str | Color:
    word = str(value).strip().lower() if isinstance(value, str | bool) else ""
    if word in (OFF, "false", "none", CLEAR, "transparent"):
        return CLEAR if word in (CLEAR, "transparent") else OFF
    try:
        return _read_paint(value)
    except InputError as error:
        raise InputError(f"is off, clear or a colour: {error}", error.code) from None


def _read_palette(value: object) -> tuple[tuple[str, Color], ...]:
    if not isinstance(value, Mapping):
        raise invalid_value('colours by character, such as {"r": "red"}', value)
    if len(value) > _MAX_PALETTE:
        raise InputError(f"at most {_MAX_PALETTE} colours are allowed", ErrorCode.LIMIT_EXCEEDED)
    for key in value:
        if len(key) != 1 or key in ". ":
            raise InputError(f"{quote(key)} must be one character, and no dot or space")
    return tuple(sorted((key, field(quote(key), _read_paint, value[key])) for key in value))


READERS: dict[str, Reader[Any]] = {
    "bar": _read_bar,
    "text": read_text,
    "icon": _read_icon,
    "pixels": _read_pixels,
    "background": _read_background,
    "direction": choice("right", "left", "up", "down", "order"),
    "speed": number(0.1, 200),
    "repeat": integer(0, 65_535),
    "palette": _read_palette,
}


def make_picture(said: Mapping[str, Any], old: Picture | None = None) -> Picture | None:
    """From values that `READERS` have read. What they leave out stays as in `old`."""
    kinds = [kind for kind in KINDS if kind in said]
    if len(kinds) > 1:
        raise InputError(f"{kinds[0]} and {kinds[1]}: an alert shows one picture, so send one")
    picture = old
    for kind in kinds:
        same = (
            old if old and old.kind == kind else Picture(kind, None, old.background if old else OFF)
        )
        picture = same._replace(value=said[kind])
    options = {key: said[key] for key in (*_OPTIONS, "background") if key in said}
    for key in options:
        if picture is None or _OPTIONS.get(key, picture.kind) != picture.kind:
            raise InputError(
                f"{key}: only goes with {_OPTIONS.get(key, 'bar, text, icon or pixels')}"
            )
    return picture and picture._replace(**options)


def read_picture(value: Mapping[str, Any]) -> Picture | None:
    """What `Picture.as_json` gave."""
    return make_picture(fields({k: v for k, v in dict(value).items() if v is not None}, READERS))


def require_room(picture: Picture, surface: Surface) -> None:
    columns, rows = surface.lines(0), surface.lines(1)
    if picture.kind == "text" and rows < TEXT_ROWS:
        raise InputError(f"text: needs {TEXT_ROWS} rows of LEDs, and these lights have {rows}")
    if picture.kind == "icon" and min(columns, rows) < icons.SMALLEST:
        needed = f"{icons.SMALLEST} x {icons.SMALLEST}"
        raise InputError(f"icon: needs {needed} LEDs, and these lights have {columns} x {rows}")
