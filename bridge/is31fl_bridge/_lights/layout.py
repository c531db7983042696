"""What there is: chips, their LEDs, and zones."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from .._errors import InputError
from .._hints import suggest
from .._values import quote, to_id
from .color import Color, Profile

if TYPE_CHECKING:
    from .plan import Planner

ALL = "all"
Point = tuple[float, float]  # column and row
T = TypeVar("T")


@dataclass(eq=False, slots=True)
class Led:
    """One package. `outputs` and `places` are in the order of its profile's channels."""

    id: str
    name: str
    chip: str
    profile: Profile
    outputs: tuple[str, ...]
    places: tuple[int, ...]  # in the chip's frames
    position: Point  # on its chip
    generated: bool  # by a board or by default, not named by the user
    tint: Color | None = None  # of a single-colour LED, for pictures of it
    drawn_at: Point | None = None  # for those too, where its position is a place along a ring

    @property
    def leds(self) -> tuple["Led", ...]:
        return (self,)

    @property
    def color_mode(self) -> str:
        return self.profile.color_mode

    @property
    def frame_length(self) -> int:
        return len(self.places)


@dataclass(eq=False)
class Zone:
    """A set of LEDs, in the order of the config."""

    id: str
    name: str
    leds: tuple[Led, ...]
    area: str | None = None
    ring: bool = False

    @cached_property
    def color_mode(self) -> str:
        modes = {led.color_mode for led in self.leds}
        return next(mode for mode in ("rgbw", "rgb", "brightness") if mode in modes)

    @cached_property
    def frame_length(self) -> int:
        return sum(len(led.places) for led in self.leds)


Light = Led | Zone


@dataclass(eq=False)
class Chip:
    """A chip, as far as light is concerned."""

    id: str
    name: str
    size: int  # places in a frame
    planner: "Planner"
    leds: tuple[Led, ...]
    gamma: float = 2.2
    origin: Point = (0, 0)  # on the plane that all chips share
    zones: tuple[Zone, ...] = ()  # of its board


@dataclass(eq=False)
class Layout:
    """Everything by id. `lights` holds the LEDs, the zones, each chip's zone and `all`."""

    chips: dict[str, Chip]
    lights: dict[str, Light]

    @cached_property
    def leds(self) -> tuple[Led, ...]:
        return self.lights[ALL].leds

    def light(self, name: object) -> Light:
        return self.lights[_find("light", name, self.lights)]

    def chip(self, name: object) -> Chip:
        return self.chips[_find("chip", name, self.chips)]

    def several(self, names: object) -> tuple[Light, ...]:
        """The lights of a name or a list of names, each once."""
        listed = names if isinstance(names, list) else [names]
        if isinstance(names, str) and "," in names and not self._has_light(names):
            listed = [name for name in names.split(",") if name.strip()]
        if not listed:
            raise InputError("must name at least one light")
        return tuple(dict.fromkeys(map(self.light, listed)))

    def _has_light(self, name: str) -> bool:
        try:
            return to_id(name) in self.lights
        except InputError:
            return False


def _find(kind: str, name: object, known: dict[str, Light] | dict[str, Chip]) -> str:
    if isinstance(name, str) and name in known:
        return name
    if (made := to_id(name)) in known:
        return made
    raise InputError(f"unknown {kind} {quote(name)}{suggest(made, known)}", f"unknown_{kind}")


def leds_of(lights: tuple[Light, ...]) -> tuple[Led, ...]:
    if len(lights) == 1:
        return lights[0].leds
    return tuple(dict.fromkeys(led for light in lights for led in light.leds))


def rectangle(places: Mapping[T, Point], corner: T, opposite: T) -> list[T]:
    """What lies in the rectangle between two corners, row by row."""
    (left, right), (top, bottom) = map(sorted, zip(places[corner], places[opposite], strict=True))
    inside = [each for each, (x, y) in places.items() if left <= x <= right and top <= y <= bottom]
    return sorted(inside, key=lambda each: places[each][::-1])
