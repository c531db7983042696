"""A chip's self-test and interrupts, on its bus's thread."""

import math
from collections.abc import Callable
from typing import Any

from .._bus import InputLine
from .._chips.shared.driver import AnyFrame, DiagnosingDriver, Faults
from .._errors import BusError
from .._lights.plan import Plan
from .health import ChipHealth

_STUCK_CHECKS = 3
_READ_PAUSE = 0.05  # between status reads, however many edges come
_FLAG_WINDOW = 0.5  # after a breath should have finished, in which its flag is polled for
_RETEST_PAUSE = 60.0

Tell = Callable[..., None]


class Diagnostics:
    """Reads the status when INTB falls, or by polling where that line is missing or stuck."""

    def __init__(self, health: ChipHealth, tell: Tell, test_interval: float) -> None:
        self.intb: InputLine | None = None
        self.edge = False
        self.test_wanted = False
        self._health = health
        self._tell = tell
        self._interval = test_interval or math.inf
        self._test_at = 0.0 if test_interval else math.inf
        self._tested_at = self._read_at = -math.inf
        self._faults = Faults((), ())
        self._lows = 0
        self._last_flags: tuple[str, ...] = ()

    def run(
        self,
        driver: DiagnosingDriver[Any],
        plan: Plan,
        frame: Callable[[], AnyFrame],
        now: float,
        *,
        checking: bool,
    ) -> float:
        """Do what is due, and say when more is. `checking` is true once a second."""
        if self.test_wanted or now >= self._test_at:
            self._self_test(driver, frame(), now)
            checking = True

        flags_due = [due for due in plan.engine.flag_times().values() if now < due + _FLAG_WINDOW]
        first_flag = min(flags_due, default=math.inf)
        may_read_at = self._read_at + _READ_PAUSE
        signalled = self.edge and self._lows < _STUCK_CHECKS
        if (checking and not self._intb_is_high()) or (
            now >= may_read_at and (signalled or now >= first_flag)
        ):
            self._read_status(driver, now)
            signalled = False
        if checking:
            self._watch_level()
        return min(
            self._test_at, max(self._read_at + _READ_PAUSE, now if signalled else first_flag)
        )

    def _self_test(self, driver: DiagnosingDriver[Any], frame: AnyFrame, now: float) -> None:
        wanted, self.test_wanted = self.test_wanted, False
        try:
            faults = driver.self_test(frame)
        except BusError:
            self.test_wanted |= wanted
            raise
        self._faults, self._tested_at, self._test_at = faults, now, now + self._interval
        self._tell(self._health.tested, faults)
        self._last_flags = ()

    def _read_status(self, driver: DiagnosingDriver[Any], now: float) -> None:
        self.edge, self._read_at = False, now
        flags, finished = interrupt = driver.status()
        # A chip may keep raising a fault that is already known, and once is enough to say.
        if flags and (flags != self._last_flags or finished):
            self._tell(self._health.interrupted, interrupt)
        self._last_flags = flags
        if any(kind in flags and not known for kind, known in self._faults._asdict().items()):
            self._test_at = min(self._test_at, self._tested_at + _RETEST_PAUSE)

    def _intb_is_high(self) -> bool:
        """False where there is no line to go by."""
        try:
            return self.intb is not None and self.intb.is_high()
        except BusError as error:
            self.intb = None
            self._tell(self._health.intb_changed, "unwired", str(error))
            return False

    def _watch_level(self) -> None:
        # One low look proves nothing: the line may be shared with a chip that is yet to be read.
        was_stuck = self._lows >= _STUCK_CHECKS
        self._lows = 0 if self._intb_is_high() or self.intb is None else self._lows + 1
        if self.intb and was_stuck != (self._lows >= _STUCK_CHECKS):
            self._tell(self._health.intb_changed, "idle" if was_stuck else "asserted")
