"""A test pattern that confirms which board is connected, and how it is mounted."""

from typing import NamedTuple

from .._client.boards_view import BoardsView, ChipView
from .._config.placing import rotate_and_flip
from .._lights.model.layout import ChipLayout, Led

# The simplest come first, because only the first of two that look the same is offered.
_TRANSFORMS = [(degrees, flip) for flip in (None, "horizontal") for degrees in (0, 180, 90, 270)]


class Mounting(NamedTuple):
    """One way to mount a board: where its LEDs appear, and the `rotate` and `flip` to configure."""

    positions: dict[Led, tuple[float, float]]
    rotate: int
    flip: str | None


def pattern_outputs(chip: ChipLayout) -> dict[Led, str]:
    """Return the LEDs of the test pattern, each with the output to light.

    The pattern is asymmetric, so it shows whether the board is rotated or mirrored.
    """
    rows = sorted({led.position[1] for led in chip.leds if led.position[1] >= 0})
    top = sorted((led for led in chip.leds if led.position[1] == rows[0]), key=lambda e: e.position)
    if len(rows) == 1:
        leds = [top[0], *top[2 : len(top) // 3 + 2]]
    else:
        column = [led for led in chip.leds if led.position[0] == top[0].position[0]]
        leds = [*top, *sorted(column, key=lambda led: led.position)[: len(column) // 2 + 1]]
    return {led: _outputs_by_channel(led).get("red", led.outputs[0]) for led in leds}


def distinct_mountings(chip: ChipLayout) -> list[Mounting]:
    """Return each rotation and flip of a board that makes the test pattern look different.

    The upright one comes first.
    """
    lit = pattern_outputs(chip)
    points = [led.drawn_at or led.position for led in chip.leds]
    found: dict[object, Mounting] = {}
    for degrees, flip in _TRANSFORMS:
        positions = dict(zip(chip.leds, rotate_and_flip(points, degrees, flip), strict=True))
        appearance = frozenset((position, led in lit) for led, position in positions.items())
        found.setdefault(appearance, Mounting(positions, degrees, flip))
    return list(found.values())


def draw_mountings(chip: ChipLayout, by_title: dict[str, Mounting]) -> BoardsView:
    """Draw the test pattern as it appears in each of a board's orientations, in titled boxes."""
    light = dict.fromkeys(pattern_outputs(chip).values(), 1.0)
    lights = {
        f"{title} {led.id}": {
            "chip": title,
            "position": position,
            "outputs": _outputs_by_channel(led),
        }
        for title, mounting in by_title.items()
        for led, position in mounting.positions.items()
    }
    info = {"chips": {title: {"model": ""} for title in by_title}, "lights": lights}
    return BoardsView(info, dict.fromkeys(by_title, ChipView(light, {})))


def _outputs_by_channel(led: Led) -> dict[str, str]:
    """Return the name of an LED's output for each of its colour channels."""
    return dict(zip(led.profile.channels, led.outputs, strict=True))
