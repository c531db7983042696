"""One chip's outputs, each with what its LED's top layer asks of it."""

import math
from functools import lru_cache
from operator import mul
from typing import Any, NamedTuple

from ..model.breath import Run
from ..model.color import Profile, highest_level
from ..model.layout import Led
from ..model.looks import Fade, Look


class Peak(NamedTuple):
    """One breathing output."""

    level: int
    lag: int  # in staggers
    strong: bool  # at least half of its LED's strongest output
    highest: int = 255  # the level that its LED's ceiling allows


class Fading(NamedTuple):
    """One fading output."""

    fade: Fade
    start: int
    target: int


BreathingOutputs = dict[Run, dict[int, Peak]]


class _Patch(NamedTuple):
    """The outputs of some LEDs of one kind. In a mask, as in a frame, each output has a byte."""

    profile: Profile
    places: tuple[tuple[int, ...], ...]  # by channel
    ones: tuple[int, ...]  # the same, as masks of 01h
    mask: int  # FFh for all of them


@lru_cache(maxsize=128)
def _patch(leds: frozenset[Led], size: int) -> _Patch:
    places = tuple(zip(*(led.places for led in leds), strict=True))
    ones = tuple(sum(_bit(place, size) for place in channel) for channel in places)
    return _Patch(next(iter(leds)).profile, places, ones, 0xFF * sum(ones))


def _bit(place: int, size: int) -> int:
    return 1 << 8 * (size - 1 - place)


class Canvas:
    """Every output is steady, streamed, fading or breathing.

    Levels are kept as one long number, so that painting a zone takes as few steps as one LED.
    """

    def __init__(self, size: int) -> None:
        self.breathing: BreathingOutputs = {}
        self.fading: dict[int, Fading] = {}
        self.urgent = 0  # a mask
        self._size = size
        self._steady = self._frame = 0
        self._streamed = 0  # a mask of where frames show
        self._run_masks: dict[Run, int] = {}

    def copy(self) -> "Canvas":
        twin = Canvas(self._size)
        vars(twin).update(vars(self))
        twin.breathing = {run: dict(peaks) for run, peaks in self.breathing.items()}
        twin.fading, twin._run_masks = dict(self.fading), dict(self._run_masks)
        return twin

    def paint(self, leds: frozenset[Led], look: Look | None, now: float) -> None:
        """Show a look on LEDs of one kind, or with None the streamed frames."""
        patch = _patch(leds, self._size)
        self._clear(patch)
        if look is None:
            self._streamed |= patch.mask
            return
        self.urgent |= patch.mask * look.urgent
        peaks, fade = look.peaks(patch.profile), look.fade
        if run := look.run:
            self._run_masks[run] = self._run_masks.get(run, 0) | patch.mask
            outputs = self.breathing.setdefault(run, {})
            highest = highest_level(patch.profile.ceiling)
            for places, level, lag in zip(patch.places, peaks, patch.profile.lags, strict=True):
                strong = level > 0 and 2 * level >= max(peaks)
                outputs.update(dict.fromkeys(places, Peak(level, lag, strong, highest)))
        elif fade and now < fade.ends_at:
            for places, start, target in zip(patch.places, fade.levels, peaks, strict=True):
                self.fading.update(dict.fromkeys(places, Fading(fade, start, target)))
        else:
            self._steady |= sum(map(mul, patch.ones, peaks))

    def stream(self, mask: int, levels: int) -> None:
        self._frame = self._frame & ~mask | levels

    def still_levels(self) -> bytes:
        """The steady and streamed outputs, with 0 for those that move."""
        return (self._steady | self._frame & self._streamed).to_bytes(self._size)

    def pwm_peaks(self) -> bytes:
        """The most that each output that does not breathe may come to."""
        peaks = bytearray((self._steady | self._streamed).to_bytes(self._size))
        for place, (_, start, target) in self.fading.items():
            peaks[place] = max(start, target)
        return bytes(peaks)

    def settle(self, now: float) -> float:
        """Make finished fades steady, and say when the next one finishes."""
        soonest = math.inf
        for place, (fade, _, target) in list(self.fading.items()):
            if (ends := fade.ends_at) <= now:
                self._steady |= target * _bit(place, self._size)
                del self.fading[place]
            else:
                soonest = min(soonest, ends)
        return soonest

    def dim_all_but_urgent(self, share: float) -> None:
        """Only for a copy, since it cannot be undone."""
        # To the nearest step, which may be dark: the lowest could be many times too bright.
        table = bytes(round(level * share) for level in range(256))
        spared = self.urgent.to_bytes(self._size)
        dimmed = int.from_bytes(self.still_levels().translate(table)) & ~self.urgent
        self._steady, self._streamed = dimmed | self._steady & self.urgent, 0
        for peaks in self.breathing.values():
            peaks |= {
                n: p._replace(level=table[p.level]) for n, p in peaks.items() if not spared[n]
            }
        for place, (fade, start, target) in self.fading.items():
            self.fading[place] = Fading(fade, table[start], table[target])

    def _clear(self, patch: _Patch) -> None:
        others = ~patch.mask
        self._steady &= others
        self._streamed &= others
        self.urgent &= others
        if self.fading:
            _remove(self.fading, patch)
        for run in [run for run, mask in self._run_masks.items() if mask & patch.mask]:
            self._run_masks[run] &= others
            if self._run_masks[run]:
                _remove(self.breathing[run], patch)
            else:
                del self.breathing[run], self._run_masks[run]


def _remove(outputs: dict[int, Any], patch: _Patch) -> None:
    for places in patch.places:
        for place in places:
            outputs.pop(place, None)
