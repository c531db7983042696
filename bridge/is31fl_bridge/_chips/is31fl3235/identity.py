"""Tells these chips from their neighbours, as far as that goes for chips that cannot be read."""

from contextlib import suppress

from ..._bus import Bus
from ..._util.clock import SYSTEM_CLOCK, Clock
from ..._util.errors import BusError
from ..shared.family import Sighting
from ..shared.write_only import knock

AMONG_MEMORIES = 0x54
_OLED_ADDRESSES = (0x3C, 0x3D)
_READ_TRIES, _WRITE_CYCLE = 3, 0.006  # a memory answers nothing while it stores a write


def answers_reads(bus: Bus, address: int, clock: Clock = SYSTEM_CLOCK) -> bool:
    """A memory does, and an SN3218 does not."""
    for attempt in range(_READ_TRIES):
        clock.sleep(_WRITE_CYCLE * bool(attempt))
        with suppress(BusError):
            bus.read(address, 0, 1)
            return True
    return False


def recognise(bus: Bus, address: int) -> Sighting:
    if address == AMONG_MEMORIES and answers_reads(bus, address):
        return Sighting(answers=True)  # and gets no empty write, which corrupts some memories
    note = "or an OLED display, which answers the same" if address in _OLED_ADDRESSES else ""
    return knock(bus, address)._replace(note=note)
