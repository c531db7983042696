"""Tells a matrix chip from a memory, such as an EEPROM, which uses the same addresses.

A memory with any content is detected by reading. Only a write can tell an empty memory from a chip.
That write has no effect on a chip, and is undone on a memory.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from ..._bus import Bus
from ..._util.clock import SYSTEM_CLOCK, Clock
from ..._util.errors import BusError
from ..shared.family import ProbeResult
from ..shared.paging import COMMAND, LOCK, UNLOCKED
from .registers import FIRST_SLOT, FUNCTION_PAGE, OPEN, PWM_PAGE, RESET, STATUS

T = TypeVar("T")

# These are all registers but the lock, the status, the fault tables, and the one whose read resets
# the chip.
_READ_AS_ZERO = (
    range(RESET),
    range(RESET + 1, OPEN),
    range(0x48, STATUS),
    range(STATUS + 1, LOCK),
    range(LOCK + 1, 0x100),
)
_ALL_FLAGS = 0x1F
_WRITE_CYCLE = 0.005  # A memory does not answer while it stores a write.
_CYCLE_TRIES = 8
_RECHECK_INTERVAL = 30.0
_PROBE = 0x02  # A chip takes this as a valid time code.


class MemoryGuard:
    """A check that the device at an address is not a memory.

    It caches its result, so retries neither wear out a memory nor fill the bus.
    """

    def __init__(self, bus: Bus, address: int, clock: Clock = SYSTEM_CLOCK) -> None:
        self._bus = bus
        self._address = address
        self._clock = clock
        self._memory_until = -math.inf
        # A large memory returns a different part of its content at each check.
        self._had_content = False
        self._undo_writes: list[tuple[int, bytes]] = []  # the writes that undo a probe

    def is_memory(self) -> bool:
        """Return whether the device behaves like an EEPROM. Raise `BusError` if it is absent."""
        try:
            self._undo_probe()
            lock = self._read(LOCK)[0]
        except BusError:
            # What answers next may be another device.
            self._memory_until = -math.inf
            self._had_content = False
            raise
        now = self._clock.monotonic()
        if now < self._memory_until:
            return True
        if lock not in (0, UNLOCKED) or self._has_content():
            self._memory_until = now + _RECHECK_INTERVAL
            self._had_content = True
        elif self._stores_writes(lock):
            self._memory_until = math.inf
        return now < self._memory_until

    def _has_content(self) -> bool:
        """Return whether any register holds a value that an LED chip would not give."""
        if any(any(self._read_if_allowed(part.start, len(part))) for part in _READ_AS_ZERO):
            return True
        return self._read_if_allowed(STATUS, 1)[0] > _ALL_FLAGS

    def _read_if_allowed(self, register: int, count: int) -> bytes:
        """Read registers, and return zeros if the device refuses twice but still answers.

        A memory refuses no read, but a chip may refuse reads of its write-only registers.
        """
        for _ in range(2):
            try:
                return self._read(register, count)
            except BusError:
                self._read(LOCK)
        return bytes(count)

    def _stores_writes(self, lock: int) -> bool:
        """Return whether the device stores a page select as data, like an EEPROM, and undo it."""
        try:
            # A chip takes the undo writes as a page select, should this probe be interrupted.
            self._undo_writes = [(LOCK, bytes([UNLOCKED])), (COMMAND, b"\0"), (LOCK, bytes([lock]))]
            self._write(LOCK, bytes([UNLOCKED]))
            lock_reads_back = self._retry(self._read, LOCK)[0] == UNLOCKED
            self._write(COMMAND, bytes([PWM_PAGE]))
            still_open = self._retry(self._read, LOCK)[0] == UNLOCKED
            if still_open and self._read_if_allowed(COMMAND, 1)[0] == PWM_PAGE:
                return True
            self._undo_writes = []
            return not lock_reads_back and (self._had_content or self._has_long_addresses())
        finally:
            self._undo_probe()

    def _has_long_addresses(self) -> bool:
        """Return whether the device is an EEPROM or other memory with two-byte addresses.

        Such a memory takes the earlier test writes as addresses, so it has stored nothing so far.
        """
        if self._bus.max_write < 2:
            return False  # Single-byte writes can never store anything in such a memory.
        select = [(LOCK, bytes([UNLOCKED])), (COMMAND, bytes([FUNCTION_PAGE]))]

        def read_cell() -> int:
            self._write(FIRST_SLOT, b"\0")
            return self._read_if_allowed(FIRST_SLOT, 1)[0]

        for register, data in select:
            self._write(register, data)
        if read_cell():
            return True
        self._undo_writes = [*select, (FIRST_SLOT, b"\0\0")]
        self._write(FIRST_SLOT, bytes([0, _PROBE]))
        return read_cell() == _PROBE

    def _undo_probe(self) -> None:
        """Restore any bytes that a test changed in an EEPROM, and wait until it answers."""
        if self._undo_writes:
            for register, data in self._undo_writes:
                self._write(register, data)
            self._undo_writes = []
            self._retry(self._read, LOCK)

    def _read(self, register: int, count: int = 1) -> bytes:
        return self._bus.read(self._address, register, count)

    def _write(self, register: int, data: bytes) -> None:
        self._retry(self._bus.write, self._address, register, data)

    def _retry(self, transfer: Callable[..., T], *arguments: object) -> T:
        """Make a transfer, retrying for as long as a memory may be busy storing a write."""
        for _ in range(_CYCLE_TRIES - 1):
            try:
                return transfer(*arguments)
            except BusError:
                self._clock.sleep(_WRITE_CYCLE)
        return transfer(*arguments)


def probe(bus: Bus, address: int) -> ProbeResult:
    """Find out whether a device answers at an address, and whether it may be a matrix chip."""
    try:
        is_memory = MemoryGuard(bus, address).is_memory()
    except BusError:
        return ProbeResult(answers=False)
    note = "reads like an EEPROM or a monitor, not an LED driver" if is_memory else ""
    return ProbeResult(answers=True, fits=not is_memory, note=note)
