"""A chip's self-test and interrupts, on its bus's thread."""

import math
from collections.abc import Callable
from typing import Any

from .._bus import InputLine
from .._chips.shared.driver import AnyFrame, CannotTestError, DiagnosingDriver, Faults
from .._lights.render.plan import Plan
from .._util.errors import BusError
from .health import ChipHealth, Tell

_STUCK_CHECKS = 3
_READ_PAUSE = 0.05  # between status reads, however many edges come
_FLAG_WINDOW = 0.5  # after a breath should have finished, in which its flag is polled for
_RETEST_PAUSE = 60.0
_MASTER_PAUSE = 0.05


class Diagnostics:
    """Reads the status when INTB falls, or by polling where that line is missing or stuck."""

    def __init__(self, health: ChipHealth, tell: Tell, test_interval: float) -> None:
        self.find_intb: Callable[[], InputLine] | None = None
        # A slave is scanned by its master's clock. None is a master that is being set up.
        self.has_clock: Callable[[], bool | None] = lambda: True
        self._intb: InputLine | None = None
        self._intb_failed = self._master_away = False
        self._result_is_stale = False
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
        has_clock, test_at = self._watch_master(), math.inf
        if self.test_wanted or now >= self._test_at:
            if has_clock is None:
                test_at = now + _MASTER_PAUSE
            elif not has_clock:
                self.test_wanted = False
            elif plan.muted:
                self._postpone()
            else:
                self._self_test(driver, frame(), now)
                checking = True
        if now < self._test_at:
            test_at = min(test_at, self._test_at)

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
        return min(test_at, max(self._read_at + _READ_PAUSE, now if signalled else first_flag))

    def rest(self) -> None:
        """In place of `run`, while SDB is low."""
        self.edge = False
        self._postpone()

    def test_on_return(self) -> None:
        """Test again when the chip is back from being offline, since it may be another board."""
        if self._interval == math.inf:  # the owner wants no test unasked
            self._test_at = math.inf
            self._tell(self._health.forget_test)
        else:
            self._test_at = 0.0
            self._result_is_stale = True

    def _postpone(self) -> None:
        if self._result_is_stale:
            self._result_is_stale = False
            self._tell(self._health.forget_test)
        if self.test_wanted:
            self.test_wanted, self._test_at = False, 0.0
            reason = "the test would light the LEDs, so it waits until the dimmer and power are on"
            self._tell(self._health.test_postponed, reason)

    def _watch_master(self) -> bool | None:
        has_clock = self.has_clock()
        if has_clock is False and not self._master_away:
            self._master_away = True
            reason = "its sync master is offline, and gives it no clock: bring that chip back"
            self._tell(self._health.cannot_test, "master_offline", reason)
        elif has_clock and self._master_away:
            self._master_away = False
            self._test_at = 0.0 if self._tested_at > -math.inf else self._test_at
            self._tell(self._health.master_returned)
        return has_clock

    def _self_test(self, driver: DiagnosingDriver[Any], frame: AnyFrame, now: float) -> None:
        wanted, self.test_wanted = self.test_wanted, False
        try:
            faults = driver.self_test(frame)
        except BusError:
            self.test_wanted |= wanted
            raise
        except CannotTestError as error:
            self._result_is_stale = False
            self._tested_at, self._test_at = now, now + self._interval
            fix = "send us the report of `is31fl-bridge verify`, and set `self_test_interval: off`"
            self._tell(self._health.cannot_test, "self_test_failed", f"{error}; {fix}")
            return
        if driver.alarmed:  # a reset has wiped the result
            self.test_wanted |= wanted
            return
        self._faults, self._tested_at, self._test_at = faults, now, now + self._interval
        self._result_is_stale = False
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
        """False where there is no line to go by. One that fails is no reason to go dark."""
        if self.find_intb is None:
            return False
        try:
            self._intb = self._intb or self.find_intb()
            high = self._intb.is_high()
        except BusError as error:
            if not self._intb_failed:
                self._tell(self._health.intb_changed, "unwired", str(error))
            self._intb, self._intb_failed, self._lows = None, True, 0
            return False
        if self._intb_failed:
            self._intb_failed = False
            self._tell(self._health.intb_changed, "idle")
        return high

    def _watch_level(self) -> None:
        # One low look proves nothing: the line may be shared with a chip that is yet to be read.
        high, was_stuck = self._intb_is_high(), self._lows >= _STUCK_CHECKS
        self._lows = 0 if high or self._intb is None else self._lows + 1
        if was_stuck != (self._lows >= _STUCK_CHECKS):
            self._tell(self._health.intb_changed, "idle" if was_stuck else "asserted")
