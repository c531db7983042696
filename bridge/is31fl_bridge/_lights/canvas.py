"""One chip's outputs, each with what its LED's top layer asks of it."""

import math
from typing import NamedTuple

from .breath import Run
from .layout import Led
from .looks import Fade, Look


class Peak(NamedTuple):
    """One breathing output."""

    level: int
    lag: int  # in staggers
    strong: bool  # at least half of its LED's strongest output


class Fading(NamedTuple):
    """One fading output."""

    fade: Fade
    start: int
    target: int


Demands = dict[Run, dict[int, Peak]]


class Canvas:
    """Every output is steady, streamed, fading or breathing. An LED is painted by itself."""

    def __init__(self, size: int) -> None:
        self.breathing: Demands = {}
        self.fading: dict[int, Fading] = {}
        self._steady = bytearray(size)
        self._streamed = bytearray(size)  # FFh where frames show
        self._frame = 0
        self._runs: dict[Led, Run] = {}

    def copy(self) -> "Canvas":
        from copy import copy

        twin = copy(self)
        vars(twin).update({name: copy(value) for name, value in vars(self).items()})
        twin.breathing = {run: dict(peaks) for run, peaks in self.breathing.items()}
        return twin

    def paint(self, led: Led, look: Look | None, now: float) -> None:
        """Show a look on an LED, or with None the streamed frames."""
        self._clear(led)
        if look is None:
            for place in led.places:
                self._streamed[place] = 0xFF
            return
        peaks, fade = look.peaks(led.profile), look.fade
        if look.run:
            self._runs[led] = look.run
            outputs = self.breathing.setdefault(look.run, {})
            for place, level, lag in zip(led.places, peaks, led.profile.lags, strict=True):
                outputs[place] = Peak(level, lag, level > 0 and 2 * level >= max(peaks))
        elif fade and now < fade.started + fade.duration:
            for place, start, target in zip(led.places, fade.levels, peaks, strict=True):
                self.fading[place] = Fading(fade, start, target)
        else:
            for place, level in zip(led.places, peaks, strict=True):
                self._steady[place] = level

    def stream(self, mask: int, levels: int) -> None:
        self._frame = self._frame & ~mask | levels

    def still_levels(self) -> bytes:
        """The steady and streamed outputs, with 0 for those that move."""
        if not self._frame:
            return bytes(self._steady)
        shown = self._frame & int.from_bytes(self._streamed)
        return (int.from_bytes(self._steady) | shown).to_bytes(len(self._steady))

    def pwm_peaks(self) -> bytes:
        """The most that each output that does not breathe may come to."""
        peaks = bytearray(map(max, self._steady, self._streamed))
        for place, (_, start, target) in self.fading.items():
            peaks[place] = max(start, target)
        return bytes(peaks)

    def settle(self, now: float) -> float:
        """Make finished fades steady, and say when the next one finishes."""
        soonest = math.inf
        for place, (fade, _, target) in list(self.fading.items()):
            if (ends := fade.started + fade.duration) <= now:
                self._steady[place] = target
                del self.fading[place]
            else:
                soonest = min(soonest, ends)
        return soonest

    def _clear(self, led: Led) -> None:
        run = self._runs.pop(led, None)
        for place in led.places:
            self._steady[place] = self._streamed[place] = 0
            self.fading.pop(place, None)
            if run:
                del self.breathing[run][place]
        if run and not self.breathing[run]:
            del self.breathing[run]
