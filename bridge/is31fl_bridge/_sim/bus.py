"""The simulated wire."""

from collections.abc import Callable
from typing import NamedTuple

from .._util.clock import SYSTEM_CLOCK, Clock
from .._util.errors import BusError, InputError
from .chip import SimulatedChip, require
from .is31fl3731 import Simulated3731
from .is31fl3741 import Simulated3741
from .matrix import VARIANTS, SimulatedMatrix
from .write_only import Simulated3196, Simulated3218, Simulated3235, Simulated3236

# The class, the addresses that its pins can select, and its fastest clock.
_MODELS: dict[str, tuple[Callable[[str, Clock], SimulatedChip], range, int]] = {
    **dict.fromkeys(VARIANTS, (SimulatedMatrix, range(0b1010000, 0b1100000), 1_000_000)),
    **dict.fromkeys(
        ("IS31FL3737", "IS31FL3737B"),
        (SimulatedMatrix, range(0b1010000, 0b1100000, 0b0101), 1_000_000),
    ),
    "IS31FL3196A": (Simulated3196, range(0b1100100, 0b1101000), 400_000),
    "IS31FL3235A": (Simulated3235, range(0b0111100, 0b1000000), 400_000),
    "IS31FL3235": (Simulated3235, range(0b0111100, 0b1000000), 400_000),
    "IS31FL3236A": (Simulated3236, range(0b0111100, 0b1000000), 400_000),
    "IS31FL3236": (Simulated3236, range(0b0111100, 0b1000000), 400_000),
    "SN3218": (Simulated3218, range(0b1010100, 0b1010101), 400_000),
    "IS31FL3218": (Simulated3218, range(0b1010100, 0b1010101), 400_000),
    "IS31FL3731": (Simulated3731, range(0b1110100, 0b1111000), 400_000),
    "IS31FL3741": (Simulated3741, range(0b0110000, 0b0110100), 1_000_000),
    "IS31FL3741A": (Simulated3741, range(0b0110000, 0b0110100), 1_000_000),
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
    register: int | None  # None for a read that names none
    data: bytes = b""
    reads: int = 0

    @property
    def size(self) -> int:
        """Bytes on the wire, with the address bytes."""
        if self.register is None:
            return 1 + self.reads
        return 2 + len(self.data) + (1 + self.reads if self.reads else 0)

    @property
    def clocks(self) -> int:
        return 9 * self.size + (3 if self.reads else 2)


class SimulatedBus:
    """An I2C bus of simulated chips. A message takes its wire time, unless `hertz` is 0."""

    def __init__(
        self, hertz: int = 400_000, clock: Clock = SYSTEM_CLOCK, name: str = "sim"
    ) -> None:
        self.name = name
        self.hertz = hertz
        self.max_write = 256
        self.chips: dict[int, SimulatedChip] = {}
        # Called before each message. It may look at the chips, break them, or raise BusError.
        self.on_message: Callable[[Message], None] | None = None
        self.clock = clock

    def add(self, model: str, address: int) -> SimulatedChip:
        """Put a chip on the bus, by its full model name."""
        if model not in _MODELS:
            raise InputError(f"the simulator has no {model}; it has {', '.join(_MODELS)}")
        make, addresses, fastest = _MODELS[model]
        if address not in addresses or self.hertz > fastest:
            listed = [f"0x{each:02X}" for each in addresses]
            taken = (
                f"{listed[0]} to {listed[-1]}"
                if addresses.step == 1 < len(listed)
                else ", ".join(listed)
            )
            raise InputError(f"an {model} takes {taken}, at up to {fastest // 1000} kHz")
        chip = self.chips[address] = make(model, self.clock)
        chip.address = address
        return chip

    def add_samples(self) -> None:
        """One chip of each kind that this bus's clock suits, for a scan to find."""
        for address, model in _SAMPLES.items():
            if self.hertz <= _MODELS[model][2]:
                self.add(model, address)

    def claim(self, address: int) -> None:
        """Nothing else drives a simulated chip."""

    def release(self, address: int) -> None:
        """A simulated address is never claimed, so nothing is given back."""

    def write(self, address: int, register: int, data: bytes) -> None:
        for at in range(0, len(data), self.max_write):
            part = data[at : at + self.max_write]
            self._deliver(Message(address, register + at, part)).write(register + at, part)

    def read(self, address: int, register: int, count: int) -> bytes:
        return b"".join(
            self._deliver(Message(address, register + at, reads=size)).read(register + at, size)
            for at in range(0, count, self.max_write)
            for size in [min(self.max_write, count - at)]
        )

    def listen(self, address: int) -> int:
        return self._deliver(Message(address, None, reads=1)).listen()

    def touch(self, address: int) -> bool | None:
        return self._answerer(address) is not None

    def close(self) -> None:
        """The chips go on as they are, like real ones."""

    def _answerer(self, address: int) -> SimulatedChip | None:
        chip = self.chips.get(address)
        if chip is None or not chip.answering or chip.iicrst.high:
            return None
        chip.feel_supply()
        return chip if self.clock.monotonic() >= chip.silent_until else None

    def _deliver(self, message: Message) -> SimulatedChip:
        if self.on_message:
            self.on_message(message)
        chip = self._answerer(message.address)
        if chip is None:
            raise BusError(f"no answer at 0x{message.address:02X} on {self.name}")
        require(self.clock.monotonic() >= chip.quiet_until, "traffic within 10 µs of SDB's rise")
        chip.bytes_received += message.size
        if self.hertz:
            self.clock.sleep(message.clocks / self.hertz)
        return chip
