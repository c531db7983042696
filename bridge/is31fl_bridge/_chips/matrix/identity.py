"""Tells a matrix chip from a memory, which lives at the same addresses."""

from ..._bus import Bus
from ..._errors import BusError
from ..shared.family import Sighting
from ..shared.paging import LOCK, UNLOCKED

_UNDEFINED = 0xC0


def is_memory(bus: Bus, address: int) -> bool:
    lock, undefined = (bus.read(address, register, 1)[0] for register in (LOCK, _UNDEFINED))
    return lock not in (0, UNLOCKED) or undefined != 0


def recognise(bus: Bus, address: int) -> Sighting:
    try:
        memory = is_memory(bus, address)
    except BusError:
        return Sighting(answers=False)
    note = "reads like an EEPROM or a monitor, not an LED driver" if memory else ""
    return Sighting(answers=True, fits=not memory, note=note)
