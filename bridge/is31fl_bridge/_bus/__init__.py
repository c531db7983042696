"""What a driver needs from the host: an I2C bus, and perhaps some GPIO lines."""

from collections.abc import Callable
from typing import NamedTuple, Protocol


class Bus(Protocol):
    """An I2C bus that reads and writes registers. Every failure is a `BusError`."""

    name: str
    max_write: int  # the most data bytes in one message; `write` splits anything longer

    def claim(self, address: int) -> None:
        """Open the bus if needed, and reserve an address for this process.

        Raise `BusError` if a kernel driver or another bridge has the address.
        """

    def release(self, address: int) -> None:
        """Free an address that `claim` reserved."""

    def write(self, address: int, register: int, data: bytes) -> None:
        """Write bytes to consecutive registers, starting at `register`."""

    def read(self, address: int, register: int, count: int) -> bytes:
        """Read `count` consecutive registers, starting at `register`."""

    def listen(self, address: int) -> int:
        """Read one byte without sending a register number first.

        Some devices would take a register number as a command.
        """

    def touch(self, address: int) -> bool | None:
        """Return whether an empty write is acknowledged, or None if the adapter cannot send one."""

    def close(self) -> None:
        """Close the bus, which frees every reserved address."""


class OutputLine(Protocol):
    """A pin that the host drives."""

    def is_high(self) -> bool:
        """Return whether the pin is high."""

    def drive(self, *, high: bool) -> None:
        """Set the pin high or low."""


class InputLine(Protocol):
    """A pin that the chip pulls low."""

    def is_high(self) -> bool:
        """Return whether the pin is high."""

    def on_fall(self, callback: Callable[[], None]) -> None:
        """Register a callback for each falling edge. It may be called from any thread."""


class Pins(NamedTuple):
    """The pins of a chip that the host drives."""

    sdb: OutputLine | None = None
    iicrst: OutputLine | None = None


NO_PINS = Pins()
