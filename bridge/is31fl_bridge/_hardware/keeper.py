"""Keeps one chip showing its newest plan, through whatever happens on its bus."""

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from .._chips.shared.driver import AnyFrame, DiagnosingDriver, Driver, PowerLostError
from .._clock import Clock
from .._errors import BusError
from .._lights.plan import Plan
from .diagnostics import Diagnostics
from .health import ChipHealth

Post = Callable[[Callable[[], None]], None]

_QUICK_TRIES, _QUICK_RETRY, _RETRY = 4, 0.05, 1.0
_SLEEP_AFTER = 60.0
_REWRITE_EVEN_IF_SEEN = 300.0
_LATE = 0.05  # a quiet moment that was missed by less than this still counts
_WAIT_FOR_SLAVES = 2.0


class ChipKeeper:
    """Runs on its bus's thread. The main thread only sets `plan` and calls `ask`."""

    def __init__(  # noqa: PLR0913, PLR0917
        self,
        make_driver: Callable[["ChipKeeper"], Driver[Any]],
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
        self.slaves: list[ChipKeeper] = []
        self.tried = False
        self.wake = wake
        self._make_driver = make_driver
        self._post = post
        self._clock = clock
        self._asked: deque[tuple[Callable[[], None] | None, Callable[[], None]]] = deque()
        self._waiting: list[Callable[[], None]] = []
        self._shown: Plan | None = None
        self._online = self._asleep = False
        self._failures = 0
        self._due = self._retry_at = self._frame_at = self._check_at = self._upkeep_at = 0.0
        self._dark_since = math.inf
        self._rewritten_at = self._restarted_at = self._created_at = clock.monotonic()

    def ask(self, done: Callable[[], None], chore: Callable[[], None] | None = None) -> None:
        """Run a chore on the bus's thread, and post `done` once the chip is current or offline."""
        self._asked.append((chore, done))
        self.wake()

    def on_edge(self) -> None:
        self.diagnostics.edge = True
        self.wake()

    def tell(self, method: Callable[..., None], *arguments: Any) -> None:
        self._post(partial(method, *arguments))

    def step(self, now: float) -> float:
        """Do one frame and what else is due. Say when there is more to do."""
        if (
            now < self._due
            and self.plan is self._shown
            and not (self._asked or self.diagnostics.edge)
        ):
            return self._due
        while self._asked:
            chore, done = self._asked.popleft()
            self._waiting.append(done)
            if chore:
                chore()
        plan = self.plan
        if plan is None:
            return math.inf
        if now < self._retry_at:
            self._due = self._retry_at
        elif not self.tried and self._slaves_pending(now):
            self._due = now + _QUICK_RETRY
        else:
            self._due = self._attempt(plan, now)
        if self._waiting and (self._failures >= _QUICK_TRIES or self._settled()):
            for done in self._waiting:
                self._post(done)
            self._waiting.clear()
        return self._due

    def doubt(self) -> None:
        """The chip was reported offline from outside, so say again when it answers."""
        self._online, self._due = False, 0.0

    def retire(self, plan: Plan) -> None:
        """Leave a last frame, if the chip is there to take it."""
        if self.driver and self.driver.ready:
            try:
                self.driver.show(
                    plan.frame(self._clock.monotonic(), asleep=self._asleep and plan.dark)
                )
            except BusError as error:
                self.tell(self.health.lost, str(error))

    def _settled(self) -> bool:
        return self._online and not self._failures and not self.diagnostics.test_wanted

    def _slaves_pending(self, now: float) -> bool:
        return now < self._created_at + _WAIT_FOR_SLAVES and not all(s.tried for s in self.slaves)

    def _attempt(self, plan: Plan, now: float) -> float:
        try:
            if self.driver is None:
                self.driver = self._make_driver(self)
            if not self.driver.ready:
                self._show(self.driver, plan, now)
                self._rewritten_at = self._restarted_at = self._upkeep_at = now
                return now  # the other chips get their light before this one is tested
            due = self._work(self.driver, plan, now)
        except PowerLostError:
            self.tell(self.health.was_reset)
            self._retry_at = now + _QUICK_RETRY
            return self._retry_at
        except BusError as error:
            return self._failed(error)
        finally:
            self.tried = True
        if self._failures or not self._online:
            self._online, self._failures = True, 0
            self.tell(self.health.answered)
        return due

    def _failed(self, error: BusError) -> float:
        self._failures += 1
        if self._failures <= _QUICK_TRIES:
            self.tell(self.health.transfer_failed)
        if self._failures >= _QUICK_TRIES:
            self._online = False
            self.tell(self.health.lost, str(error))
        pause = _RETRY if self._failures >= _QUICK_TRIES else _QUICK_RETRY
        self._retry_at = self._clock.monotonic() + pause
        return self._retry_at

    def _work(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        if self._shown is None or plan.engine is not self._shown.engine:
            self._upkeep_at = now  # its finish flags and its rests have moved
        if plan is not self._shown or now >= self._frame_at:
            self._show(driver, plan, now)
        if now >= self._upkeep_at or self.diagnostics.edge or self.diagnostics.test_wanted:
            self._upkeep_at = self._upkeep(driver, plan, now)
        return min(self._frame_at, self._upkeep_at)

    def _upkeep(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        checking = now >= self._check_at
        if checking:
            driver.check()
            self._check_at = math.floor(now) + 1  # on a grid, so that chips share one wake-up
        due = min(self._check_at, self._rewrite(driver, plan, now))
        if isinstance(driver, DiagnosingDriver):
            frame = partial(self._frame, plan)
            due = min(due, self.diagnostics.run(driver, plan, frame, now, checking=checking))
        return due

    def _frame(self, plan: Plan) -> AnyFrame:
        return plan.frame(self._clock.monotonic(), asleep=self._asleep)

    def _show(self, driver: Driver[Any], plan: Plan, now: float) -> None:
        # A master's clock may be all that its slaves have, so it never shuts down.
        may_sleep = plan.dark and driver.settings.sync != "master"
        self._dark_since = min(self._dark_since, now) if may_sleep else math.inf
        sleep_at = self._dark_since + _SLEEP_AFTER
        self._asleep = now >= sleep_at
        driver.show(plan.frame(now, asleep=self._asleep))
        self._shown = plan
        self._frame_at = min(plan.next_change(now), math.inf if self._asleep else sleep_at)

    def _rewrite(self, driver: Driver[Any], plan: Plan, now: float) -> float:
        """Write everything again now and then: the cure for a loss that nothing showed."""
        every = driver.REWRITE_EVERY
        due = self._rewritten_at + every
        if now < due:
            return due
        moment, unseen = plan.engine.quiet_moment(max(due, now - _LATE)) or (math.inf, False)
        overdue = now >= self._restarted_at + _REWRITE_EVEN_IF_SEEN and moment < math.inf
        resting = unseen or overdue
        if resting and moment > now:
            return moment
        driver.rewrite(self._frame(plan), resting=resting)
        self._rewritten_at = now
        if resting:
            self._restarted_at = now
        return now + every
