"""The layout of the installation: its chips, their LEDs, and zones."""

from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ..._util.color import Color
from ..._util.errors import ErrorCode, InputError
from ..._validate.hints import suggest
from ..._validate.values import quote, to_id
from .color import ColorMode, Profile

ALL = "all"
_MAX_RANGES = 256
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
    places: tuple[int, ...]  # each output's index in the chip's frames
    position: Point  # on its chip
    generated: bool  # by a board or by default, not named by the user
    tint: Color | None = None  # the colour of a single-colour LED, for previews
    drawn_at: Point | None = None  # for previews, where `position` is an index along a ring

    @property
    def leds(self) -> tuple["Led", ...]:
        """Return this LED alone, so that an LED can be used like a zone."""
        return (self,)

    @property
    def members(self) -> frozenset["Led"]:
        """Return this LED as a set of one."""
        return frozenset((self,))

    @property
    def color_mode(self) -> ColorMode:
        """Return whether the LED has one colour, RGB or RGBW."""
        return self.profile.color_mode

    @property
    def frame_length(self) -> int:
        """Return how many bytes a streamed frame for this LED has: one for each output."""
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
        """Return the zone's LEDs as a set."""
        return frozenset(self.leds)

    @cached_property
    def color_mode(self) -> ColorMode:
        """Return RGBW if any of the zone's LEDs is, or else RGB if any is, or else brightness."""
        modes = {led.color_mode for led in self.leds}
        return next(mode for mode in ColorMode if mode in modes)

    @cached_property
    def frame_length(self) -> int:
        """Return how many bytes a streamed frame for this zone has: one for each output."""
        return sum(len(led.places) for led in self.leds)


Light = Led | Zone


@dataclass(eq=False, kw_only=True)
class ChipLayout:
    """A chip's LEDs and zones, and where it lies."""

    id: str
    name: str
    size: int  # bytes in a frame
    leds: tuple[Led, ...]
    gamma: float = 2.2
    origin: Point = (0, 0)  # on the plane that all chips share
    zones: tuple[Zone, ...] = ()  # of its board
    highest_levels: bytes = b""  # by place: what the ceilings allow, with an LED or without


@dataclass(eq=False)
class Layout:
    """All chips and lights by id. `lights` has the LEDs, the zones, each chip's zone and `all`."""

    chips: dict[str, ChipLayout]
    lights: dict[str, Light]

    @cached_property
    def leds(self) -> tuple[Led, ...]:
        """Return every LED, in the order of the config."""
        return self.lights[ALL].leds

    @cached_property
    def plane(self) -> dict[Led, Point]:
        """Return each LED's column and row in the whole installation, across all chips."""
        return {
            led: (chip.origin[0] + led.position[0], chip.origin[1] + led.position[1])
            for chip in self.chips.values()
            for led in chip.leds
        }

    @cached_property
    def rings(self) -> set[frozenset[Led]]:
        """Return the LEDs of each zone that a board declares to be a ring."""
        return {z.members for chip in self.chips.values() for z in chip.zones if z.ring}

    @cached_property
    def profile_sets(self) -> list[frozenset[Led]]:
        """Return all LEDs, in sets that are on one chip and of one type (`Profile`)."""
        groups: dict[object, list[Led]] = {}
        for led in self.leds:
            groups.setdefault((led.chip, led.profile), []).append(led)
        return list(map(frozenset, groups.values()))

    def split_by_profile(self, leds: AbstractSet[Led]) -> Iterator[frozenset[Led]]:
        """Split some LEDs into sets that are on one chip and of one type (`Profile`)."""
        if len(leds) <= len(self.profile_sets):
            return (frozenset([led]) for led in leds)
        return filter(None, (group & leds for group in self.profile_sets))

    def light(self, name: object) -> Light:
        """Look up a light by its name or id, or raise `InputError` with a suggestion."""
        return self.lights[_find("light", name, self.lights, ErrorCode.UNKNOWN_LIGHT)]

    def chip(self, name: object) -> ChipLayout:
        """Look up a chip by its name or id, or raise `InputError` with a suggestion."""
        return self.chips[_find("chip", name, self.chips, ErrorCode.UNKNOWN_CHIP)]

    def read_lights(self, names: object) -> tuple[Light, ...]:
        """Look up the lights that a name, a list or a comma-separated text names, each once.

        `A..B` stands for all LEDs in the rectangle that has the LEDs A and B as its corners.
        """
        listed = names if isinstance(names, list) else [names]
        if isinstance(names, str) and "," in names and not self._has_light(names):
            listed = [name for name in names.split(",") if name.strip()]
        if not listed:
            raise InputError("must name at least one light")
        if sum(map(self.is_range, listed)) > _MAX_RANGES:
            raise InputError(f"at most {_MAX_RANGES} ranges are allowed", ErrorCode.LIMIT_EXCEEDED)
        return tuple(dict.fromkeys(light for name in listed for light in self.light_or_range(name)))

    def is_range(self, name: object) -> bool:
        """Return whether a name has the form `A..B`, and is not the name of a light."""
        return isinstance(name, str) and ".." in name and not self._has_light(name)

    def light_or_range(self, name: object) -> list[Light]:
        """Look up one light, or for `A..B` all LEDs in the rectangle with those two corners."""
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


def _find(noun: str, name: object, known: Mapping[str, object], code: ErrorCode) -> str:
    """Return the id in `known` that a name stands for, or raise `InputError`."""
    if isinstance(name, str) and name in known:
        return name
    if (wanted_id := to_id(name)) in known:
        return wanted_id
    raise InputError(f"unknown {noun} {quote(name)}{suggest(wanted_id, known)}", code)


def leds_of(lights: tuple[Light, ...]) -> tuple[Led, ...]:
    """Return the LEDs of some lights, in order and each once."""
    if len(lights) == 1:
        return lights[0].leds
    return tuple(dict.fromkeys(led for light in lights for led in light.leds))


def rectangle(positions: Mapping[T, Point], corner: T, opposite: T) -> list[T]:
    """Return the keys whose positions lie in the rectangle between two corners, row by row."""
    (left, right), (top, bottom) = map(
        sorted, zip(positions[corner], positions[opposite], strict=True)
    )
    inside = [
        each for each, (x, y) in positions.items() if left <= x <= right and top <= y <= bottom
    ]
    return sorted(inside, key=lambda each: positions[each][::-1])
