"""A chip's self-test and interrupts, on its bus's thread."""

import math
from collections.abc import Callable
from typing import Any

from .._bus import InputLine
from .._chips.shared.driver import AnyFrame, CannotTestError, DiagnosingDriver, Faults
from .._lights.render.plan import Plan
from .._util.errors import BusError
from .._util.problems import ProblemCode
from .health import ChipHealth, IntbState, Post

_STUCK_CHECKS = 3
_READ_PAUSE = 0.05  # between status reads, however many edges come
_FLAG_WINDOW = 0.5  # after a breath should have finished, in which its flag is polled for
_RETEST_PAUSE = 60.0
_MASTER_PAUSE = 0.05


class Diagnostics:
    """Runs a chip's LED self-tests and reads its interrupt flags.

    The flags are read when the interrupt line (INTB) falls or, without that line, by polling.
    """

    def __init__(
        self,
        health: ChipHealth,
        post: Post,
        test_interval: float,
        has_clock: Callable[[], bool | None],
    ) -> None:
        self.find_intb: Callable[[], InputLine] | None = None
        self._intb: InputLine | None = None
        self._intb_failed = False
        self._master_away = False
        self._result_is_stale = False
        self.edge = False
        self.test_wanted = False
        self._health = health
        self._has_clock = has_clock  # A slave's LEDs are scanned by its master's clock.
        self._post = post
        self._interval = test_interval or math.inf
        self._test_at = 0.0 if test_interval else math.inf
        self._tested_at = -math.inf
        self._read_at = -math.inf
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
        """Run the LED self-test and read the interrupt flags, each if due. Return when to repeat.

        `checking` is true at the health check, once a second. `frame` returns what the chip should
        be showing.
        """
        has_clock = self._check_master()
        test_at = math.inf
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
            self._check_intb_level()
        return min(test_at, max(self._read_at + _READ_PAUSE, now if signalled else first_flag))

    def skip(self) -> None:
        """Discard any interrupt and postpone any self-test.

        Call this in place of `run` while the chip is shut down by its SDB pin.
        """
        self.edge = False
        self._postpone()

    def test_on_return(self) -> None:
        """Schedule a self-test for when an offline chip is back, since it may be another board.

        If automatic tests are off, only discard the old result.
        """
        if self._interval == math.inf:  # The owner wants no test unasked.
            self._test_at = math.inf
            self._post(self._health.forget_test)
        else:
            self._test_at = 0.0
            self._result_is_stale = True

    def _postpone(self) -> None:
        """Put off a self-test, which would light a chip whose dimmer or power is off."""
        if self._result_is_stale:
            self._result_is_stale = False
            self._post(self._health.forget_test)
        if self.test_wanted:
            self.test_wanted = False
            self._test_at = 0.0
            self._post(self._health.on_test_postponed)

    def _check_master(self) -> bool | None:
        """Return whether the chip gets a clock from its sync master, and report any change.

        The result is True for a chip with no master, and None while the master is being set up.
        """
        has_clock = self._has_clock()
        if has_clock is False and not self._master_away:
            self._master_away = True
            reason = "its sync master is offline, and gives it no clock: bring that chip back"
            self._post(self._health.on_test_impossible, ProblemCode.MASTER_OFFLINE, reason)
        elif has_clock and self._master_away:
            self._master_away = False
            self._test_at = 0.0 if self._tested_at > -math.inf else self._test_at
            self._post(self._health.clear_problem, ProblemCode.MASTER_OFFLINE)
        return has_clock

    def _self_test(self, driver: DiagnosingDriver[Any], frame: AnyFrame, now: float) -> None:
        """Test for open and shorted LEDs, report the result, and schedule the next test.

        A test that a bus error or a power loss interrupts stays due.
        """
        try:
            faults = driver.self_test(frame)
        except CannotTestError as error:
            fix = "send us the report of `is31fl-bridge verify`, and set `self_test_interval: off`"
            self._post(
                self._health.on_test_impossible, ProblemCode.SELF_TEST_FAILED, f"{error}; {fix}"
            )
        else:
            if driver.alarmed:  # A reset has wiped the result.
                return
            self._faults = faults
            self._last_flags = ()
            self._post(self._health.on_tested, faults)
        self.test_wanted = False
        self._result_is_stale = False
        self._tested_at = now
        self._test_at = now + self._interval

    def _read_status(self, driver: DiagnosingDriver[Any], now: float) -> None:
        """Read and report the interrupt flags, and schedule a self-test for an unknown fault."""
        self.edge = False
        self._read_at = now
        flags, finished = driver.status()
        # A chip may keep raising a fault that is already known, and once is enough to say.
        if flags and (flags != self._last_flags or finished):
            self._post(self._health.on_interrupt, flags, finished)
        self._last_flags = flags
        if any(kind in flags and not known for kind, known in self._faults._asdict().items()):
            self._test_at = min(self._test_at, self._tested_at + _RETEST_PAUSE)

    def _intb_is_high(self) -> bool:
        """Return whether the interrupt line is high, or False if it is unwired or unreadable.

        A line that fails is reported as a problem, and does not take the chip offline.
        """
        if self.find_intb is None:
            return False
        try:
            self._intb = self._intb or self.find_intb()
            high = self._intb.is_high()
        except BusError as error:
            if not self._intb_failed:
                self._post(self._health.on_intb_change, IntbState.UNWIRED, str(error))
            self._intb = None
            self._intb_failed = True
            self._lows = 0
            return False
        if self._intb_failed:
            self._intb_failed = False
            self._post(self._health.on_intb_change, IntbState.IDLE)
        return high

    def _check_intb_level(self) -> None:
        """Report INTB as stuck once it has been low for several checks, and when it recovers."""
        # One low look proves nothing: the line may be shared with a chip that is yet to be read.
        high = self._intb_is_high()
        was_stuck = self._lows >= _STUCK_CHECKS
        self._lows = 0 if high or self._intb is None else self._lows + 1
        if was_stuck != (self._lows >= _STUCK_CHECKS):
            self._post(
                self._health.on_intb_change, IntbState.IDLE if was_stuck else IntbState.ASSERTED
            )
