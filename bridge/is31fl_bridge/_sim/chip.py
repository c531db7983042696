"""What every simulated chip has: power, pins, and LEDs that can break."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

from .._util.clock import Clock

# The datasheets give no curve for the engines' "128 steps gamma current". This is the curve
# that they recommend for breathing: every fourth entry of their 64-step table, and the last entry.
_CURVE = (0, 4, 8, 16, 24, 35, 47, 61, 77, 94, 114, 134, 158, 182, 209, 237, 255)
_CURVE_STEPS = (*range(0, 64, 4), 63)


class DatasheetViolation(AssertionError):  # noqa: N818  # It is a failed test, not an error.
    """A driver did what a datasheet forbids, or relied on what it does not promise."""


def require(condition: object, rule: str) -> None:
    """Raise `DatasheetViolation` with the text `rule` unless the condition holds."""
    if not condition:
        raise DatasheetViolation(rule)


def _gamma_ramp(fraction: float) -> float:
    """Return the light, from 0 to 1, at a fraction of the way up an engine's 128-step ramp."""
    step = round(fraction * 127) / 127 * 63
    low = min(int(step) // 4, 15)
    share = (step - _CURVE_STEPS[low]) / (_CURVE_STEPS[low + 1] - _CURVE_STEPS[low])
    return (_CURVE[low] + share * (_CURVE[low + 1] - _CURVE[low])) / 255


def breath_height(t1: float, t2: float, t3: float, t4: float, elapsed: float) -> float:
    """Return how far up its ramp a breath is, from 0 to 1, `elapsed` seconds after a rise began.

    T1 to T4 are the datasheets' names for the rise, hold, fall and rest times.
    """
    phase = elapsed % (t1 + t2 + t3 + t4)
    if phase < t1:
        return phase / t1
    if phase < t1 + t2:
        return 1.0
    return 1 - (phase - t1 - t2) / t3 if phase < t1 + t2 + t3 else 0.0


class SimulatedPin:
    """A wire between the host and the chip. `probe` gives the level, if the chip drives it."""

    def __init__(self, *, high: bool, probe: Callable[[], bool] | None = None) -> None:
        self.high = high
        self._probe = probe
        self._callbacks: list[Callable[[], None]] = []
        self.on_rise: list[Callable[[], None]] = []

    def is_high(self) -> bool:
        """Return whether the pin is high. If the chip drives it, update its level first."""
        if self._probe:
            self.drive(high=self._probe())
        return self.high

    def drive(self, *, high: bool) -> None:
        """Set the pin high or low, and run the callbacks for that edge."""
        was_high = self.high
        self.high = high
        if was_high and not high:
            for callback in self._callbacks:
                callback()
        if high and not was_high:
            for callback in self.on_rise:
                callback()

    def on_fall(self, callback: Callable[[], None]) -> None:
        """Register a callback for each falling edge."""
        self._callbacks.append(callback)


class SimulatedChip(ABC):
    """A chip on a `SimulatedBus`.

    Add outputs to `open` or `short` to break them, and clear `answering` for a loose wire.
    A dialect overrides the plain class attributes, here and in the subclasses.
    """

    outputs: list[str]
    address = 0  # the address that its pins select
    engine_starts = 0  # how often its breathing engine has been started
    oscillator = 1.0  # above 1, the breathing engine runs fast
    linear_ramp = False
    supply = math.inf  # the sum of `light()` at which it browns out
    silent_after_brown_out = 0.0  # seconds

    def __init__(self, model: str, clock: Clock) -> None:
        self.model = model
        self.open: set[str] = set()
        self.short: set[str] = set()
        self.answering = True
        self.bytes_received = 0
        self.master: SimulatedChip | None = None  # the chip whose clock reaches the sync pin
        self.sdb = SimulatedPin(high=True)
        self.iicrst = SimulatedPin(high=False)
        self.intb = SimulatedPin(high=True)
        self.sdb.on_rise.append(self._on_sdb_rise)
        self.quiet_until = -math.inf  # A message before this time is a violation.
        self.silent_until = -math.inf  # A message before this time gets no answer.
        self._clock = clock
        self.power_cycle()

    def light(self) -> dict[str, float]:
        """Return each lit output's brightness now, where 1 is the most that its registers allow.

        If the total exceeds `supply`, the chip browns out and loses its registers.
        """
        if not self.sdb.high:
            return {}
        broken = self.open | self.short
        lit = {name: level for name, level in self._levels() if level and name not in broken}
        if sum(lit.values()) <= self.supply:
            return lit
        self.power_cycle()
        self.silent_until = self._clock.monotonic() + self.silent_after_brown_out
        return {}

    def check_brown_out(self) -> None:
        """Simulate a power loss if the lit LEDs together draw more than `supply`."""
        if self.supply < math.inf:
            self.light()

    def share_sdb(self, other: "SimulatedChip") -> None:
        """Connect this chip's shutdown pin (SDB) to the same wire as another chip's."""
        if self.sdb is not other.sdb:
            self.sdb = other.sdb
            self.sdb.on_rise.append(self._on_sdb_rise)

    def sends_clock(self) -> bool:
        """Return whether the chip is running as a sync master, which clocks other chips."""
        return False

    def breathing(self) -> list[str]:
        """Return the outputs that the chip is fading up and down by itself."""
        return []

    @abstractmethod
    def power_cycle(self) -> None:
        """Lose every register, as after a power cut too short for the host to notice."""

    @abstractmethod
    def registers(self) -> dict[str, list[int]]:
        """Return the registers by page name, each page as a list of bytes from address 0."""

    @abstractmethod
    def write(self, register: int, data: bytes) -> None:
        """Handle a write of `data`, starting at `register`."""

    def read(self, register: int, count: int) -> bytes:
        """Answer a read of `count` bytes from `register` on, or raise if the chip is write-only."""
        raise DatasheetViolation(f"{self.model} is write-only: read of {count} at {register:02X}h")

    def listen(self) -> int:
        """Answer a read that sends no register number. By default, raise `DatasheetViolation`."""
        raise DatasheetViolation(f"{self.model} documents no read without a register")

    @abstractmethod
    def _levels(self) -> list[tuple[str, float]]:
        """Return outputs with their light from 0 to 1, ignoring SDB, faults and the supply."""

    def _on_sdb_rise(self) -> None:
        self.quiet_until = self._clock.monotonic() + 10e-6

    def _ramp_level(self, height: float) -> float:
        """Return the brightness, from 0 to 1, at a fraction of the way up a breath's fade."""
        return height if self.linear_ramp else _gamma_ramp(height)

    def _engine_time_since(self, moment: float) -> float:
        """Return the seconds since a moment, as the chip's own oscillator counts them."""
        return (self._clock.monotonic() - moment) * self.oscillator
