"""A copy of a chip's write-only registers, and the cheapest writes that update them."""

import re
from collections.abc import Iterator

# A transaction costs 20 clocks before its data (start, address, register, stop) and a byte 9,
# so it is cheaper to write through a gap of up to two unchanged bytes.
_OVERHEAD_CLOCKS = 20
_BYTE_CLOCKS = 9
_RUN = re.compile(rb"[^\0]+(?:\0{1,2}[^\0]+)*")


def _split(changed: bytes, start: int, stop: int, longest: int) -> list[tuple[int, int]]:
    """Split a run of changed bytes into the cheapest writes of at most `longest` bytes."""
    if 0 not in changed[start:stop]:
        return [(at, min(at + longest, stop)) for at in range(start, stop, longest)]
    places = [at for at in range(start, stop) if changed[at]]
    # best[n] is the cost of writing the first n places, and the place where its last write begins.
    best: list[tuple[int, int]] = [(0, 0)]
    earliest = 0
    for last, at in enumerate(places):
        while at - places[earliest] >= longest:
            earliest += 1
        best.append(
            min(
                (best[first][0] + _OVERHEAD_CLOCKS + _BYTE_CLOCKS * (at - places[first] + 1), first)
                for first in range(earliest, last + 1)
            )
        )
    spans = []
    count = len(places)
    while count:
        first = best[count][1]
        spans.append((places[first], places[count - 1] + 1))
        count = first
    return spans[::-1]


class Shadow:
    """The values last written to one page of registers. An unwritten register is unknown."""

    def __init__(self, size: int) -> None:
        self.values = bytearray(size)
        self._unknown = bytearray(b"\1" * size)

    def forget(self, start: int = 0, stop: int | None = None) -> None:
        """Mark a range of registers as unknown, or all of them."""
        self._unknown[start:stop] = b"\1" * len(self._unknown[start:stop])

    def forget_one(self, register: int) -> None:
        """Mark one register as unknown."""
        self._unknown[register] = 1

    def knows(self, register: int) -> bool:
        """Return whether a register's value on the chip is known."""
        return not self._unknown[register]

    def differs(self, register: int, data: bytes) -> bool:
        """Return whether writing `data` at `register` might change the chip's registers."""
        end = register + len(data)
        return self.values[register:end] != data or 1 in self._unknown[register:end]

    def changes(self, register: int, data: bytes, longest: int) -> Iterator[tuple[int, bytes]]:
        """Record `data` from `register` on, and yield the writes that the chip needs for it.

        Each write is a register and its data. The caller must forget the page if a write fails.
        """
        end = register + len(data)
        stale = int.from_bytes(self.values[register:end]) ^ int.from_bytes(data)
        stale |= int.from_bytes(self._unknown[register:end])
        if not stale:
            return
        self.values[register:end] = data
        self._unknown[register:end] = bytes(len(data))
        changed = stale.to_bytes(len(data))
        for run in _RUN.finditer(changed):
            start, stop = run.span()
            spans = (
                _split(changed, start, stop, longest) if stop - start > longest else [run.span()]
            )
            for first, after_last in spans:
                yield register + first, data[first:after_last]
