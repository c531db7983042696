"""What every simulated chip has: power, pins, and LEDs that can break."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

from .._util.clock import Clock

# The datasheets give no curve for the engines' "128 steps gamma current". This is the one
# that they recommend for breathing: every fourth entry of their 64-step table, and its last.
_CURVE = (0, 4, 8, 16, 24, 35, 47, 61, 77, 94, 114, 134, 158, 182, 209, 237, 255)
_CURVE_AT = (*range(0, 64, 4), 63)


class DatasheetViolation(AssertionError):  # noqa: N818  # reads as what it is: a failed test
    """A driver did what a datasheet forbids, or relied on what it does not promise."""


def require(condition: object, rule: str) -> None:
    if not condition:
        raise DatasheetViolation(rule)


def _ramp(fraction: float) -> float:
    step = round(fraction * 127) / 127 * 63
    low = min(int(step) // 4, 15)
    share = (step - _CURVE_AT[low]) / (_CURVE_AT[low + 1] - _CURVE_AT[low])
    return (_CURVE[low] + share * (_CURVE[low + 1] - _CURVE[low])) / 255


def breath_height(t1: float, t2: float, t3: float, t4: float, elapsed: float) -> float:
    """How far up its ramp a breath is, `elapsed` seconds after some T1 began."""
    at = elapsed % (t1 + t2 + t3 + t4)
    if at < t1:
        return at / t1
    if at < t1 + t2:
        return 1.0
    return 1 - (at - t1 - t2) / t3 if at < t1 + t2 + t3 else 0.0


class SimulatedPin:
    """A wire between the host and the chip."""

    def __init__(self, *, high: bool, probe: Callable[[], bool] | None = None) -> None:
        self.high = high
        self._probe = probe
        self._callbacks: list[Callable[[], None]] = []
        self.on_rise: list[Callable[[], None]] = []

    def is_high(self) -> bool:
        if self._probe:
            self.drive(high=self._probe())
        return self.high

    def drive(self, *, high: bool) -> None:
        was_high, self.high = self.high, high
        if was_high and not high:
            for callback in self._callbacks:
                callback()
        if high and not was_high:
            for callback in self.on_rise:
                callback()

    def on_fall(self, callback: Callable[[], None]) -> None:
        self._callbacks.append(callback)


class SimulatedChip(ABC):
    """A chip on a `SimulatedBus`. Its class's plain attributes are what a dialect changes."""

    outputs: list[str]
    address = 0  # that its pins select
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
        self.master: SimulatedChip | None = None  # whose clock reaches its sync pin
        self.sdb = SimulatedPin(high=True)
        self.iicrst = SimulatedPin(high=False)
        self.intb = SimulatedPin(high=True)
        self.sdb.on_rise.append(self._sdb_rose)
        self.quiet_until = self.silent_until = -math.inf
        self._clock = clock
        self.power_cycle()

    def light(self) -> dict[str, float]:
        """Each lit output's light now, from 0 to 1 of what it gives with full registers."""
        if not self.sdb.high:
            return {}
        broken = self.open | self.short
        lit = {name: level for name, level in self._levels() if level and name not in broken}
        if sum(lit.values()) <= self.supply:
            return lit
        self.power_cycle()
        self.silent_until = self._clock.monotonic() + self.silent_after_brown_out
        return {}

    def feel_supply(self) -> None:
        if self.supply < math.inf:
            self.light()

    def share_sdb(self, other: "SimulatedChip") -> None:
        if self.sdb is not other.sdb:
            self.sdb = other.sdb
            self.sdb.on_rise.append(self._sdb_rose)

    def sends_clock(self) -> bool:
        return False

    def breathing(self) -> list[str]:
        """The outputs that the chip's own engine drives."""
        return []

    @abstractmethod
    def power_cycle(self) -> None:
        """Lose every register, as after a power cut too short for the host to notice."""

    @abstractmethod
    def registers(self) -> dict[str, list[int]]:
        """The registers by page, each from address 0."""

    @abstractmethod
    def write(self, register: int, data: bytes) -> None: ...

    def read(self, register: int, count: int) -> bytes:
        raise DatasheetViolation(f"{self.model} is write-only: read of {count} at {register:02X}h")

    def listen(self) -> int:
        """A read that names no register."""
        raise DatasheetViolation(f"{self.model} documents no read without a register")

    @abstractmethod
    def _levels(self) -> list[tuple[str, float]]: ...

    def _sdb_rose(self) -> None:
        self.quiet_until = self._clock.monotonic() + 10e-6

    def _current(self, height: float) -> float:
        return height if self.linear_ramp else _ramp(height)

    def _since(self, moment: float) -> float:
        return (self._clock.monotonic() - moment) * self.oscillator
