"""What a driver needs from the host: an I2C bus, and perhaps some GPIO lines."""

from collections.abc import Callable
from typing import NamedTuple, Protocol


class Bus(Protocol):
    """Register transfers. Every failure is a `BusError`."""

    name: str
    max_write: int  # data bytes in one message; `write` splits anything longer

    def claim(self, address: int) -> None:
        """Open the bus if need be, and make sure that nothing else drives this address."""

    def release(self, address: int) -> None: ...

    def write(self, address: int, register: int, data: bytes) -> None: ...

    def read(self, address: int, register: int, count: int) -> bytes: ...

    def listen(self, address: int) -> int:
        """Read one byte and send none: to some devices, a register's number is a command."""

    def touch(self, address: int) -> bool | None:
        """Whether an empty write is answered; None where the adapter cannot send one."""

    def close(self) -> None: ...


class OutputLine(Protocol):
    """A pin that the host drives."""

    def is_high(self) -> bool: ...

    def drive(self, *, high: bool) -> None: ...


class InputLine(Protocol):
    """A pin that the chip pulls low."""

    def is_high(self) -> bool: ...

    def on_fall(self, callback: Callable[[], None]) -> None:
        """Call back at each falling edge, from any thread."""


class Pins(NamedTuple):
    """The pins of a chip that the host drives."""

    sdb: OutputLine | None = None
    iicrst: OutputLine | None = None


NO_PINS = Pins()
