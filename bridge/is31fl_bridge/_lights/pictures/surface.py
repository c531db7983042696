"""Some LEDs, as the smallest rectangle around them on the plane that all chips share."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..model.layout import Layout, Led

TEXT_ROWS = 5


class Surface(NamedTuple):
    """What a picture is drawn on. Its LEDs need not fill it."""

    cells: dict[Led, tuple[int, int]]  # in the order in which they were listed
    width: int
    height: int
    ring: bool

    def lines(self, axis: int) -> int:
        """How many columns (0) or rows (1) have an LED."""
        return len({cell[axis] for cell in self.cells.values()})


def surface_of(leds: Sequence[Led], layout: Layout) -> Surface:
    points = [layout.plane[led] for led in leds]
    xs, ys = ([math.floor(point[axis] + 0.5) for point in points] for axis in (0, 1))
    left, top = min(xs, default=0), min(ys, default=0)
    return Surface(
        {led: (x - left, y - top) for led, x, y in zip(leds, xs, ys, strict=True)},
        max(xs, default=0) - left + 1,
        max(ys, default=0) - top + 1,
        frozenset(leds) in layout.rings,
    )


def takes_text(leds: Sequence[Led], layout: Layout) -> bool:
    return len(leds) >= TEXT_ROWS and surface_of(leds, layout).lines(1) >= TEXT_ROWS
