"""The software engine: outputs whose level is a function of time."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..model.breath import Timeline
from .canvas import Fading

FRAME_TIME = 0.02


class Wave(NamedTuple):
    """Outputs that breathe on one timeline, with the same delay."""

    timeline: Timeline
    delay: float
    peaks: tuple[int, ...]


class Motion:
    """A chip's outputs that software breathes or fades.

    Outputs that move alike share a lane, whose level is worked out once for each frame.
    """

    def __init__(
        self,
        size: int,
        waves: Iterable[tuple[Timeline, float, dict[int, int]]],
        fading: dict[int, Fading],
        gamma: float,
    ) -> None:
        self._waves: list[Wave] = []
        self._fades = list(dict.fromkeys(fading.values()))
        self._gamma = gamma
        lanes = [0] * size
        used = 1  # Lane 0 stays dark, for the outputs that do not move.
        for timeline, delay, peaks in waves:
            numbers = {peak: lane for lane, peak in enumerate(set(peaks.values()), used)}
            for place, peak in peaks.items():
                lanes[place] = numbers[peak]
            self._waves.append(Wave(timeline, delay, tuple(numbers)))
            used += len(numbers)
        fade_lanes = {each: lane for lane, each in enumerate(self._fades, used)}
        for place, each in fading.items():
            lanes[place] = fade_lanes[each]
        self._lanes = bytes(lanes) if used + len(self._fades) <= 256 else lanes

    def levels(self, now: float, factor: float) -> bytes:
        """Return each breathing or fading output's PWM at a time, times `factor`. Others get 0."""
        wanted = [0.0]
        for timeline, delay, peaks in self._waves:
            share = timeline.level(now - delay)
            wanted += [share * peak for peak in peaks]
        wanted += [
            fade.level(start, target, self._gamma, now) for fade, start, target in self._fades
        ]
        by_lane = bytes(map(_scaler(factor), wanted))
        if isinstance(self._lanes, bytes):
            return self._lanes.translate(by_lane.ljust(256, b"\0"))
        return bytes(map(by_lane.__getitem__, self._lanes))

    def next_change(self, now: float) -> float:
        """Return when the levels next need updating: at the next frame, or when a pause ends."""
        moves = [line.still_until(now - delay) + delay for line, delay, _ in self._waves]
        if any(now < fade.ends_at for fade, _, _ in self._fades):
            moves.append(now)
        soonest = min(moves, default=math.inf)
        # Frames fall on one grid, so that chips step together and share a wake-up.
        next_frame = (math.floor(now / FRAME_TIME + 1e-6) + 1) * FRAME_TIME
        return next_frame if soonest <= now + 1e-9 else soonest + 1e-6


def _scaler(factor: float) -> Callable[[float], int]:
    """Return a function that multiplies a fractional PWM level by a factor, and gives a byte.

    It rounds as `scale_table` does for steady levels. With a factor above 1 it keeps the level's
    fraction, which the extra PWM steps can show.
    """
    if factor > 1:
        return lambda level: min(255, round(level * factor))
    return lambda level: max(factor > 0, int(round(level) * factor + 1e-9)) if level >= 0.5 else 0
