"""Breath times. The chip plays two equal frames with fades, or blinks a lit and a dark one."""

from typing import NamedTuple

from ..._lights.model.breath import Times
from ..shared.timing import doubling, nearest
from .registers import BREATH, BREATHING, FADES, FRAME_DELAY

_FADES = doubling(0.026, 8)
_HOLDS = {round(0.011 * steps, 4): steps % 64 for steps in range(1, 65)}
_RESTS = doubling(0.0035, 8)


def frame_times(wanted: Times) -> Times:
    """The nearest times that the chip can run."""
    if not (wanted.rise or wanted.fall):
        each = nearest(_HOLDS, (wanted.hold + wanted.rest) / 2)
        return Times(0, each, 0, each)
    return Times(*map(nearest, (_FADES, _HOLDS, _FADES, _RESTS), wanted))


class Play(NamedTuple):
    """The engine's program."""

    epoch: object  # the engine restarts when this is another object than before
    times: Times  # from `frame_times`

    @property
    def blinks(self) -> bool:
        return not self.times.rise

    def registers(self) -> dict[int, int]:
        rise, hold, fall, rest = self.times
        if self.blinks:
            return {FRAME_DELAY: _HOLDS[hold], BREATH: 0}
        return {
            FRAME_DELAY: _HOLDS[hold],
            FADES: _FADES[fall] << 4 | _FADES[rise],
            BREATH: BREATHING | _RESTS[rest],
        }
