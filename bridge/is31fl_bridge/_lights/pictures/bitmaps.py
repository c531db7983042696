"""Bitmaps: how they are read from the text files beside this one, changed and drawn.

A sheet is a text file of blocks, with an empty line between them. A block is a line of names, and
under each name its bitmap, in which `#` is lit.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType

from ..model.layout import Led
from .base import FULL, Ink
from .surface import Surface

Bitmap = tuple[str, ...]  # rows of equal length
LIT = "#"
UNLIT = "."
LARGEST = 64  # the rows that text and icons grow to, however far apart the LEDs lie


def read_sheet(name: str) -> Iterator[tuple[str, Bitmap]]:
    """Read a text file of bitmaps from this folder, and yield each bitmap's name and rows."""
    for block in Path(__file__).with_name(name).read_text(encoding="utf-8").split("\n\n"):
        for title, *rows in zip(*map(str.split, block.splitlines()), strict=True):
            yield title, tuple(rows)


def draw(
    bitmap: Bitmap,
    surface: Surface,
    *,
    left: int | None = None,
    top: int | None = None,
    inks: Mapping[str, Ink] = MappingProxyType({}),
) -> Iterator[tuple[Led, Ink]]:
    """Lay a bitmap over a grid of LEDs, and yield each LED that it lights, with its colour.

    `inks` has the colours by character. The bitmap is centred unless `left` or `top` is given.
    """
    if left is None:
        left = (surface.width - len(bitmap[0])) // 2
    if top is None:
        top = (surface.height - len(bitmap)) // 2
    for led, (x, y) in surface.cells.items():
        row = bitmap[y - top] if 0 <= y - top < len(bitmap) else ""
        if 0 <= x - left < len(row) and (dot := row[x - left]) not in (UNLIT, " "):
            yield led, inks.get(dot, FULL)


def enlarge(bitmap: Bitmap, times: int) -> Bitmap:
    """Scale a bitmap up by a whole factor."""
    return tuple("".join(dot * times for dot in row) for row in bitmap for _ in range(times))


def rotate_clockwise(bitmap: Bitmap) -> Bitmap:
    """Turn a bitmap by a quarter turn."""
    return tuple(map("".join, zip(*reversed(bitmap), strict=True)))
