"""Keeps the current limit while a frame is written, on a chip that shows each byte at once."""

from itertools import accumulate
from operator import sub

from ..._lights.render.plan import Load

_ALLOWED = 1.1  # or a stream at the limit would be written twice for a few milliamps


def steps_to(new: bytes, old: bytes, load: Load | None, first: int = 0) -> tuple[bytes, ...]:
    """The PWM to write, in turn. Old dots go dark first, if they and the new are too much.

    A write begins at the dot `first`, and wraps round.
    """
    if load is None or (before := load(old)) + load(new) <= _ALLOWED:
        return (new,)
    ahead, behind = new[first:] + new[:first], old[first:] + old[:first]
    rises = list(accumulate(map(sub, ahead, behind), initial=0))
    written = rises.index(max(rises))
    worst, back = ahead[:written] + behind[written:], len(new) - first
    if load(worst[back:] + worst[:back]) > _ALLOWED * max(1, before):
        return bytes(map(min, old, new)), new
    return (new,)
