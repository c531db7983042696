"""A record of write-only registers, and the cheapest writes that bring them up to date."""

import re
from collections.abc import Iterator

# A transaction costs 20 clocks before its data (start, address, register, stop) and a byte 9,
# so it is cheaper to write through a gap of up to two unchanged bytes.
_OVERHEAD, _BYTE = 20, 9
_RUN = re.compile(rb"[^\0]+(?:\0{1,2}[^\0]+)*")


def _split(changed: bytes, start: int, stop: int, longest: int) -> list[tuple[int, int]]:
    """The cheapest cover of a run by writes of at most `longest` bytes."""
    if 0 not in changed[start:stop]:
        return [(at, min(at + longest, stop)) for at in range(start, stop, longest)]
    places = [at for at in range(start, stop) if changed[at]]
    best: list[tuple[int, int]] = [
        (0, 0)
    ]  # cost of the first N places; where its last write begins
    earliest = 0
    for last, at in enumerate(places):
        while at - places[earliest] >= longest:
            earliest += 1
        best.append(
            min(
                (best[first][0] + _OVERHEAD + _BYTE * (at - places[first] + 1), first)
                for first in range(earliest, last + 1)
            )
        )
    spans, count = [], len(places)
    while count:
        first = best[count][1]
        spans.append((places[first], places[count - 1] + 1))
        count = first
    return spans[::-1]


class Shadow:
    """One page of registers. A register is unknown until it has been written."""

    def __init__(self, size: int) -> None:
        self.values = bytearray(size)
        self._unknown = bytearray(b"\1" * size)

    def forget(self, start: int = 0, stop: int | None = None) -> None:
        """Count a range of registers as unknown, or all of them."""
        self._unknown[start:stop] = b"\1" * len(self._unknown[start:stop])

    def forget_one(self, register: int) -> None:
        self._unknown[register] = 1

    def knows(self, register: int) -> bool:
        return not self._unknown[register]

    def differs(self, register: int, data: bytes) -> bool:
        end = register + len(data)
        return self.values[register:end] != data or 1 in self._unknown[register:end]

    def changes(self, register: int, data: bytes, longest: int) -> Iterator[tuple[int, bytes]]:
        """The writes that give `data` from `register` on. Forget the page if one of them fails."""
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
            for first, past in spans:
                yield register + first, data[first:past]
