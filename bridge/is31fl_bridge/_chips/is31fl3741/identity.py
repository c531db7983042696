"""Identifies the chip by its ID register, which holds the chip's own address in 8-bit form."""

from ..._bus import Bus
from ..._util.errors import BusError
from ..shared.family import ProbeResult
from .registers import IDENTITY


def has_chip_id(bus: Bus, address: int) -> bool:
    """Return whether the device's ID register matches its address.

    This only reads, since a write at these addresses can permanently lock a memory module's EEPROM.
    """
    return bus.read(address, IDENTITY, 1)[0] == address << 1


def probe(bus: Bus, address: int) -> ProbeResult:
    """Find out whether a chip of this family is at an address, by reading its ID register."""
    try:
        fits = has_chip_id(bus, address)
    except BusError:
        return ProbeResult(answers=False)
    return ProbeResult(
        answers=True, fits=fits, note="" if fits else "its ID is not an LED driver's"
    )
