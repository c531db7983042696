"""Where a chip's LEDs are: round a ring, turned as the board is mounted, and beside other chips."""

import math
from collections.abc import Sequence

from .._lights.model.layout import Led, Point
from .._util.errors import InputError
from .._validate.values import as_number, choice, invalid_value
from .section import Section


def round_a_ring(count: int) -> list[Point]:
    """Clockwise from the top, a little over one place apart."""
    radius = math.ceil(count / 6)
    turns = [2 * math.pi * step / count for step in range(count)]
    return [
        (round(radius * (1 + math.sin(turn)), 2), round(radius * (1 - math.cos(turn)), 2))
        for turn in turns
    ]


def turned(points: Sequence[Point], degrees: int, flip: str | None) -> list[Point]:
    """Clockwise and then mirrored, within the rectangle from [0, 0] that holds them."""
    for _ in range(degrees // 90):
        points = [(y, x) for x, y in _mirrored(points, 1)]
    return _mirrored(points, 0 if flip == "horizontal" else 1) if flip else list(points)


def _mirrored(points: Sequence[Point], axis: int) -> list[Point]:
    along = [0, *(point[axis] for point in points)]
    ends = math.floor(min(along)) + math.ceil(max(along))  # whole, so that a grid stays one
    return [(x, round(ends - y, 6)) if axis else (round(ends - x, 6), y) for x, y in points]


def mount(chip: Section, leds: Sequence[Led]) -> None:
    """Turn the LEDs as the chip's `rotate` and `flip` say."""
    degrees, flip = chip.get("rotate", _read_degrees, 0), chip.get("flip", _read_flip, None)
    for led, position in zip(
        leds, turned([led.position for led in leds], degrees, flip), strict=True
    ):
        led.position = position
    drawn = {led: led.drawn_at for led in leds if led.drawn_at}
    for led, point in zip(drawn, turned(list(drawn.values()), degrees, flip), strict=True):
        led.drawn_at = point


def beside(origin: Point, leds: Sequence[Led]) -> Point:
    """The origin of a chip that lies to the right of this one."""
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


def clear_of(origin: Point, leds: Sequence[Led]) -> Point:
    """Moved to the right by as much as the LEDs reach to the left of column 0."""
    return origin[0] - math.floor(min([0, *(led.position[0] for led in leds)])), origin[1]
