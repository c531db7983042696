"""Keep one chip showing what it should, through bus errors and power losses."""

import math
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from typing import Any

from .._chips.shared.driver import AnyFrame, DiagnosingDriver, Driver
from .._chips.shared.settings import Sync
from .._lights.render.plan import Plan
from .._util.clock import Clock
from .._util.errors import BusError
from .diagnostics import Diagnostics
from .health import ChipHealth, Post
from .jobs import Job, JobQueue
from .shared_wires import Peer, SharedWires
from .supply import SupplyMonitor

_QUICK_TRIES = 4
_QUICK_RETRY = 0.05
_OFFLINE_RETRY = 1.0
_SLEEP_AFTER = 60.0
_WAIT_POLL = 0.005
_RESET_TRIES = 2


class ChipPhase(Enum):
    """The state of a chip. While it is set up after a failure, it stays `RETRYING` or `OFFLINE`."""

    SETTING_UP = auto()  # at the start, and after a power loss, a reset or `SHUT_DOWN`
    RUNNING = auto()  # showing its plan, and checked once a second
    SHUT_DOWN = auto()  # its power is off and its SDB low, but it is still checked
    RETRYING = auto()  # a transfer has failed, and is tried again at short intervals
    OFFLINE = auto()  # the quick tries have failed too, and it is tried once a second


