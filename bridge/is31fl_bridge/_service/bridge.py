"""The bridge without its socket: the parts, wired together and stepped in turn."""

import logging
from collections import deque
from collections.abc import Callable
from typing import Any

from .._clock import SYSTEM_CLOCK, Clock
from .._config import Config
from .._errors import ConfigError, InputError
from .._hardware.pool import BusPool
from .._lights.stage import Stage
from .._mqtt.context import Context
from .._mqtt.outbox import Outbox
from .._mqtt.publisher import Publisher
from .._mqtt.router import Router
from .._problems import Problem
from .._store.state_file import StateFile
from .saved_state import SavedState, obey_on_start

_log = logging.getLogger(__name__)

_WATCH = 1.0


class Bridge:
    """All that the main thread owns. `wake` is called by a thread that has posted it something."""

    def __init__(
        self,
        config: Config,
        wake: Callable[[], None],
        clock: Clock = SYSTEM_CLOCK,
        *,
        load_again: Callable[[], Config] | None = None,
        threads: bool = True,
    ) -> None:
        self.next_config: Config | None = None  # for the owner to pass to `reconfigure`
        self._load_again = load_again
        self._problems: dict[str, Problem] = {}
        self.outbox = Outbox()
        self.buses = BusPool(self.post, clock, threads=threads)
        self.state_file = StateFile(config.state_file)
        self.router = Router(clock)
        self._clock = clock
        self._wake = wake
        self._posted: deque[Callable[[], None]] = deque()
        self._watch_at = 0.0
        self._build(config, self.state_file.load(), config.on_start)

    def post(self, call: Callable[[], None]) -> None:
        """Have the main thread make a call. Safe from any thread."""
        self._posted.append(call)
        self._wake()

    def step(self) -> float:
        """Follow up on the messages since the last step and on the time. Say when more is due."""
        while self._posted:
            self._posted.popleft()()
        stage, publisher, now = self.stage, self._publisher, self._clock.monotonic()
        if now >= self._watch_at:
            self._watch_at = now + _WATCH
            self.buses.watch(now)
        if self.buses.with_news:
            self._take_news(now)
        stage.advance(now)
        stage.replan(now)
        if stage.unsaved or stage.alerts.changed:
            stage.unsaved = False
            self.state_file.changed(now)
        publisher.step(now)
        self.router.answer_ready(now)
        if now >= self.state_file.deadline:
            self.state_file.save_in_background(self.saved.content(), now)
        return min(stage.deadline, publisher.deadline, self.state_file.deadline, self._watch_at)

    def read_config_again(self) -> None:
        if self._load_again is None:
            raise InputError("this bridge has no config file to read again", "not_supported")
        try:
            self.next_config = self._load_again()
        except ConfigError as error:
            _log.error("the config file is not reloaded, and the old one stays:\n%s", error)
            message = f"the config file is not reloaded: mend it and reload again\n{error}"
            self._problems["invalid_config"] = Problem("invalid_config", message)
            self._publisher.problems(self._problems.values())
            raise InputError(str(error), "invalid_config") from None
        self._problems.pop("invalid_config", None)
        self._wake()

    def reconfigure(self, config: Config) -> None:
        """Start afresh from what would be saved. Chips that have not changed are left alone."""
        self.step()
        saved = self.saved.content()
        if config.state_file != self.state_file.path:
            self.state_file.save(saved)
            self.state_file = StateFile(config.state_file)
            self.state_file.load()  # which finds out whether that file may be overwritten
        self._build(config, saved, "restore")

    def stop(self) -> None:
        self.step()
        self._publisher.followers(self._clock.monotonic())
        saved = self.saved.content()
        self.buses.stop(self.stage.wind_down(self._clock.monotonic()))
        self.state_file.save(saved)

    def _build(self, config: Config, saved: dict[str, Any], on_start: str) -> None:
        now = self._clock.monotonic()
        self.config = config
        self.stage = Stage(config.layout, config.presets, self.buses.show)
        self.saved = SavedState(self.stage, config, saved, now)
        obey_on_start(self.stage, on_start)
        self.buses.configure(config)
        self._publisher = Publisher(config, self.stage, self.buses.health(), self.outbox)
        self.router.serve(
            Context(config, self.stage, self.buses, self._publisher, self.read_config_again)
        )
        self.stage.advance(now)
        self.stage.replan(now)
        self._publisher.everything(now)
        self._publisher.problems(self._problems.values())

    def _take_news(self, now: float) -> None:
        for chip, health in self.buses.take_news().items():
            self._publisher.health(chip, now)
            for slot in health.finished_slots:
                self.stage.slot_finished(chip, slot, now)
            self.stage.events += health.events
            health.finished_slots, health.events = [], []
            if health.ceiling != (controls := self.stage.controls[chip]).ceiling:
                self.stage.control(chip, controls._replace(ceiling=health.ceiling))
        self._publisher.problems(self._problems.values())
