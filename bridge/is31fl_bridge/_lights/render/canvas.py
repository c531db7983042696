"""One chip's outputs, each with what its LED's top layer asks of it."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from operator import mul
from typing import Any, NamedTuple

from ..model.breath import Run
from ..model.color import Profile, highest_level
from ..model.layout import Led
from ..model.looks import Fade, Look


class Peak(NamedTuple):
    """A breathing output's level at the top of its breath."""

    level: int
    lag: int  # in staggers
    strong: bool  # at least half of its LED's strongest output
    highest: int = 255  # the level that its LED's ceiling allows


class Fading(NamedTuple):
    """An output's fade, with the levels that it goes from and to."""

    fade: Fade
    start: int
    target: int


BreathingOutputs = dict[Run, dict[int, Peak]]
_Places = Iterable[Iterable[int]]


class _Outputs(NamedTuple):
    """The outputs of some LEDs of one profile. In a mask, as in a frame, each output has a byte."""

    profile: Profile
    places: tuple[tuple[int, ...], ...]  # by channel
    ones: tuple[int, ...]  # the same, as masks of 01h
    mask: int  # FFh for all of them


@lru_cache(maxsize=128)
def _outputs_of(leds: frozenset[Led], size: int) -> _Outputs:
    """Collect the places and masks of some LEDs of one profile, for a frame of `size` bytes."""
    places = tuple(zip(*(led.places for led in leds), strict=True))
    ones = tuple(sum(_unit_at(place, size) for place in channel) for channel in places)
    return _Outputs(next(iter(leds)).profile, places, ones, 0xFF * sum(ones))


def _unit_at(place: int, size: int) -> int:
    """Return the integer whose byte at this place is 1, in a frame of `size` bytes."""
    return 1 << 8 * (size - 1 - place)


class Canvas:
    """The wanted state of a chip's outputs. Each is steady, streamed, fading or breathing.

    Levels are kept as one long integer, so that painting a zone takes as few steps as one LED.
    """

    def __init__(self, size: int) -> None:
        self.breathing: BreathingOutputs = {}
        self.fading: dict[int, Fading] = {}
        self.urgent = 0  # a mask of the outputs that the dimmer spares
        self._size = size
        self._steady = 0
        self._frame = 0
        self._streamed = 0  # a mask of where frames show
        self._run_masks: dict[Run, int] = {}

    def copy(self) -> "Canvas":
        """Return a canvas that can be painted without changing this one."""
        copied = Canvas(self._size)
        vars(copied).update(vars(self))
        copied.breathing = {run: dict(peaks) for run, peaks in self.breathing.items()}
        copied.fading = dict(self.fading)
        copied._run_masks = dict(self._run_masks)
        return copied

    def paint(self, leds: frozenset[Led], look: Look | None, now: float) -> None:
        """Show a look on LEDs of one profile, or with None let the streamed frames show there."""
        group = _outputs_of(leds, self._size)
        self._clear(group.mask, group.places)
        if look is None:
            self._streamed |= group.mask
            return
        self.urgent |= group.mask * look.urgent
        peaks = look.peaks(group.profile)
        fade = look.fade
        if run := look.run:
            self._run_masks[run] = self._run_masks.get(run, 0) | group.mask
            outputs = self.breathing.setdefault(run, {})
            highest = highest_level(group.profile.ceiling)
            for places, level, lag in zip(group.places, peaks, group.profile.lags, strict=True):
                strong = level > 0 and 2 * level >= max(peaks)
                outputs.update(dict.fromkeys(places, Peak(level, lag, strong, highest)))
        elif fade and now < fade.ends_at:
            for places, start, target in zip(group.places, fade.levels, peaks, strict=True):
                self.fading.update(dict.fromkeys(places, Fading(fade, start, target)))
        else:
            self._steady |= sum(map(mul, group.ones, peaks))

    def paint_levels(self, levels: Mapping[int, int], *, urgent: bool) -> None:
        """Set some outputs to steady levels, given by place, as one frame."""
        frame = bytearray(self._size)
        covered = bytearray(self._size)
        for place, level in levels.items():
            frame[place] = level
            covered[place] = 0xFF
        mask = int.from_bytes(covered)
        self._clear(mask, [levels])
        self._steady |= int.from_bytes(frame)
        self.urgent |= mask * urgent

    def stream(self, mask: int, levels: int) -> None:
        """Store streamed levels for the outputs in a mask."""
        self._frame = self._frame & ~mask | levels

    def still_levels(self) -> bytes:
        """Return the levels of the steady and streamed outputs, with 0 for those that move."""
        return (self._steady | self._frame & self._streamed).to_bytes(self._size)

    def pwm_peaks(self) -> bytes:
        """Return the highest level that each output may reach, with 0 for those that breathe."""
        peaks = bytearray((self._steady | self._streamed).to_bytes(self._size))
        for place, (_, start, target) in self.fading.items():
            peaks[place] = max(start, target)
        return bytes(peaks)

    def finish_fades(self, now: float) -> float:
        """Make the finished fades steady, and return when the next one finishes."""
        soonest = math.inf
        for place, (fade, _, target) in list(self.fading.items()):
            if (ends := fade.ends_at) <= now:
                self._steady |= target * _unit_at(place, self._size)
                del self.fading[place]
            else:
                soonest = min(soonest, ends)
        return soonest

    def dim_all_but_urgent(self, share: float) -> None:
        """Scale every output but those of urgent alerts. It cannot be undone, so use a copy."""
        # Round to the nearest step, even to dark: the lowest could be many times too bright.
        table = bytes(round(level * share) for level in range(256))
        spared = self.urgent.to_bytes(self._size)
        dimmed = int.from_bytes(self.still_levels().translate(table)) & ~self.urgent
        self._steady = dimmed | self._steady & self.urgent
        self._streamed = 0
        for peaks in self.breathing.values():
            peaks |= {
                n: p._replace(level=table[p.level]) for n, p in peaks.items() if not spared[n]
            }
        for place, (fade, start, target) in self.fading.items():
            self.fading[place] = Fading(fade, table[start], table[target])

    def _clear(self, mask: int, places: _Places) -> None:
        """Make some outputs dark and steady, given both as a mask and as places."""
        others = ~mask
        self._steady &= others
        self._streamed &= others
        self.urgent &= others
        if self.fading:
            _remove(self.fading, places)
        for run in [run for run, breathing in self._run_masks.items() if breathing & mask]:
            self._run_masks[run] &= others
            if self._run_masks[run]:
                _remove(self.breathing[run], places)
            else:
                del self.breathing[run], self._run_masks[run]


def _remove(outputs: dict[int, Any], places: _Places) -> None:
    for channel in places:
        for place in channel:
            outputs.pop(place, None)
