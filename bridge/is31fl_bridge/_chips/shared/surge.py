"""Keeps the current limit while a frame is written, on a chip that shows each byte at once."""

from ..._lights.plan import Load

_STRIDE = 16
_ALLOWED = 1.1  # or a stream at the limit would be written twice for a few milliamps


def steps_to(new: bytes, old: bytes, load: Load | None, first: int = 0) -> tuple[bytes, ...]:
    """The PWM to write, in turn. Old dots go dark first, if they and the new are too much.

    A write begins at the dot `first`, and wraps round.
    """
    if load is None or (before := load(old)) + load(new) <= _ALLOWED:
        return (new,)
    halfway, most = bytearray(old), _ALLOWED * max(1, before)
    for start, stop in ((first, len(new)), (0, first)):
        for at in range(start, stop, _STRIDE):
            part = slice(at, min(at + _STRIDE, stop))
            if halfway[part] != new[part]:
                halfway[part] = new[part]
                if load(bytes(halfway)) > most:
                    return bytes(map(min, old, new)), new
    return (new,)
