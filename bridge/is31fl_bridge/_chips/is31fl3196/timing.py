"""The times that the one-shot engine can run, and their registers."""

from bisect import bisect
from typing import NamedTuple

from ..._lights.model.breath import Times
from ..shared.timing import doubling_table, nearest

_STEP = 0.26
_T0 = 0x11
_T1_TO_T3 = 0x1A
_T4 = 0x1D
_ONE_SHOT_RAMPS = {0.0001: 7, **doubling_table(_STEP, 5)}
_ONE_SHOT_HOLDS = {0.0: 0, **doubling_table(_STEP, 7, 1)}
_ONE_SHOT_WAITS = {
    round(_STEP * count * 2**power, 4): power << 4 | count
    for power in (3, 2, 1, 0)
    for count in range(16)
}
_WAITS = sorted(_ONE_SHOT_WAITS)


def one_shot_wait(seconds: float) -> float:
    """Return the nearest wait (T0) or rest (T4) that a 3196A can run."""
    after = max(1, bisect(_WAITS, seconds))
    return min(_WAITS[after - 1 : after + 1], key=lambda each: abs(each - seconds))


def longest_wait_within(seconds: float) -> float:
    """Return the longest wait (T0) that a 3196A can run within `seconds`."""
    return _WAITS[max(0, bisect(_WAITS, seconds) - 1)]


def one_shot_times(wanted: Times) -> Times:
    """Return the breath times nearest to `wanted` that a 3196A can run.

    Its fall must equal its rise, or twice that.
    """

    def worst_error(ramps: tuple[float, float]) -> float:
        return max(
            abs(real - asked) / (asked + 0.001)
            for real, asked in zip(ramps, (wanted.rise, wanted.fall), strict=True)
        )

    pairs = [(rise, rise * factor) for rise in _ONE_SHOT_RAMPS for factor in (1, 2)]
    rise, fall = min(pairs, key=worst_error)
    return Times(rise, nearest(_ONE_SHOT_HOLDS, wanted.hold), fall, one_shot_wait(wanted.rest))


class OneShotGroup(NamedTuple):
    """The breath of three outputs. They share their ramps, but each has its own T0 and T4."""

    times: tuple[Times, ...]  # from `one_shot_times`
    delays: tuple[float, ...] = (0, 0, 0)  # from `one_shot_wait`
    stop_lit: bool | None = None  # stop at the next T2 (True) or T4 (False)


def one_shot_registers(number: int, group: OneShotGroup) -> dict[int, int]:
    """Return the time registers' values, by address, for group 0 or 1 of three outputs."""
    rise, hold, fall, _ = group.times[0]
    ramps = (fall > rise) << 7 | _ONE_SHOT_HOLDS[hold] << 4 | _ONE_SHOT_RAMPS[rise]
    first = 3 * number
    return {
        **{_T0 + place: _ONE_SHOT_WAITS[delay] for place, delay in enumerate(group.delays, first)},
        _T1_TO_T3 + number: ramps,
        **{
            _T4 + place: _ONE_SHOT_WAITS[times.rest]
            for place, times in enumerate(group.times, first)
        },
    }


class OneShot(NamedTuple):
    """The engine's program: each group's breath, or None for a steady group."""

    epoch: object  # The engine restarts whenever this is a different object.
    groups: tuple[OneShotGroup | None, ...]
