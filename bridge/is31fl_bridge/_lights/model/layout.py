"""What there is: chips, their LEDs, and zones."""

from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ..._util.color import Color
from ..._util.errors import ErrorCode, InputError
from ..._validate.hints import suggest
from ..._validate.values import quote, to_id
from .color import Profile

ALL = "all"
_MOST_RANGES = 256
Point = tuple[float, float]  # column and row
T = TypeVar("T")


@dataclass(eq=False, kw_only=True, slots=True)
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
    def members(self) -> frozenset["Led"]:
        return frozenset((self,))

    @property
    def color_mode(self) -> str:
        return self.profile.color_mode

    @property
    def frame_length(self) -> int:
        return len(self.places)


@dataclass(eq=False, kw_only=True)
class Zone:
    """A set of LEDs, in the order of the config."""

    id: str
    name: str
    leds: tuple[Led, ...]
    area: str | None = None
    ring: bool = False

    @cached_property
    def members(self) -> frozenset[Led]:
        return frozenset(self.leds)

    @cached_property
    def color_mode(self) -> str:
        modes = {led.color_mode for led in self.leds}
        return next(mode for mode in ("rgbw", "rgb", "brightness") if mode in modes)

    @cached_property
    def frame_length(self) -> int:
        return sum(len(led.places) for led in self.leds)


Light = Led | Zone


@dataclass(eq=False, kw_only=True)
class ChipLayout:
    """A chip, as far as light is concerned."""

    id: str
    name: str
    size: int  # places in a frame
    leds: tuple[Led, ...]
    gamma: float = 2.2
    origin: Point = (0, 0)  # on the plane that all chips share
    zones: tuple[Zone, ...] = ()  # of its board
    highest_levels: bytes = b""  # that the ceilings allow each place, with an LED or without


@dataclass(eq=False)
class Layout:
    """Everything by id. `lights` holds the LEDs, the zones, each chip's zone and `all`."""

    chips: dict[str, ChipLayout]
    lights: dict[str, Light]

    @cached_property
    def leds(self) -> tuple[Led, ...]:
        return self.lights[ALL].leds

    @cached_property
    def plane(self) -> dict[Led, Point]:
        """Where each LED lies among those of all chips."""
        return {
            led: (chip.origin[0] + led.position[0], chip.origin[1] + led.position[1])
            for chip in self.chips.values()
            for led in chip.leds
        }

    @cached_property
    def rings(self) -> set[frozenset[Led]]:
        return {z.members for chip in self.chips.values() for z in chip.zones if z.ring}

    @cached_property
    def kinds(self) -> list[frozenset[Led]]:
        """All LEDs, in sets that share a chip and a profile."""
        kinds: dict[object, list[Led]] = {}
        for led in self.leds:
            kinds.setdefault((led.chip, led.profile), []).append(led)
        return list(map(frozenset, kinds.values()))

    def by_kind(self, leds: AbstractSet[Led]) -> Iterator[frozenset[Led]]:
        """The same for some of them."""
        if len(leds) <= len(self.kinds):
            return (frozenset([led]) for led in leds)
        return filter(None, (kind & leds for kind in self.kinds))

    def light(self, name: object) -> Light:
        return self.lights[_find("light", name, self.lights)]

    def chip(self, name: object) -> ChipLayout:
        return self.chips[_find("chip", name, self.chips)]

    def read_lights(self, names: object) -> tuple[Light, ...]:
        """The lights of a name or a list of names, each once. `A..B` is a rectangle of LEDs."""
        listed = names if isinstance(names, list) else [names]
        if isinstance(names, str) and "," in names and not self._has_light(names):
            listed = [name for name in names.split(",") if name.strip()]
        if not listed:
            raise InputError("must name at least one light")
        if sum(map(self.is_range, listed)) > _MOST_RANGES:
            raise InputError(f"at most {_MOST_RANGES} ranges are allowed", ErrorCode.LIMIT_EXCEEDED)
        return tuple(dict.fromkeys(light for name in listed for light in self.light_or_range(name)))

    def is_range(self, name: object) -> bool:
        return isinstance(name, str) and ".." in name and not self._has_light(name)

    def light_or_range(self, name: object) -> list[Light]:
        """One light, or the LEDs of a range."""
        if not self.is_range(name):
            return [self.light(name)]
        ends = [end for end in str(name).split("..") if end.strip()]
        corners = [light for light in map(self.light, ends[:3]) if isinstance(light, Led)]
        if not len(ends) == len(corners) == 2:
            raise InputError(f"{quote(name)} must have an LED on each side of its two dots")
        first, second = corners
        one_chip = first.chip == second.chip
        positions = {e: e.position for e in self.chips[first.chip].leds} if one_chip else self.plane
        return list(rectangle(positions, first, second))

    def _has_light(self, name: str) -> bool:
        try:
            return to_id(name) in self.lights
        except InputError:
            return False


def _find(kind: str, name: object, known: dict[str, Light] | dict[str, ChipLayout]) -> str:
    if isinstance(name, str) and name in known:
        return name
    if (made := to_id(name)) in known:
        return made
    raise InputError(f"unknown {kind} {quote(name)}{suggest(made, known)}", f"unknown_{kind}")


def leds_of(lights: tuple[Light, ...]) -> tuple[Led, ...]:
    if len(lights) == 1:
        return lights[0].leds
    return tuple(dict.fromkeys(led for light in lights for led in light.leds))


def rectangle(positions: Mapping[T, Point], corner: T, opposite: T) -> list[T]:
    """What lies in the rectangle between two corners, row by row."""
    (left, right), (top, bottom) = map(
        sorted, zip(positions[corner], positions[opposite], strict=True)
    )
    inside = [
        each for each, (x, y) in positions.items() if left <= x <= right and top <= y <= bottom
    ]
    return sorted(inside, key=lambda each: positions[each][::-1])