class ChipWorker(Peer):
    """A chip's state machine, on its bus's thread. The main thread sets `plan` and submits jobs."""

    def __init__(  # noqa: PLR0913
        self,
        make_driver: Callable[[], Driver[Any]],
        health: ChipHealth,
        *,
        post: Post,
        wake: Callable[[], None],
        clock: Clock,
        test_interval: float,
    ) -> None:
        self.phase = ChipPhase.SETTING_UP
        self.plan: Plan | None = None
        self.health = health
        self.driver: Driver[Any] | None = None
        self.wires = SharedWires()
        self.diagnostics = Diagnostics(health, post, test_interval, self.wires.has_clock)
        self.awaited = True  # Its master waits until it is known to be set up, or offline.
        self.reset_failed = False
        self.wake = wake
        self._make_driver = make_driver
        self._supply = SupplyMonitor(health, post)
        self._post = post
        self._clock = clock
        self._jobs = JobQueue()
        self._shown: Plan | None = None
        self._reported_online = False
        self._asleep = False
        self._failures = 0
        self._reset_tries = 0
        self._due = 0.0
        self._retry_at = 0.0
        self._frame_at = 0.0
        self._check_at = 0.0
        self._upkeep_at = 0.0
        self._dark_since = math.inf

    def submit(self, job: Job) -> None:
        """Queue a job for the bus thread.

        The main thread calls the job's `done` once the chip is up to date, or is found offline.
        """
        self._jobs.new.append(job)
        self.wake()

    def request_reset(self) -> None:
        """Have the chip reset and set up again at the next step."""
        self._reset_tries = _RESET_TRIES
        self.reset_failed = True
        self.forget_supply_history()

    def forget_supply_history(self) -> None:
        """Forget the chip's power losses so far, since the owner may have fixed the supply."""
        if self.driver:
            self._supply.start_over(self.driver)
            self._due = 0.0

    def on_interrupt(self) -> None:
        """Have the chip's status read, since its INTB line has fallen. Any thread may call this."""
        self.diagnostics.edge = True
        self.wake()

    def step(self, now: float) -> float:
        """Write a frame, set the chip up or check it, as due. Return when to be called again."""
        jobs = self._jobs
        has_news = self.plan is not self._shown or jobs.new or self.diagnostics.edge or self.awaited
        if now < self._due and not has_news:
            return self._due
        lit = self._reported_online and bool(self.plan and not self.plan.dark)
        if jobs.begin(now, lit=lit) and self._is_absent():
            self._retry_at = now  # It may have come back since the last try.
        plan = self.plan  # A job must find all that was planned before it.
        if plan is None:
            return math.inf
        if now < self._retry_at and not (self.awaited and self.is_offline()):
            self._due = self._retry_at
        else:
            self._due = self._attempt(plan, now)
        if jobs.begun and (self._is_absent() or self._is_current()):
            for done in jobs.finish(self._clock.monotonic()):
                self._post(done)
        self._due = min(self._due, jobs.due)
        return self._due

    def report_next_answer(self) -> None:
        """Report the chip as online when it next answers, after a stalled bus took it offline."""
        self._reported_online = False
        self._due = 0.0
        self._upkeep_at = 0.0
        self.diagnostics.test_on_return()

    def show_last(self, plan: Plan) -> None:
        """Write the plan's present frame as the chip's final one, if the chip is set up."""
        if self.driver and self.driver.ready:
            try:
                self.driver.show(
                    plan.frame(self._clock.monotonic(), asleep=self._asleep and plan.dark)
                )
            except BusError as error:
                self._post(self.health.on_lost, str(error))

    def is_offline(self) -> bool:
        return self.phase is ChipPhase.OFFLINE

    def is_identified(self) -> bool:
        return self.driver is not None and self.driver.identified

    def is_set_up(self) -> bool:
        return self.driver is not None and self.driver.ready

    def _is_absent(self) -> bool:
        """Return whether the chip is offline, and has not answered since."""
        return self.is_offline() and not self.is_identified()

    def _is_current(self) -> bool:
        """Return whether the chip is online and set up, with no retry, reset or test pending."""
        busy = self._failures or self._reset_tries or self.diagnostics.test_wanted
        in_order = self.is_set_up() or self.phase is ChipPhase.SHUT_DOWN
        return self._reported_online and not busy and in_order

    def _attempt(self, plan: Plan, now: float) -> float:
        """Set up, refresh or check the chip, and update `phase`. Return when to be called again."""
        try:
            driver = self.driver or self._make_driver()
            self.driver = driver
            if (
                self.phase is ChipPhase.SHUT_DOWN
                and self._may_lower_sdb(driver, plan)
                and not self._reset_tries
            ):
                due = self._stay_shut_down(driver, plan, now)
            elif driver.ready and not (driver.alarmed or self._reset_tries):
                due = self._run(driver, plan, now)
            else:
                return self._set_up(driver, plan, now)
        except BusError as error:
            return self._on_failure(error)
        shut_down = self.phase is ChipPhase.SHUT_DOWN
        if driver.alarmed or not (driver.ready or shut_down):
            return now
        if not shut_down:
            self.phase = ChipPhase.RUNNING
        self.awaited = False
        if self._failures or not self._reported_online:
            self._reported_online = True
            self._failures = 0
            self._post(self.health.on_answer)
        return due

    def _on_failure(self, error: BusError) -> float:
        """Move to `RETRYING`, or after several failures to `OFFLINE`. Return when to try again."""
        self._failures += 1
        self._supply.transfer_failed = True
        self.wires.end_set_up()
        if self._failures <= _QUICK_TRIES:
            self._post(self.health.on_transfer_failed)
        if self._failures < _QUICK_TRIES:
            self.phase = ChipPhase.RETRYING
            self._retry_at = self._clock.monotonic() + _QUICK_RETRY
        else:
            self.phase = ChipPhase.OFFLINE
            if self._reported_online and self.driver:  # Another board may answer next.
                self.diagnostics.test_on_return()
                self._supply.try_marker_again(self.driver)
            self._reported_online = False
            self.awaited = False
            self._reset_tries = 0
            self._post(self.health.on_lost, str(error))
            self._retry_at = self._clock.monotonic() + _OFFLINE_RETRY
        return self._retry_at

    def _set_up(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        """Identify and wake the chip, reset it if asked, and write its first frame.

        Stop early to wait for a chip on a shared wire, or after a power loss. Return when to go on.
        """
        if not self._failures:
            self.phase = ChipPhase.SETTING_UP
        if not driver.identified:
            driver.identify(self._frame(plan))
        if not driver.awake:
            if driver.sdb_is_low() and self.wires.waits_for_sharers(now):
                return now + _WAIT_POLL
            driver.raise_sdb()
            self.wires.restart_timeout()
        if self._reset_tries:
            self._reset_tries -= 1
            driver.reset()
            self._reset_tries = 0
            self.reset_failed = False
        lit_at = self._supply.review(driver, plan.milliamps, now)
        if lit_at > now:
            self._retry_at = lit_at
            return lit_at
        if self.wires.waits_for_slaves(now):
            return now + _WAIT_POLL
        self.wires.end_set_up()
        self._show(driver, plan, self._clock.monotonic())
        self._upkeep_at = now
        return now  # The other chips get their light before this one is tested.

    def _run(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        """Write a frame, check the chip and rewrite its registers, each if it is due.

        Also shut the chip down if its power setting is off. Return when to be called again.
        """
        if self._shown is None or plan.engine is not self._shown.engine:
            self._upkeep_at = now  # A new engine has new finish times.
        if plan is not self._shown or now >= self._frame_at:
            self._show(driver, plan, now)
        if self.awaited:
            self._check_at = now
            self._upkeep_at = now
        if now >= self._upkeep_at or self.diagnostics.edge or self.diagnostics.test_wanted:
            self._upkeep_at = self._upkeep(driver, plan, now)
        if self._may_lower_sdb(driver, plan):
            driver.lower_sdb()
            self.phase = ChipPhase.SHUT_DOWN
        rewrite_at = driver.rewrite(now) if driver.ready and not driver.alarmed else math.inf
        return min(self._frame_at, self._upkeep_at, rewrite_at)

    def _upkeep(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        """Run the health check, self-test and interrupt read, as due. Return when to repeat."""
        if checking := now >= self._check_at:
            self._check(driver, now)
            if self._sdb_fell(driver) or driver.alarmed:
                return now
            self._supply.on_good_check(driver, now)
        if not isinstance(driver, DiagnosingDriver):
            return self._check_at
        frame = partial(self._frame, plan)
        return min(
            self._check_at, self.diagnostics.run(driver, plan, frame, now, checking=checking)
        )

    def _may_lower_sdb(self, driver: Driver[Any], plan: Plan) -> bool:
        needed = self.wires.sdb_sharers or self.wires.slaves or driver.alarmed
        return plan.shut_down and driver.has_sdb and not needed

    def _stay_shut_down(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        """Keep the shutdown pin (SDB) low, and check once a second that the chip answers."""
        self._shown = plan
        self.diagnostics.skip()
        if now >= self._check_at:
            self._check(driver, now)
            driver.lower_sdb()
        return self._check_at

    def _check(self, driver: Driver[Any], now: float) -> None:
        driver.check()
        self._check_at = math.floor(now) + 1  # On whole seconds, the chips share one wake-up.

    @staticmethod
    def _sdb_fell(driver: Driver[Any]) -> bool:
        """Return whether the shutdown pin (SDB) is unexpectedly low. If so, force a new set-up.

        That happens when its GPIO chip is unplugged. While the GPIO chip is missing, this raises.
        """
        low = True
        try:
            low = driver.sdb_is_low()
        finally:
            if low:
                driver.forget_device()
        return low

    def _frame(self, plan: Plan) -> AnyFrame:
        return plan.frame(self._clock.monotonic(), asleep=self._asleep)

    def _show(self, driver: Driver[Any], plan: Plan, now: float) -> None:
        """Send the plan's frame, and put the chip to sleep once it has been dark for a while."""
        # A master's clock may be all that its slaves have, so it does not go to sleep by itself.
        may_sleep = plan.dark and driver.settings.sync != Sync.MASTER
        self._dark_since = min(self._dark_since, now) if may_sleep else math.inf
        sleep_at = self._dark_since + _SLEEP_AFTER
        if plan.shut_down and not self.wires.slaves:
            sleep_at = now
        self._asleep = now >= sleep_at
        driver.show(plan.frame(now, asleep=self._asleep))
        self._shown = plan
        self._frame_at = min(plan.next_change(now), math.inf if self._asleep else sleep_at)
