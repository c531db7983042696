"""Bitmaps, and the text files beside this one that hold them.

A sheet is blocks with an empty line between them. A block is a line of names, and under each name
its bitmap, in which `#` is lit.
"""

from collections.abc import Iterator
from pathlib import Path

Bitmap = tuple[str, ...]  # rows of equal length
LIT, UNLIT = "#", "."


def read_sheet(name: str) -> Iterator[tuple[str, Bitmap]]:
    for block in Path(__file__).with_name(name).read_text(encoding="utf-8").split("\n\n"):
        for title, *rows in zip(*map(str.split, block.splitlines()), strict=True):
            yield title, tuple(rows)


def enlarged(bitmap: Bitmap, times: int) -> Bitmap:
    return tuple("".join(dot * times for dot in row) for row in bitmap for _ in range(times))


def turned_clockwise(bitmap: Bitmap) -> Bitmap:
    return tuple(map("".join, zip(*reversed(bitmap), strict=True)))
