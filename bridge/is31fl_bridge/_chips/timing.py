"""The times that the breathing engines can run, and their register codes."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from .models import Frequency

ABM_SLOTS = 3
ABM_MAX_LOOPS = 4095
_ABM_STEP = 0.21
ONE_SHOT_STEP = 0.26


class Times(NamedTuple):
    """The four phases of a breath, in seconds: T1 to T4 in the datasheets."""

    rise: float
    hold: float
    fall: float
    rest: float


def _nearest(table: Mapping[float, int], seconds: float) -> float:
    return min(table, key=lambda each: abs(each - seconds))


def _doubling(step: float, count: int, first_code: int = 0) -> dict[float, int]:
    return {round(step * 2**power, 4): first_code + power for power in range(count)}


@cache
def _abm_tables(frequency: Frequency) -> tuple[dict[float, int], ...]:
    step = _ABM_STEP * frequency.time_scale
    ramp = _doubling(step, 8)
    # The 3723's datasheet forbids T4 = 0 at the fast frequency; the 3736A is taken to match.
    no_rest = {0.0: 0} if frequency.time_scale >= 1 else {}
    return ramp, {0.0: 0, **_doubling(step, 8, 1)}, ramp, {**no_rest, **_doubling(step, 10, 1)}


def abm_times(wanted: Times, frequency: Frequency) -> Times:
    """The nearest times that a matrix chip can run."""
    return Times(*map(_nearest, _abm_tables(frequency), wanted))


class AbmSlot(NamedTuple):
    """One of a matrix chip's three breaths."""

    times: Times  # from `abm_times`
    begin: int = 0  # the first phase, from 0 for T1
    loops: int = 0  # 0 is endless
    end_lit: bool = False

    def registers(self, frequency: Frequency) -> bytes:
        t1, t2, t3, t4 = map(dict.__getitem__, _abm_tables(frequency), self.times)
        loop = self.end_lit << 6 | self.begin << 4 | self.loops >> 8
        return bytes([t1 << 5 | t2 << 1, t3 << 5 | t4 << 1, loop, self.loops & 0xFF])


_ONE_SHOT_RAMPS = {0.0001: 7, **_doubling(ONE_SHOT_STEP, 5)}
_ONE_SHOT_HOLDS = {0.0: 0, **_doubling(ONE_SHOT_STEP, 7, 1)}
_ONE_SHOT_WAITS = {
    round(ONE_SHOT_STEP * count * 2**power, 4): power << 4 | count
    for power in (3, 2, 1, 0)
    for count in range(16)
}


def one_shot_wait(seconds: float) -> float:
    """The nearest T0 or T4 that a 3196A can run."""
    return _nearest(_ONE_SHOT_WAITS, seconds)


def one_shot_times(wanted: Times) -> Times:
    """The nearest times that a 3196A can run. Its fall is its rise, or twice that."""

    def worst_error(ramps: tuple[float, float]) -> float:
        return max(
            abs(real - asked) / (asked + 0.001)
            for real, asked in zip(ramps, (wanted.rise, wanted.fall), strict=True)
        )

    pairs = [(rise, rise * factor) for rise in _ONE_SHOT_RAMPS for factor in (1, 2)]
    rise, fall = min(pairs, key=worst_error)
    return Times(rise, _nearest(_ONE_SHOT_HOLDS, wanted.hold), fall, one_shot_wait(wanted.rest))


class OneShotGroup(NamedTuple):
    """The breath of one of a 3196A's two groups of three outputs."""

    times: Times  # from `one_shot_times`
    delays: tuple[float, ...] = (0, 0, 0)  # from `one_shot_wait`
    stop_lit: bool | None = None  # stop at the next T2 (True) or T4 (False)

    def ramp_register(self) -> int:
        rise, hold, fall, _ = self.times
        return (fall > rise) << 7 | _ONE_SHOT_HOLDS[hold] << 4 | _ONE_SHOT_RAMPS[rise]

    def rest_register(self) -> int:
        return _ONE_SHOT_WAITS[self.times.rest]

    def delay_registers(self) -> bytes:
        return bytes(_ONE_SHOT_WAITS[delay] for delay in self.delays)
