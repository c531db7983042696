"""The simulated I2C bus."""

from collections.abc import Callable
from typing import NamedTuple

from .._util.clock import SYSTEM_CLOCK, Clock
from .._util.errors import BusError, InputError
from .chip import SimulatedChip, require
from .is31fl3731 import Simulated3731
from .is31fl3741 import Simulated3741
from .matrix import VARIANTS, SimulatedMatrix
from .write_only import Simulated3196, Simulated3218, Simulated3235, Simulated3236


class _Model(NamedTuple):
    """How to simulate one model of chip, and the buses and addresses that it accepts."""

    chip_class: Callable[[str, Clock], SimulatedChip]
    addresses: range  # that its pins can select
    max_hertz: int


_MODELS = {
    **dict.fromkeys(VARIANTS, _Model(SimulatedMatrix, range(0b1010000, 0b1100000), 1_000_000)),
    **dict.fromkeys(
        ("IS31FL3737", "IS31FL3737B"),
        _Model(SimulatedMatrix, range(0b1010000, 0b1100000, 0b0101), 1_000_000),
    ),
    "IS31FL3196A": _Model(Simulated3196, range(0b1100100, 0b1101000), 400_000),
    "IS31FL3235A": _Model(Simulated3235, range(0b0111100, 0b1000000), 400_000),
    "IS31FL3235": _Model(Simulated3235, range(0b0111100, 0b1000000), 400_000),
    "IS31FL3236A": _Model(Simulated3236, range(0b0111100, 0b1000000), 400_000),
    "IS31FL3236": _Model(Simulated3236, range(0b0111100, 0b1000000), 400_000),
    "SN3218": _Model(Simulated3218, range(0b1010100, 0b1010101), 400_000),
    "IS31FL3218": _Model(Simulated3218, range(0b1010100, 0b1010101), 400_000),
    "IS31FL3731": _Model(Simulated3731, range(0b1110100, 0b1111000), 400_000),
    "IS31FL3741": _Model(Simulated3741, range(0b0110000, 0b0110100), 1_000_000),
    "IS31FL3741A": _Model(Simulated3741, range(0b0110000, 0b0110100), 1_000_000),
}
_SAMPLES = {
    0x30: "IS31FL3741A",
    0x3C: "IS31FL3235A",
    0x50: "IS31FL3733",
    0x51: "IS31FL3723",
    0x52: "IS31FL3736A",
    0x54: "SN3218",
    0x64: "IS31FL3196A",
    0x74: "IS31FL3731",
    0x75: "IS31FL3731",
    0x77: "IS31FL3731",
}


class Message(NamedTuple):
    """One I2C transaction: a write of `data`, or a read of `reads` bytes."""

    address: int
    register: int | None  # None for a read that sends no register number
    data: bytes = b""
    reads: int = 0

    @property
    def size(self) -> int:
        """Return the number of bytes on the wire, including the address bytes."""
        if self.register is None:
            return 1 + self.reads
        return 2 + len(self.data) + (1 + self.reads if self.reads else 0)

    @property
    def clocks(self) -> int:
        """Return the number of clock cycles on the wire, including start and stop conditions."""
        return 9 * self.size + (3 if self.reads else 2)


class SimulatedBus:
    """An I2C bus of simulated chips.

    Each message sleeps on `clock` for as long as it would take at `hertz`, unless `hertz` is 0.
    """

    def __init__(
        self, hertz: int = 400_000, clock: Clock = SYSTEM_CLOCK, name: str = "sim"
    ) -> None:
        self.name = name
        self.hertz = hertz
        self.max_write = 256
        self.chips: dict[int, SimulatedChip] = {}
        # This is called before each message. It may inspect or break chips, or raise BusError.
        self.on_message: Callable[[Message], None] | None = None
        self.clock = clock

    def add(self, model: str, address: int) -> SimulatedChip:
        """Create a simulated chip by its full model name, put it on the bus, and return it."""
        if model not in _MODELS:
            raise InputError(f"the simulator has no {model}; it has {', '.join(_MODELS)}")
        chip_class, addresses, max_hertz = _MODELS[model]
        if address not in addresses or self.hertz > max_hertz:
            listed = [f"0x{each:02X}" for each in addresses]
            is_span = addresses.step == 1 and len(listed) > 1
            allowed = f"{listed[0]} to {listed[-1]}" if is_span else ", ".join(listed)
            raise InputError(f"an {model} takes {allowed}, at up to {max_hertz // 1000} kHz")
        chip = chip_class(model, self.clock)
        self.chips[address] = chip
        chip.address = address
        return chip

    def add_samples(self) -> None:
        """Add a sample of each kind of chip that supports this bus's speed, for a scan to find."""
        for address, model in _SAMPLES.items():
            if self.hertz <= _MODELS[model].max_hertz:
                self.add(model, address)

    def claim(self, address: int) -> None:
        """Do nothing, since nothing else can drive a simulated chip."""

    def release(self, address: int) -> None:
        """Do nothing, since the simulated bus reserves no addresses."""

    def write(self, address: int, register: int, data: bytes) -> None:
        """Write bytes to consecutive registers, in messages of up to `max_write` bytes."""
        for offset in range(0, len(data), self.max_write):
            part = data[offset : offset + self.max_write]
            self._deliver(Message(address, register + offset, part)).write(register + offset, part)

    def read(self, address: int, register: int, count: int) -> bytes:
        """Read `count` consecutive registers, in messages of up to `max_write` bytes."""
        data = b""
        for offset in range(0, count, self.max_write):
            size = min(self.max_write, count - offset)
            chip = self._deliver(Message(address, register + offset, reads=size))
            data += chip.read(register + offset, size)
        return data

    def listen(self, address: int) -> int:
        """Read one byte without sending a register number first."""
        return self._deliver(Message(address, None, reads=1)).listen()

    def touch(self, address: int) -> bool | None:
        """Return whether a chip acknowledges an empty write to this address."""
        return self._responding_chip(address) is not None

    def close(self) -> None:
        """Do nothing. Like real chips, the simulated ones keep their state."""

    def _responding_chip(self, address: int) -> SimulatedChip | None:
        """Return the chip at an address, or None if nothing there would acknowledge."""
        chip = self.chips.get(address)
        if chip is None or not chip.answering or chip.iicrst.high:
            return None
        chip.check_brown_out()
        return chip if self.clock.monotonic() >= chip.silent_until else None

    def _deliver(self, message: Message) -> SimulatedChip:
        """Sleep for a message's time on the wire, and return the chip that receives it.

        Raise `BusError` if no chip answers.
        """
        if self.on_message:
            self.on_message(message)
        chip = self._responding_chip(message.address)
        if chip is None:
            raise BusError(f"no answer at 0x{message.address:02X} on {self.name}")
        require(self.clock.monotonic() >= chip.quiet_until, "traffic within 10 µs of SDB's rise")
        chip.bytes_received += message.size
        if self.hertz:
            self.clock.sleep(message.clocks / self.hertz)
        return chip
