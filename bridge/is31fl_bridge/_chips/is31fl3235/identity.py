"""Tells these write-only chips from other devices at their addresses, as far as possible."""

from contextlib import suppress
from dataclasses import replace

from ..._bus import Bus
from ..._util.clock import SYSTEM_CLOCK, Clock
from ..._util.errors import BusError
from ..shared.family import ProbeResult
from ..shared.write_only import probe_by_empty_write

EEPROM_ADDRESS = 0x54  # The SN3218's address is also used by EEPROMs.
_OLED_ADDRESSES = (0x3C, 0x3D)
_READ_TRIES = 3
_WRITE_CYCLE = 0.006  # An EEPROM does not answer while it stores a write.


def answers_reads(bus: Bus, address: int, clock: Clock = SYSTEM_CLOCK) -> bool:
    """Return whether the device answers a read, which an EEPROM does and an SN3218 does not."""
    for attempt in range(_READ_TRIES):
        clock.sleep(_WRITE_CYCLE * bool(attempt))
        with suppress(BusError):
            bus.read(address, 0, 1)
            return True
    return False


def probe(bus: Bus, address: int) -> ProbeResult:
    """Find out, without changing the device, whether a chip of this family may be at an address."""
    if address == EEPROM_ADDRESS and answers_reads(bus, address):
        # Send no empty write, since that corrupts some EEPROMs.
        return ProbeResult(answers=True)
    note = "or an OLED display, which answers the same" if address in _OLED_ADDRESSES else ""
    return replace(probe_by_empty_write(bus, address), note=note)
