"""Tells the chip from the multiplexers and pressure sensors at its addresses.

Any byte that is written to a multiplexer switches its channels, even a register's number.
"""

from collections.abc import Callable
from contextlib import suppress

from ..._bus import Bus
from ..._errors import BusError
from ..shared.family import Sighting

_SENSOR_ADDRESSES = (0x76, 0x77)
_SENSOR_ID, _SENSOR_IDS = 0xD0, (0x55, 0x56, 0x57, 0x58, 0x60, 0x61)  # BMP180 to BME680
_ECHOES = (0xC5, 0xCA)  # unused in the chip. The smallest multiplexer keeps their last two bits
_TRIES = 2


def recognise(bus: Bus, address: int) -> Sighting:
    """Sends no byte, so it cannot tell them apart."""
    answers = bus.touch(address)
    if answers is None:
        answers = _if_answered(lambda: bus.listen(address)) is not None
    sensor = "a pressure sensor, " * (address in _SENSOR_ADDRESSES)
    note = f"or {sensor}a multiplexer or a display, which answer the same"
    return Sighting(answers, fits=answers, note=note, likely=False)


class NeighbourGuard:
    """For an address that the owner has named. It puts a multiplexer's channels back at once."""

    def __init__(self, bus: Bus, address: int) -> None:
        self._bus = bus
        self._address = address
        self._found: str | None = None
        self._owed: int | None = None  # the channels, until they are surely back

    def neighbour(self) -> str | None:
        """What else the device is. The verdict stands while it answers, so it is tried once."""
        channels = self._listen()
        if channels is None:
            self._found = None
        elif self._owed is None and self._found is None:
            self._owed = channels
            if all(self._echoes(value) for value in _ECHOES):
                self._found = "a multiplexer"
            else:
                self._owed = None
        if self._owed is not None:
            self._bus.read(self._address, self._owed, 1)
            self._owed = None
        if self._found is None and self._address in _SENSOR_ADDRESSES:
            first, second = self._read(_SENSOR_ID), self._read(_SENSOR_ID)
            self._found = "a pressure sensor" if first == second and first in _SENSOR_IDS else None
        return self._found

    def _echoes(self, value: int) -> bool:
        self._read(value)
        heard = self._listen()
        return heard is not None and heard & 0x03 == value & 0x03

    def _listen(self) -> int | None:
        return _if_answered(lambda: self._bus.listen(self._address))

    def _read(self, register: int) -> int | None:
        return _if_answered(lambda: self._bus.read(self._address, register, 1)[0])


def _if_answered(read: Callable[[], int]) -> int | None:
    """Those neighbours refuse no read, but the chip may while it runs."""
    for _ in range(_TRIES):
        with suppress(BusError):
            return read()
    return None
