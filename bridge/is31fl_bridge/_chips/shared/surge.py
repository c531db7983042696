"""Keeps to the current limit while a frame is written to a chip that shows each byte at once."""

from itertools import accumulate
from operator import sub

from ..._lights.render.plan import Load

# The load may briefly reach this share of the limit. Without the margin, each frame of a stream at
# the limit would be written twice to save a few milliamps.
_MAX_LOAD = 1.1


def pwm_steps(new: bytes, old: bytes, load: Load | None, first: int = 0) -> tuple[bytes, ...]:
    """Return the PWM frames to write, in order, to reach `new` within the current limit.

    If a half-written frame would draw too much current, an extra frame first dims the dots that get
    darker than in `old`. A write begins at the dot `first`, and wraps around.
    """
    if load is None or (old_load := load(old)) + load(new) <= _MAX_LOAD:
        return (new,)
    new_rotated = new[first:] + new[:first]
    old_rotated = old[first:] + old[:first]
    rises = list(accumulate(map(sub, new_rotated, old_rotated), initial=0))
    written = rises.index(max(rises))
    worst = new_rotated[:written] + old_rotated[written:]
    rotation = len(new) - first
    if load(worst[rotation:] + worst[:rotation]) > _MAX_LOAD * max(1, old_load):
        return bytes(map(min, old, new)), new
    return (new,)
