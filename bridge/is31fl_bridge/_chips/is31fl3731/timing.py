"""The engine's times. It breathes by fading two equal frames, or blinks a lit and a dark one."""

from typing import NamedTuple

from ..._lights.model.breath import Times
from ..shared.timing import doubling_table, nearest
from .registers import BREATH, BREATHING, FADES, FRAME_DELAY

_FADES = doubling_table(0.026, 8)
_HOLDS = {round(0.011 * steps, 4): steps % 64 for steps in range(1, 65)}
_RESTS = doubling_table(0.0035, 8)


def frame_times(wanted: Times) -> Times:
    """Return the breath times nearest to `wanted` that the chip can run."""
    if not (wanted.rise or wanted.fall):
        half_period = nearest(_HOLDS, (wanted.hold + wanted.rest) / 2)
        return Times(0, half_period, 0, half_period)
    return Times(*map(nearest, (_FADES, _HOLDS, _FADES, _RESTS), wanted))


class FrameBreath(NamedTuple):
    """The engine's program: one breath for the whole frame."""

    epoch: object  # The engine restarts whenever this is a different object.
    times: Times  # from `frame_times`

    @property
    def blinks(self) -> bool:
        """Return whether the breath switches on and off with no fades."""
        return not self.times.rise

    def registers(self) -> dict[int, int]:
        """Return the values of the function registers that run this breath."""
        rise, hold, fall, rest = self.times
        if self.blinks:
            return {FRAME_DELAY: _HOLDS[hold], BREATH: 0}
        return {
            FRAME_DELAY: _HOLDS[hold],
            FADES: _FADES[fall] << 4 | _FADES[rise],
            BREATH: BREATHING | _RESTS[rest],
        }
