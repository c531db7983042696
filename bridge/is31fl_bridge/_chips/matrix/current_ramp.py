"""Changes the global current in steps, so that steady dots keep nearly the same brightness.

A dim breath lowers the current and raises the steady dots' PWM. The two are on different pages. If
each changed in one step, those dots would dip by the whole ratio in between.
"""

import math
from typing import NamedTuple

from ..._lights.render.plan import Frame
from .timing import Abm

_STEP_RATIO = 1.25
# The budget for all steps together is limited, since the breath waits for them.
_MAX_BYTES = 1000
_STEP_OVERHEAD = 30


class CurrentRamp(NamedTuple):
    """The intermediate currents, and the brightness (PWM times current) to keep for each dot."""

    currents: tuple[int, ...] = ()
    steady_dots: tuple[tuple[int, int], ...] = ()  # pairs of a dot's place and its brightness

    def pwm_at(self, gcc: int, base_pwm: bytes) -> bytes:
        """Return `base_pwm`, with steady LEDs adjusted to look the same at global current `gcc`."""
        pwm = bytearray(base_pwm)
        for place, brightness in self.steady_dots:
            pwm[place] = min(255, brightness // gcc)
        return bytes(pwm)


def plan_current_ramp(old: Frame[int, Abm] | None, new: Frame[int, Abm]) -> CurrentRamp:
    """Plan small steps from the old frame's global current to the new frame's.

    The current and the PWM that makes up for it are separate writes, so in one large step steady
    LEDs would dip between the two. The result is empty if none would dip.
    """
    if old is None or not (old.program or new.program) or not (old.drive and new.drive):
        return CurrentRamp()
    if old.drive == new.drive:
        return CurrentRamp()
    programs = [frame.program for frame in (old, new) if frame.program]
    ratio = new.drive / old.drive
    steady_dots = tuple(
        (place, min(before * old.drive, after * new.drive))
        for place, (before, after) in enumerate(zip(old.pwm, new.pwm, strict=True))
        if before
        and after
        and (after - before) * (ratio - 1) < 0
        and not any(program.modes[place] for program in programs)
    )
    if not steady_dots:
        return CurrentRamp()
    cost = _STEP_OVERHEAD + min(3 * len(steady_dots), len(new.pwm))
    steps = min(math.ceil(abs(math.log(ratio, _STEP_RATIO))), _MAX_BYTES // cost)
    currents = (round(old.drive * ratio ** (step / steps)) for step in range(1, steps))
    return CurrentRamp(tuple(dict.fromkeys(currents)), steady_dots)
