"""Tells the chip from the multiplexers and pressure sensors that share its addresses.

Any byte that is written to a multiplexer switches its channels, even a register number. What the
chip returns from an undefined register is unknown, and may be its random frame memory. So a device
counts as one of these neighbours only on evidence that random bytes would hardly ever give.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress

from ..._bus import Bus
from ..._util.errors import BusError
from ..shared.family import ProbeResult

Signature = Mapping[int, Collection[int]]  # the values that each of some registers may have

_SENSOR_ADDRESSES = (0x76, 0x77)
# The BMP180, BMP280, BME280 and BME680: the ID, and the reset register, which reads 00h.
_SENSORS: tuple[Signature, ...] = ({0xD0: (0x55, 0x56, 0x57, 0x58, 0x60, 0x61), 0xE0: (0x00,)},)
# These sensors' IDs are at registers where a frame page of the chip has random memory.
_SENSORS_ON_FUNCTION_PAGE: tuple[Signature, ...] = (
    {0x00: (0x50, 0x60), 0x02: range(8)},  # the BMP388 and BMP390: the ID, and three error flags
    {0x0D: (0x10, 0x11), 0x08: range(0xC0, 0x100)},  # the DPS310: the ID, and two ready flags
)
# These registers are undefined on the chip. Each differs from the previous in its last two bits.
_PROBES = (0xC5, 0xCA, *range(0xD1, 0xDD))
_CHANNEL_MASKS = (0xFF, 0x0F, 0x07, 0x03)  # the bits that a multiplexer keeps, by its size
_TRIES = 2


def probe(bus: Bus, address: int) -> ProbeResult:
    """Find out whether any device answers at an address, without sending it a byte.

    This cannot tell the chip from the multiplexers and sensors that use the same addresses.
    """
    answers = bus.touch(address)
    if answers is None:
        answers = _try_read(lambda: bus.listen(address)) is not None
    sensor = "a pressure sensor, " * (address in _SENSOR_ADDRESSES)
    note = f"or {sensor}a multiplexer or a display, which answer the same"
    return ProbeResult(answers=answers, fits=answers, note=note, likely=False)


class NeighbourGuard:
    """A check that the device at a configured address is not a multiplexer or a sensor.

    The check switches a multiplexer's channels, and restores them at once.
    """

    def __init__(self, bus: Bus, address: int) -> None:
        self._bus = bus
        self._address = address
        self._found: str | None = None
        # A multiplexer's channels are kept here until they are surely restored.
        self._channels_to_restore: int | None = None

    def neighbour(self) -> str | None:
        """Return "a multiplexer" or "a pressure sensor", or None if the device may be the chip.

        A positive result is kept for as long as the device answers, so the device is probed only
        once.
        """
        channels = self._listen()
        if channels is None:
            self._found = None
        elif self._channels_to_restore is None and self._found is None:
            self._try_as_multiplexer(channels)
        if self._channels_to_restore is not None:
            self._bus.read(self._address, self._channels_to_restore, 1)
            self._channels_to_restore = None
        self._try_as_sensor(_SENSORS)
        return self._found

    def neighbour_without_marker(self) -> str | None:
        """Return the same as `neighbour`, but try the ID registers of more sensors.

        This is for a device that did not read back a value written to it. The function page must be
        selected.
        """
        if not self.neighbour():
            self._try_as_sensor(_SENSORS_ON_FUNCTION_PAGE)
        return self._found

    def _try_as_multiplexer(self, channels: int) -> None:
        """Record the device as a multiplexer if it echoes the bytes that it is sent.

        Every byte switches a multiplexer's channels, so the test stops after two if whole bytes
        come back as expected. If the other bits change, as interrupt flags do, all the test bytes
        are needed.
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
            self._channels_to_restore = channels
        self._found = "a multiplexer"

    def _try_as_sensor(self, signatures: Iterable[Signature]) -> None:
        """Record the device as a pressure sensor if its registers match one of these sensors."""
        may_be_sensor = self._found is None and self._address in _SENSOR_ADDRESSES
        if may_be_sensor and any(map(self._matches, signatures)):
            self._found = "a pressure sensor"

    def _matches(self, signature: Signature) -> bool:
        return all(self._read(register) in values for register, values in signature.items())

    def _echo(self, value: int) -> int | None:
        """Send one byte, and return the byte that a plain read then gives."""
        self._read(value)
        return self._listen()

    def _listen(self) -> int | None:
        """Read one byte without sending a register number."""
        return _try_read(lambda: self._bus.listen(self._address))

    def _read(self, register: int) -> int | None:
        return _try_read(lambda: self._bus.read(self._address, register, 1)[0])


def _only_channels_change(before: int, echoes: Mapping[int, int]) -> bool:
    """Return whether a device's answers are those of an I2C multiplexer.

    `echoes` maps each byte sent to the byte then read. A multiplexer returns the sent byte in the
    bits that select its channels, and leaves the other bits as they were in `before`.
    """
    return any(
        all(echo == probe & mask | before & ~mask for probe, echo in echoes.items())
        for mask in _CHANNEL_MASKS
    )


def _try_read(read: Callable[[], int]) -> int | None:
    """Return the result of a read, or None if it fails twice.

    Multiplexers and sensors answer every read, but the chip may refuse one while it runs.
    """
    for _ in range(_TRIES):
        with suppress(BusError):
            return read()
    return None
