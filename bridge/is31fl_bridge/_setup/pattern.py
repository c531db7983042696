"""A pattern that tells whether a board is the one that was named, and which way up it is."""

from typing import NamedTuple

from .._client.boards_view import BoardsView, ChipView
from .._config.placing import turned
from .._lights.model.layout import ChipLayout, Led

# The plainest first, since of two that look the same only the first is offered.
_MOUNTS = [(degrees, flip) for flip in (None, "horizontal") for degrees in (0, 180, 90, 270)]


class Sight(NamedTuple):
    """How the pattern looks on a board that is mounted some way, and the keys that set it right."""

    leds: dict[Led, tuple[float, float]]
    rotate: int
    flip: str | None


def pattern(chip: ChipLayout) -> dict[Led, str]:
    """The output to light of each LED. No turn or mirror image of it looks the same."""
    rows = sorted({led.position[1] for led in chip.leds if led.position[1] >= 0})
    top = sorted((led for led in chip.leds if led.position[1] == rows[0]), key=lambda e: e.position)
    if len(rows) == 1:
        leds = [top[0], *top[2 : len(top) // 3 + 2]]
    else:
        column = [led for led in chip.leds if led.position[0] == top[0].position[0]]
        leds = [*top, *sorted(column, key=lambda led: led.position)[: len(column) // 2 + 1]]
    return {led: led.outputs[_red(led)] for led in leds}


def sights(chip: ChipLayout) -> list[Sight]:
    """The first is a board that is mounted as its file has it."""
    lit, points = pattern(chip), [led.drawn_at or led.position for led in chip.leds]
    found: dict[object, Sight] = {}
    for degrees, flip in _MOUNTS:
        places = dict(zip(chip.leds, turned(points, degrees, flip), strict=True))
        look = frozenset((place, led in lit) for led, place in places.items())
        found.setdefault(look, Sight(places, degrees, flip))
    return list(found.values())


def drawn(chip: ChipLayout, titled: dict[str, Sight]) -> BoardsView:
    light = dict.fromkeys(pattern(chip).values(), 1.0)
    lights = {
        f"{title} {led.id}": {
            "chip": title,
            "position": place,
            "outputs": dict(zip(led.profile.channels, led.outputs, strict=True)),
        }
        for title, sight in titled.items()
        for led, place in sight.leds.items()
    }
    info = {"chips": {title: {"model": ""} for title in titled}, "lights": lights}
    return BoardsView(info, dict.fromkeys(titled, ChipView(light, {})))


def _red(led: Led) -> int:
    channels = led.profile.channels
    return channels.index("red") if "red" in channels else 0
