"""The times that the one-shot engine can run, and their registers."""

from typing import NamedTuple

from ..._lights.breath import Times
from ..shared.timing import doubling, nearest

ONE_SHOT_STEP = 0.26
_T0, _T1_TO_T3, _T4 = 0x11, 0x1A, 0x1D
_ONE_SHOT_RAMPS = {0.0001: 7, **doubling(ONE_SHOT_STEP, 5)}
_ONE_SHOT_HOLDS = {0.0: 0, **doubling(ONE_SHOT_STEP, 7, 1)}
_ONE_SHOT_WAITS = {
    round(ONE_SHOT_STEP * count * 2**power, 4): power << 4 | count
    for power in (3, 2, 1, 0)
    for count in range(16)
}


def one_shot_wait(seconds: float) -> float:
    """The nearest T0 or T4 that a 3196A can run."""
    return nearest(_ONE_SHOT_WAITS, seconds)


def one_shot_times(wanted: Times) -> Times:
    """The nearest times that a 3196A can run. Its fall is its rise, or twice that."""

    def worst_error(ramps: tuple[float, float]) -> float:
        return max(
            abs(real - asked) / (asked + 0.001)
            for real, asked in zip(ramps, (wanted.rise, wanted.fall), strict=True)
        )

    pairs = [(rise, rise * factor) for rise in _ONE_SHOT_RAMPS for factor in (1, 2)]
    rise, fall = min(pairs, key=worst_error)
    return Times(rise, nearest(_ONE_SHOT_HOLDS, wanted.hold), fall, one_shot_wait(wanted.rest))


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


def one_shot_registers(number: int, group: OneShotGroup) -> dict[int, int]:
    """The time registers of a 3196A's group, which is numbered from 0."""
    registers = {_T0 + 3 * number + at: code for at, code in enumerate(group.delay_registers())}
    registers[_T1_TO_T3 + number] = group.ramp_register()
    return registers | {_T4 + 3 * number + at: group.rest_register() for at in range(3)}


class OneShot(NamedTuple):
    """The engine's program."""

    epoch: object  # the engine restarts when this is another object than before
    groups: tuple[OneShotGroup | None, ...]
