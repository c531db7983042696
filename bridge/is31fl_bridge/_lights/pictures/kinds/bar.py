"""A bar that fills a percentage of its LEDs."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import ClassVar

from ...._validate.values import as_number, as_percentage, choice, invalid_value
from ...model.layout import Led
from ..base import Ink, Picture, PictureTime, Readers
from ..surface import Surface


class Direction(StrEnum):
    """The way that a bar grows."""

    RIGHT = auto()
    LEFT = auto()
    UP = auto()
    DOWN = auto()
    ORDER = auto()  # along the LEDs, as they were listed


def _read_percentage(value: object) -> float:
    """Parse a number, and clamp it to the range from 0 to 100."""
    found = as_percentage(value)
    if found is None:
        found = as_number(value)
    if found is None or (isinstance(found, float) and math.isnan(found)):
        raise invalid_value("a number from 0 to 100", value)
    return float(min(100, max(0, found)))


@dataclass(frozen=True, kw_only=True)
class Bar(Picture):
    """A gauge. The LEDs at its leading edge are dimmed by the fraction that they stand for."""

    READERS: ClassVar[Readers] = {"bar": _read_percentage, "direction": choice(*Direction)}

    bar: float
    direction: str | None = None  # None is whatever suits the surface

    def render(self, surface: Surface, time: PictureTime) -> Iterator[tuple[Led, Ink]]:
        steps, length = self._steps(surface)
        filled = self.bar / 100 * length
        for led, step in zip(surface.cells, steps, strict=True):
            if (share := round(filled - step, 6)) > 0:
                yield led, Ink(share=min(1, share))

    def _steps(self, surface: Surface) -> tuple[Iterable[int], int]:
        """Return each LED's distance from the start of the bar, and the bar's length, in LEDs."""
        cells = surface.cells.values()
        match self.direction or _default_direction(surface):
            case Direction.RIGHT:
                return (x for x, _ in cells), surface.width
            case Direction.LEFT:
                return (surface.width - 1 - x for x, _ in cells), surface.width
            case Direction.DOWN:
                return (y for _, y in cells), surface.height
            case Direction.UP:
                return (surface.height - 1 - y for _, y in cells), surface.height
        return range(len(cells)), len(cells)


def _default_direction(surface: Surface) -> Direction:
    if surface.ring:
        return Direction.ORDER
    return Direction.UP if surface.width == 1 else Direction.RIGHT
