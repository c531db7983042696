"""The user's own image, as rows of characters and a palette."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

from ...._util.color import Color
from ...._util.errors import ErrorCode, InputError
from ...._util.json import Json
from ...._validate.values import field, invalid_value, quote
from ...model.color import color_json
from ...model.layout import Led
from ..base import Ink, Picture, PictureTime, Readers, read_dimmed_color
from ..bitmaps import draw
from ..surface import Surface

_MAX_PIXELS = 16_384
_MAX_PALETTE = 256


def _read_rows(value: object) -> tuple[str, ...]:
    rows = value.splitlines() if isinstance(value, str) else value
    if not (isinstance(rows, list | tuple) and rows and all(isinstance(r, str) for r in rows)):
        raise InputError('must be rows of text, such as [".#.", "###"]; put digits in quotes')
    if len(rows) + sum(map(len, rows)) > _MAX_PIXELS:
        raise InputError(
            f"at most {_MAX_PIXELS:,} dots and rows are allowed", ErrorCode.LIMIT_EXCEEDED
        )
    return tuple(rows)


def _read_palette(value: object) -> tuple[tuple[str, Color], ...]:
    if not isinstance(value, Mapping):
        raise invalid_value('colours by character, such as {"r": "red"}', value)
    if len(value) > _MAX_PALETTE:
        raise InputError(f"at most {_MAX_PALETTE} colours are allowed", ErrorCode.LIMIT_EXCEEDED)
    for key in value:
        if len(key) != 1 or key in ". ":
            raise InputError(f"{quote(key)} must be one character, and no dot or space")
    return tuple(sorted((key, field(quote(key), read_dimmed_color, value[key])) for key in value))


@dataclass(frozen=True, kw_only=True)
class Pixels(Picture):
    """An image at the top left corner. A character outside the palette has the alert's colour."""

    READERS: ClassVar[Readers] = {"pixels": _read_rows, "palette": _read_palette}

    pixels: tuple[str, ...]
    palette: tuple[tuple[str, Color], ...] = ()

    def render(self, surface: Surface, time: PictureTime) -> Iterator[tuple[Led, Ink]]:
        inks = {character: Ink(color) for character, color in self.palette}
        return draw(self.pixels, surface, left=0, top=0, inks=inks)

    def as_json(self) -> Json:
        palette = {character: color_json(color) for character, color in self.palette}
        return super().as_json() | {"palette": palette}
