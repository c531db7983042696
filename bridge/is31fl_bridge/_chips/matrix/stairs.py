"""Steps from one global current to another that leave the steady dots' light nearly still.

A dim breath lowers the current and raises the steady dots' PWM. The two are on different pages,
so done in one step each, those dots would dip by the whole ratio in between.
"""

import math
from typing import NamedTuple

from ..._lights.render.plan import Frame
from .timing import Abm

_STEP = 1.25
_BYTES = 1000  # for all steps together, since the breath waits for them
_STEP_OVERHEAD = 30


class Stairs(NamedTuple):
    """The currents on the way, and the light to keep: PWM times current, by dot."""

    currents: tuple[int, ...] = ()
    lights: tuple[tuple[int, int], ...] = ()

    def pwm_at(self, gcc: int, others: bytes) -> bytes:
        pwm = bytearray(others)
        for at, light in self.lights:
            pwm[at] = min(255, light // gcc)
        return bytes(pwm)


def stairs_between(old: Frame[int, Abm] | None, new: Frame[int, Abm]) -> Stairs:
    if old is None or not (old.program or new.program) or not (old.drive and new.drive):
        return Stairs()
    if old.drive == new.drive:
        return Stairs()
    programs = [frame.program for frame in (old, new) if frame.program]
    ratio = new.drive / old.drive
    lights = tuple(
        (at, min(before * old.drive, after * new.drive))
        for at, (before, after) in enumerate(zip(old.pwm, new.pwm, strict=True))
        if before
        and after
        and (after - before) * (ratio - 1) < 0
        and not any(program.modes[at] for program in programs)
    )
    if not lights:
        return Stairs()
    cost = _STEP_OVERHEAD + min(3 * len(lights), len(new.pwm))
    steps = min(math.ceil(abs(math.log(ratio, _STEP))), _BYTES // cost)
    currents = (round(old.drive * ratio ** (step / steps)) for step in range(1, steps))
    return Stairs(tuple(dict.fromkeys(currents)), lights)
