"""Keeps one chip showing its newest plan, through whatever happens on its bus."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from .._chips.shared.driver import AnyFrame, DiagnosingDriver, Driver
from .._lights.render.plan import Plan
from .._util.clock import Clock
from .._util.errors import BusError
from .diagnostics import Diagnostics
from .health import ChipHealth
from .jobs import Job, JobQueue
from .supply import SupplyWatch

Post = Callable[[Callable[[], None]], None]

_QUICK_TRIES, _QUICK_RETRY, _RETRY = 4, 0.05, 1.0
_SLEEP_AFTER = 60.0
_WAIT_FOR_OTHERS, _WAIT_PAUSE = 2.0, 0.005
_RESET_TRIES = 2


class ChipWorker:
    """Runs on its bus's thread. The main thread only sets `plan` and calls `ask`."""

    def __init__(  # noqa: PLR0913, PLR0917
        self,
        make_driver: Callable[[], Driver[Any]],
        health: ChipHealth,
        post: Post,
        wake: Callable[[], None],
        clock: Clock,
        test_interval: float,
    ) -> None:
        self.plan: Plan | None = None
        self.health = health
        self.driver: Driver[Any] | None = None
        self.diagnostics = Diagnostics(health, self.tell, test_interval)
        self.diagnostics.has_clock = self._has_clock
        self.masters: list[ChipWorker] = []
        self.slaves: list[ChipWorker] = []
        self.sdb_sharers: list[ChipWorker] = []
        self.awaited = True  # its master waits until it is known to be set up, or offline
        self.reset_failed = False
        self.wake = wake
        self._make_driver = make_driver
        self._supply = SupplyWatch(health, self.tell)
        self._post = post
        self._clock = clock
        self._errands = JobQueue()
        self._shown: Plan | None = None
        self._online = self._asleep = self._sdb_lowered = self._slaves_asked = False
        self._failures = self._reset_tries = 0
        self._just_failed = False  # a failure explains one lost marker, not all that follow
        self._due = self._retry_at = self._frame_at = self._check_at = self._upkeep_at = 0.0
        self._dark_since = self._waits_since = math.inf

    def ask(self, errand: Job) -> None:
        """Its `done` is posted once the chip is current or offline."""
        self._errands.new.append(errand)
        self.wake()

    def want_reset(self) -> None:
        self._reset_tries, self.reset_failed = _RESET_TRIES, True
        self.judge_afresh()

    def judge_afresh(self) -> None:
        """The owner may have mended the supply."""
        if self.driver:
            self._supply.start_over(self.driver)
            self._due = 0.0

    def on_edge(self) -> None:
        self.diagnostics.edge = True
        self.wake()

    def tell(self, method: Callable[..., None], *arguments: Any) -> None:
        self._post(partial(method, *arguments))

    def step(self, now: float) -> float:
        """Do one frame and what else is due. Say when there is more to do."""
        plan, errands = self.plan, self._errands
        if (
            now < self._due
            and plan is self._shown
            and not (errands.new or self.diagnostics.edge or self.awaited)
        ):
            return self._due
        if (
            errands.begin(now, lit=self._online and bool(plan and not plan.dark))
            and self._is_away()
        ):
            self._retry_at = now  # it may have come back since the last try
        plan = self.plan  # an errand must find all that was planned before it
        if plan is None:
            return math.inf
        if now < self._retry_at and not (self.awaited and self.is_offline()):
            self._due = self._retry_at
        else:
            self._due = self._attempt(plan, now)
        if errands.begun and (self._is_away() or self._settled()):
            for done in errands.finish(self._clock.monotonic()):
                self._post(done)
        self._due = min(self._due, errands.due)
        return self._due

    def report_next_answer(self) -> None:
        """The chip was reported offline from outside, so say again when it answers."""
        self._online, self._due = False, 0.0
        self._upkeep_at = 0.0
        self.diagnostics.test_on_return()

    def retire(self, plan: Plan) -> None:
        """Leave a last frame, if the chip is there to take it."""
        if self.driver and self.driver.ready:
            try:
                self.driver.show(
                    plan.frame(self._clock.monotonic(), asleep=self._asleep and plan.dark)
                )
            except BusError as error:
                self.tell(self.health.lost, str(error))

    def is_offline(self) -> bool:
        return self._failures >= _QUICK_TRIES

    def is_set_up(self) -> bool:
        return self.driver is not None and self.driver.ready

    def _is_reached(self) -> bool:
        return self.driver is not None and self.driver.reached

    def _is_away(self) -> bool:
        """Offline, and not on its way back."""
        return self.is_offline() and not self._is_reached()

    def _settled(self) -> bool:
        busy = self._failures or self._reset_tries or self.diagnostics.test_wanted
        return self._online and not busy and (self.is_set_up() or self._sdb_lowered)

    def _has_clock(self) -> bool | None:
        if any(master.is_offline() for master in self.masters):
            return False
        return all(master.is_set_up() for master in self.masters) or None

    def _attempt(self, plan: Plan, now: float) -> float:
        try:
            driver = self.driver = self.driver or self._make_driver()
            if self._sdb_lowered and self._may_lower_sdb(driver, plan) and not self._reset_tries:
                due = self._rest(driver, plan, now)
            elif driver.ready and not (driver.alarmed or self._reset_tries):
                due = self._work(driver, plan, now)
            else:
                return self._set_up(driver, plan, now)
        except BusError as error:
            return self._failed(error)
        if driver.alarmed or not (driver.ready or self._sdb_lowered):
            return now
        self.awaited = False
        if self._failures or not self._online:
            self._online, self._failures = True, 0
            self.tell(self.health.answered)
        return due

    def _failed(self, error: BusError) -> float:
        self._failures += 1
        self._just_failed = True
        self._waits_since, self._slaves_asked = math.inf, False
        if self._failures <= _QUICK_TRIES:
            self.tell(self.health.transfer_failed)
        if self.is_offline():
            if self._online and self.driver:  # another board may answer next
                self.diagnostics.test_on_return()
                self._supply.try_marker_again(self.driver)
            self._online = self.awaited = False
            self._reset_tries = 0
            self.tell(self.health.lost, str(error))
        self._retry_at = self._clock.monotonic() + (_RETRY if self.is_offline() else _QUICK_RETRY)
        return self._retry_at

    def _set_up(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        """Take the chip as far towards its light as it may go now."""
        self._sdb_lowered = False
        if not driver.reached:
            driver.reach(self._frame(plan))
        if not driver.awake:
            # Raising a shared line wakes the others too, with whatever they still hold.
            unready = any(not each.may_wake() for each in self.sdb_sharers)
            if driver.sdb_is_low() and unready and self._still_waits(now):
                return now + _WAIT_PAUSE
            driver.raise_sdb()
            self._waits_since = math.inf
        if self._reset_tries:
            self._reset_tries -= 1
            driver.reset()
            self._reset_tries, self.reset_failed = 0, False
        lit_at = self._supply.review(driver, plan.milliamps, now, failed=self._just_failed)
        self._just_failed = False
        if lit_at > now:
            self._retry_at = lit_at
            return lit_at
        if self._slaves_pending() and self._still_waits(now):
            return now + _WAIT_PAUSE
        self._waits_since, self._slaves_asked = math.inf, False
        self._show(driver, plan, self._clock.monotonic())
        self._upkeep_at = now
        return now  # the other chips get their light before this one is tested

    def may_wake(self) -> bool:
        return self.is_offline() or self._is_reached()

    def _slaves_pending(self) -> bool:
        """What reset a master may have reset its slaves too, and they must be set up first."""
        if not self._slaves_asked:
            self._slaves_asked = True
            for slave in self.slaves:
                slave.awaited = True
                slave.wake()
        return any(slave.awaited for slave in self.slaves)

    def _still_waits(self, now: float) -> bool:
        self._waits_since = min(self._waits_since, now)
        return now < self._waits_since + _WAIT_FOR_OTHERS

    def _work(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        if self._shown is None or plan.engine is not self._shown.engine:
            self._upkeep_at = now  # its finish flags have moved
        if plan is not self._shown or now >= self._frame_at:
            self._show(driver, plan, now)
        diagnostics = self.diagnostics
        if self.awaited:
            self._check_at = self._upkeep_at = now
        if now >= self._upkeep_at or diagnostics.edge or diagnostics.test_wanted:
            self._upkeep_at = self._upkeep(driver, plan, now)
        if self._may_lower_sdb(driver, plan):
            driver.lower_sdb()
            self._sdb_lowered = True
        rewrite_at = driver.rewrite(now) if driver.ready and not driver.alarmed else math.inf
        return min(self._frame_at, self._upkeep_at, rewrite_at)

    def _upkeep(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        if checking := now >= self._check_at:
            self._check(driver, now)
            if self._sdb_fell(driver) or driver.alarmed:
                return now
            self._supply.all_is_well(driver, now)
        if not isinstance(driver, DiagnosingDriver):
            return self._check_at
        frame = partial(self._frame, plan)
        return min(
            self._check_at, self.diagnostics.run(driver, plan, frame, now, checking=checking)
        )

    def _may_lower_sdb(self, driver: Driver[Any], plan: Plan) -> bool:
        needed = self.sdb_sharers or self.slaves or driver.alarmed
        return plan.shut_down and driver.has_sdb and not needed

    def _rest(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        self._shown = plan
        self.diagnostics.rest()
        if now >= self._check_at:
            self._sdb_lowered = False  # unless it answers
            self._check(driver, now)
            driver.lower_sdb()
            self._sdb_lowered = True
        return self._check_at

    def _check(self, driver: Driver[Any], now: float) -> None:
        driver.check()
        self._check_at = math.floor(now) + 1  # on a grid, so that chips share one wake-up

    @staticmethod
    def _sdb_fell(driver: Driver[Any]) -> bool:
        """As it does when its GPIO chip goes. While that is away, this raises."""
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
        # A master's clock may be all that its slaves have, so it does not shut down by itself.
        may_sleep = plan.dark and driver.settings.sync != "master"
        self._dark_since = min(self._dark_since, now) if may_sleep else math.inf
        sleep_at = now if plan.shut_down and not self.slaves else self._dark_since + _SLEEP_AFTER
        self._asleep = now >= sleep_at
        driver.show(plan.frame(now, asleep=self._asleep))
        self._shown = plan
        self._frame_at = min(plan.next_change(now), math.inf if self._asleep else sleep_at)
