"""Tells the chip from the multiplexers and pressure sensors at its addresses.

Any byte that is written to a multiplexer switches its channels, even a register's number.
What the chip gives at an undefined address is unknown, and may be its random frame memory. So a
device counts as a neighbour only on evidence that random bytes would hardly ever give.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress

from ..._bus import Bus
from ..._util.errors import BusError
from ..shared.family import Sighting

Signature = Mapping[int, Collection[int]]  # the values that each of some registers may have

_SENSOR_ADDRESSES = (0x76, 0x77)
# The BMP180, BMP280, BME280 and BME680: the ID, and the reset register, which reads 00h.
_SENSORS: tuple[Signature, ...] = ({0xD0: (0x55, 0x56, 0x57, 0x58, 0x60, 0x61), 0xE0: (0x00,)},)
# Their IDs lie where the chip has a frame's random memory.
_SENSORS_ON_FUNCTION_PAGE: tuple[Signature, ...] = (
    {0x00: (0x50, 0x60), 0x02: range(8)},  # the BMP388 and BMP390: the ID, and three error flags
    {0x0D: (0x10, 0x11), 0x08: range(0xC0, 0x100)},  # the DPS310: the ID, and two ready flags
)
# Undefined in the chip. Each differs from the one before in its last two bits.
_PROBES = (0xC5, 0xCA, *range(0xD1, 0xDD))
_CHANNEL_MASKS = (0xFF, 0x0F, 0x07, 0x03)  # the bits that a multiplexer keeps, by its size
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
            self._try_as_multiplexer(channels)
        if self._owed is not None:
            self._bus.read(self._address, self._owed, 1)
            self._owed = None
        self._try_as_sensor(_SENSORS)
        return self._found

    def neighbour_without_marker(self) -> str | None:
        """Look closer at a device that has not kept the marker, with the function page selected."""
        if not self.neighbour():
            self._try_as_sensor(_SENSORS_ON_FUNCTION_PAGE)
        return self._found

    def _try_as_multiplexer(self, channels: int) -> None:
        """Find out whether the device repeats the bytes that it is sent.

        Every probe switches channels, so two are enough where whole bytes come back as they
        should. Where the other bits change, as interrupt flags do, it takes all of them.
        """
        echoes = {}
        for probe in _PROBES:
            echo = self._echo(probe)
            if echo is None or (echo ^ probe) & min(_CHANNEL_MASKS):
                return
            echoes[probe] = echo
            exact = len(echoes) == 2 and _only_channels_change(channels, echoes)
            if exact and self._echo(channels) == channels:
                break
        else:
            self._owed = channels
        self._found = "a multiplexer"

    def _try_as_sensor(self, signatures: Iterable[Signature]) -> None:
        may_be_one = self._found is None and self._address in _SENSOR_ADDRESSES
        if may_be_one and any(map(self._matches, signatures)):
            self._found = "a pressure sensor"

    def _matches(self, signature: Signature) -> bool:
        return all(self._read(register) in values for register, values in signature.items())

    def _echo(self, value: int) -> int | None:
        self._read(value)
        return self._listen()

    def _listen(self) -> int | None:
        return _if_answered(lambda: self._bus.listen(self._address))

    def _read(self, register: int) -> int | None:
        return _if_answered(lambda: self._bus.read(self._address, register, 1)[0])


def _only_channels_change(before: int, echoes: Mapping[int, int]) -> bool:
    return any(
        all(echo == probe & mask | before & ~mask for probe, echo in echoes.items())
        for mask in _CHANNEL_MASKS
    )


def _if_answered(read: Callable[[], int]) -> int | None:
    """Those neighbours refuse no read, but the chip may while it runs."""
    for _ in range(_TRIES):
        with suppress(BusError):
            return read()
    return None
