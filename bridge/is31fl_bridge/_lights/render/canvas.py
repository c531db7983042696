"""One chip's outputs, each with what its LED's top layer asks of it."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import chain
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
    """Return where the outputs of some LEDs of one type lie among a chip's `size` PWM bytes."""
    places = tuple(zip(*(led.places for led in leds), strict=True))
    ones = tuple(sum(_unit_at(place, size) for place in channel) for channel in places)
    return _Outputs(next(iter(leds)).profile, places, ones, 0xFF * sum(ones))


def _unit_at(place: int, size: int) -> int:
    """Return the big-endian integer of `size` bytes that has a 1 in the byte at index `place`."""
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
        """Return a copy that can be changed without affecting this canvas."""
        copied = Canvas(self._size)
        vars(copied).update(vars(self))
        copied.breathing = {run: dict(peaks) for run, peaks in self.breathing.items()}
        copied.fading = dict(self.fading)
        copied._run_masks = dict(self._run_masks)
        return copied

    def paint(self, leds: frozenset[Led], look: Look | None, now: float) -> None:
        """Set the outputs of some LEDs of one type to a colour, brightness and any breath or fade.

        With None for `look`, they show the levels that `stream` stores.
        """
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
        """Set some outputs, by index, to steady PWM levels. The dimmer spares `urgent` ones."""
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
        """Store the PWM levels of a streamed frame for the outputs that a mask selects.

        Both are integers with one byte for each output.
        """
        self._frame = self._frame & ~mask | levels

    def still_levels(self) -> bytes:
        """Return every output's PWM level, with 0 for those that are breathing or fading."""
        return (self._steady | self._frame & self._streamed).to_bytes(self._size)

    def pwm_peaks(self) -> bytes:
        """Return the highest PWM level that each output may reach, or 0 where it breathes."""
        peaks = bytearray((self._steady | self._streamed).to_bytes(self._size))
        for place, (_, start, target) in self.fading.items():
            peaks[place] = max(start, target)
        return bytes(peaks)

    def finish_fades(self, now: float) -> float:
        """Set the outputs whose fade is over to its target, and return when the next one ends."""
        soonest = math.inf
        for place, (fade, _, target) in list(self.fading.items()):
            if (ends := fade.ends_at) <= now:
                self._steady |= target * _unit_at(place, self._size)
                del self.fading[place]
            else:
                soonest = min(soonest, ends)
        return soonest

    def dim_all_but_urgent(self, share: float) -> None:
        """Multiply every output's level by `share`, except for the outputs of urgent alerts.

        It cannot be undone, so use it on a copy.
        """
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
        """Turn some outputs off, and end their breaths and fades.

        `mask` and `places` name the same outputs: as a byte mask, and as lists of indexes.
        """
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
    for place in chain.from_iterable(places):
        outputs.pop(place, None)
