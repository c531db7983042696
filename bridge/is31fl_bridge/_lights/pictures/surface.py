"""The grid of LEDs that a picture is drawn on."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..model.layout import Layout, Led


class Surface(NamedTuple):
    """Some LEDs, in the smallest rectangle around them. They need not fill it."""

    cells: dict[Led, tuple[int, int]]  # column and row, in the order in which they were listed
    width: int
    height: int
    ring: bool = False

    @property
    def columns(self) -> int:
        """Return how many columns have an LED."""
        return len({x for x, _ in self.cells.values()})

    @property
    def rows(self) -> int:
        """Return how many rows have an LED."""
        return len({y for _, y in self.cells.values()})

    def crop(self, left: int, right: int) -> "Surface":
        """Return the columns from `left` up to, but not including, `right`."""
        cells = {led: (x - left, y) for led, (x, y) in self.cells.items() if left <= x < right}
        return Surface(cells, width=right - left, height=self.height)


def surface_of(leds: Sequence[Led], layout: Layout) -> Surface:
    """Arrange some LEDs on a grid by their positions, with column and row 0 at the top left."""
    points = [layout.plane[led] for led in leds]
    xs, ys = ([math.floor(point[axis] + 0.5) for point in points] for axis in (0, 1))
    left = min(xs, default=0)
    top = min(ys, default=0)
    return Surface(
        {led: (x - left, y - top) for led, x, y in zip(leds, xs, ys, strict=True)},
        width=max(xs, default=0) - left + 1,
        height=max(ys, default=0) - top + 1,
        ring=frozenset(leds) in layout.rings,
    )
