"""The one chip here with an ID register. It holds the chip's own address, in 8 bits."""

from ..._bus import Bus
from ..._util.errors import BusError
from ..shared.family import Sighting
from .registers import IDENTITY


def is_this_chip(bus: Bus, address: int) -> bool:
    """Only reads: a write at these addresses can lock a memory module's EEPROM for good."""
    return bus.read(address, IDENTITY, 1)[0] == address << 1


def recognise(bus: Bus, address: int) -> Sighting:
    try:
        fits = is_this_chip(bus, address)
    except BusError:
        return Sighting(answers=False)
    return Sighting(answers=True, fits=fits, note="" if fits else "its ID is not an LED driver's")
