"""Positions of LEDs: in a ring, rotated and flipped, and next to other chips."""

import math
from collections.abc import Sequence

from .._lights.model.layout import Led, Point
from .._util.errors import InputError
from .._validate.values import as_number, choice, invalid_value
from .section import Section


def arrange_in_ring(count: int) -> list[Point]:
    """Return points on a circle, clockwise from the top and a little over one unit apart."""
    radius = math.ceil(count / 6)
    angles = [2 * math.pi * step / count for step in range(count)]
    return [
        (round(radius * (1 + math.sin(angle)), 2), round(radius * (1 - math.cos(angle)), 2))
        for angle in angles
    ]


def rotate_and_flip(points: Sequence[Point], degrees: int, flip: str | None) -> list[Point]:
    """Rotate points clockwise by a multiple of 90 degrees, and then flip them.

    The points move within their bounding box, which is extended to include [0, 0].
    """
    for _ in range(degrees // 90):
        points = [(y, x) for x, y in _mirror(points, 1)]
    if not flip:
        return list(points)
    return _mirror(points, 0 if flip == "horizontal" else 1)


def _mirror(points: Sequence[Point], axis: int) -> list[Point]:
    """Mirror the x (axis 0) or y (axis 1) coordinates within the box of the points and [0, 0]."""
    coordinates = [0, *(point[axis] for point in points)]
    # The bounds are rounded outwards, so LEDs on a grid keep whole-number positions.
    ends = math.floor(min(coordinates)) + math.ceil(max(coordinates))
    return [(x, round(ends - y, 6)) if axis else (round(ends - x, 6), y) for x, y in points]


def apply_orientation(chip: Section, leds: Sequence[Led]) -> None:
    """Move the LEDs' positions as the chip's `rotate` and `flip` keys specify."""
    degrees = chip.get("rotate", _read_degrees, 0)
    flip = chip.get("flip", _read_flip, None)
    for led, position in zip(
        leds, rotate_and_flip([led.position for led in leds], degrees, flip), strict=True
    ):
        led.position = position
    drawn = {led: led.drawn_at for led in leds if led.drawn_at}
    for led, point in zip(drawn, rotate_and_flip(list(drawn.values()), degrees, flip), strict=True):
        led.drawn_at = point


def find_next_origin(origin: Point, leds: Sequence[Led]) -> Point:
    """Return where the next chip goes in the overall layout: just right of these LEDs.

    `origin` is where the chip that has these LEDs is placed.
    """
    widest = max((led.position[0] for led in leds), default=-1)
    return origin[0] + math.ceil(widest) + 1, origin[1]


def _read_degrees(value: object) -> int:
    degrees = as_number(value.removesuffix("°") if isinstance(value, str) else value)
    if degrees is None or degrees not in (0, 90, 180, 270, 360, -90):
        raise invalid_value("0, 90, 180 or 270", value)
    return int(degrees) % 360


def _read_flip(value: object) -> str | None:
    if str(value).lower() in ("off", "none", "false", "no"):
        return None
    try:
        return choice("horizontal", "vertical")(value)
    except InputError as error:
        both = "; both together are `rotate: 180`" * (str(value).lower() == "both")
        raise InputError(f"{error}{both}") from None


def shift_past_overhang(origin: Point, leds: Sequence[Led]) -> Point:
    """Return a chip's place in the layout, moved right to make room for negative columns.

    This keeps any LEDs left of the chip's column 0 from overlapping the previous chip.
    """
    return origin[0] - math.floor(min([0, *(led.position[0] for led in leds)])), origin[1]
