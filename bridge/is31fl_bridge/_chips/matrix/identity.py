"""Tells a matrix chip from a memory, which lives at the same addresses.

A memory with any content is found by reading. Only a write tells an empty one from a chip, so
that write means nothing to a chip, and is taken back from a memory.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from ..._bus import Bus
from ..._util.clock import SYSTEM_CLOCK, Clock
from ..._util.errors import BusError
from ..shared.family import Sighting
from ..shared.paging import COMMAND, LOCK, UNLOCKED
from .registers import FIRST_SLOT, FUNCTION_PAGE, OPEN, PWM_PAGE, RESET, STATUS

T = TypeVar("T")

# All but the lock, the status, the fault tables, and the register whose read resets the chip.
_READ_AS_ZERO = (
    range(RESET),
    range(RESET + 1, OPEN),
    range(0x48, STATUS),
    range(STATUS + 1, LOCK),
    range(LOCK + 1, 0x100),
)
_ALL_FLAGS = 0x1F
_WRITE_CYCLE, _CYCLE_TRIES = 0.005, 8  # a memory answers nothing while it stores a write
_LOOK_AGAIN = 30.0
_PROBE = 0x02  # a valid time code to a chip


class MemoryGuard:
    """Keeps its verdict, so that retries neither wear a memory nor fill the bus."""

    def __init__(self, bus: Bus, address: int, clock: Clock = SYSTEM_CLOCK) -> None:
        self._bus = bus
        self._address = address
        self._clock = clock
        self._memory_until = -math.inf
        self._had_content = False  # a large memory shows another part of itself at each look
        self._owed: list[tuple[int, bytes]] = []  # the writes that take a trial back

    def is_memory(self) -> bool:
        try:
            self._take_back()
            lock = self._read(LOCK)[0]
        except BusError:
            # What answers next may be another device.
            self._memory_until, self._had_content = -math.inf, False
            raise
        now = self._clock.monotonic()
        if now < self._memory_until:
            return True
        if lock not in (0, UNLOCKED) or self._has_content():
            self._memory_until, self._had_content = now + _LOOK_AGAIN, True
        elif self._stores_writes(lock):
            self._memory_until = math.inf
        return now < self._memory_until

    def _has_content(self) -> bool:
        if any(any(self._read_if_allowed(part.start, len(part))) for part in _READ_AS_ZERO):
            return True
        return self._read_if_allowed(STATUS, 1)[0] > _ALL_FLAGS

    def _read_if_allowed(self, register: int, count: int) -> bytes:
        """A memory refuses no read, but a chip may refuse those of its write-only registers."""
        for _ in range(2):
            try:
                return self._read(register, count)
            except BusError:
                self._read(LOCK)
        return bytes(count)

    def _stores_writes(self, lock: int) -> bool:
        try:
            # In an order that a chip takes as a page select, should this be cut short.
            self._owed = [(LOCK, bytes([UNLOCKED])), (COMMAND, b"\0"), (LOCK, bytes([lock]))]
            self._write(LOCK, bytes([UNLOCKED]))
            lock_reads_back = self._patiently(self._read, LOCK)[0] == UNLOCKED
            self._write(COMMAND, bytes([PWM_PAGE]))
            still_open = self._patiently(self._read, LOCK)[0] == UNLOCKED
            if still_open and self._read_if_allowed(COMMAND, 1)[0] == PWM_PAGE:
                return True
            self._owed = []
            return not lock_reads_back and (self._had_content or self._has_long_addresses())
        finally:
            self._take_back()

    def _has_long_addresses(self) -> bool:
        """A larger memory takes two bytes as an address, so it has stored nothing so far."""
        if self._bus.max_write < 2:
            return False  # and never will
        select = [(LOCK, bytes([UNLOCKED])), (COMMAND, bytes([FUNCTION_PAGE]))]

        def read_cell() -> int:
            self._write(FIRST_SLOT, b"\0")
            return self._read_if_allowed(FIRST_SLOT, 1)[0]

        for register, data in select:
            self._write(register, data)
        if read_cell():
            return True
        self._owed = [*select, (FIRST_SLOT, b"\0\0")]
        self._write(FIRST_SLOT, bytes([0, _PROBE]))
        return read_cell() == _PROBE

    def _take_back(self) -> None:
        if self._owed:
            for register, data in self._owed:
                self._write(register, data)
            self._owed = []
            self._patiently(self._read, LOCK)

    def _read(self, register: int, count: int = 1) -> bytes:
        return self._bus.read(self._address, register, count)

    def _write(self, register: int, data: bytes) -> None:
        self._patiently(self._bus.write, self._address, register, data)

    def _patiently(self, transfer: Callable[..., T], *arguments: object) -> T:
        for _ in range(_CYCLE_TRIES - 1):
            try:
                return transfer(*arguments)
            except BusError:
                self._clock.sleep(_WRITE_CYCLE)
        return transfer(*arguments)


def recognise(bus: Bus, address: int) -> Sighting:
    try:
        memory = MemoryGuard(bus, address).is_memory()
    except BusError:
        return Sighting(answers=False)
    note = "reads like an EEPROM or a monitor, not an LED driver" if memory else ""
    return Sighting(answers=True, fits=not memory, note=note)
