"""The bridge without its socket: the parts, wired together and stepped in turn."""

from collections import deque
from collections.abc import Callable
from typing import Any

from .._config import Config
from .._hardware.pool import BusPool
from .._lights.layers.compositor import Compositor
from .._mqtt.commands.context import Context
from .._mqtt.commands.router import Router
from .._mqtt.outbox import Outbox
from .._mqtt.state.publisher import Publisher
from .._store.saver import Saver
from .._store.state_file import StateFile
from .._util.clock import SYSTEM_CLOCK, Clock
from .._util.problems import Problems, abbreviate_list
from .._validate.values import printable
from .reloader import Reloader
from .saved_state import SavedState, obey_on_start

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
        self.problems = Problems()
        self.reloader = Reloader(load_again, self.problems)
        self.outbox = Outbox()
        self.buses = BusPool(self.post, clock, threads=threads)
        self.router = Router(clock, self.problems)
        self.saver = Saver(
            StateFile(config.state_file, self.problems), self.content, self.problems, wake
        )
        self._clock = clock
        self._wake = wake
        self._posted: deque[Callable[[], None]] = deque()
        self._watch_at = 0.0
        self._build(config, self.saver.file.load(), config.on_start)

    def post(self, call: Callable[[], None]) -> None:
        """Have the main thread make a call. Safe from any thread."""
        self._posted.append(call)
        self._wake()

    def step(self) -> float:
        """Follow up on the messages since the last step and on the time. Say when more is due."""
        while self._posted:
            self._posted.popleft()()
        compositor, publisher, now = self.compositor, self._publisher, self._clock.monotonic()
        if now >= self._watch_at:
            self._watch(now)
        if self.buses.with_news:
            self._take_news(now)
        compositor.advance(now)
        compositor.replan(now)
        if compositor.alerts.changed:
            self._watch_unshown_alerts()
        self._note_changes(now)
        self.saver.step(now)
        if self.problems.changed:
            publisher.publish_problems(self.problems)
        publisher.step(now)
        answer_at = self.router.answer_ready(now)
        return min(
            compositor.deadline, publisher.deadline, self.saver.deadline, answer_at, self._watch_at
        )

    def publish_before_planning(self) -> bool:
        """Put out the state that a sender waits for, if it needs no plan. Says whether it did."""
        return self._publisher.publish_lone_led(self._clock.monotonic())

    def content(self) -> dict[str, Any]:
        """What the state file should hold."""
        return self.saved.content(self._clock.monotonic())

    def reconfigure(self, config: Config) -> None:
        """Start afresh from what would be saved. Chips that have not changed are left alone."""
        self.step()
        if config.state_file != self.saver.file.path:
            self.saver.save_now()
            self.saver.file = StateFile(config.state_file, self.problems)
            if found := self.saver.file.load():  # the path before may have been the typo
                self.saved.adopt(found, self._clock.monotonic())
            self.saver.changed_urgently(self._clock.monotonic())
        self._build(config, self.content(), "restore")

    def fit_to_broker(self) -> None:
        """After a change of the outbox's packet limit."""
        self._publisher.publish_catalogue()
        self._publisher.publish_problems(self.problems)

    def stop(self) -> None:
        self.step()
        self._publisher.publish_followers(self._clock.monotonic())
        self.saver.save_now()
        self.buses.stop(self.compositor.shutdown_plans(self._clock.monotonic()))

    def _build(self, config: Config, saved: dict[str, Any], on_start: str) -> None:
        now = self._clock.monotonic()
        self.config = config
        self.compositor = compositor = Compositor(
            config.layout, config.presets, config.planners(), self.buses.show
        )
        self.saved = SavedState(compositor, config, saved, now)
        if self.saved.unusable:
            self.saver.file.note_unusable(self.saved.unusable)
        obey_on_start(compositor, on_start)
        self.buses.configure(config)
        self._publisher = publisher = Publisher(
            config, compositor, self.buses.health(), self.outbox
        )
        self.router.serve(
            Context(config, compositor, self.buses, publisher, self.reloader.ask, self._await_save)
        )
        compositor.advance(now)
        compositor.replan(now)
        compositor.unsaved = (
            True  # a folder that cannot be written is told before an alert needs it
        )
        self._watch_unshown_alerts()
        publisher.publish_everything(now)
        publisher.publish_problems(self.problems)

    def _note_changes(self, now: float) -> None:
        compositor = self.compositor
        if compositor.unsaved or compositor.alerts.changed:
            compositor.unsaved = False
            self.saver.changed(now)
        if compositor.alerts.updated:
            self.saver.changed_often(now)
        if compositor.alerts.must_save:
            compositor.alerts.must_save = False
            self.saver.changed_urgently(now)

    def _await_save(self, now: float) -> Callable[[], bool | None]:
        self._note_changes(now)
        return self.saver.await_save(now)

    def _watch(self, now: float) -> None:
        self._watch_at = now + _WATCH
        self.buses.watch(now)
        self.saved.count_downtime(now)
        file = self.saver.file
        file.watch_damage()
        if file.protected and (late := file.load()):
            self.saved.adopt(late, now)
            self._publisher.zones_changed()

    def _watch_unshown_alerts(self) -> None:
        unshown = [alert for alert in self.compositor.alerts.active.values() if not alert.leds]
        if not unshown:
            self.problems.clear("alert_without_lights")
            return
        names = abbreviate_list(
            [f"{a.name} ({abbreviate_list(a.settings.missing_lights)})" for a in unshown]
        )
        self.problems.report(
            "alert_without_lights",
            f"an alert shows nowhere, since its lights have left the config: {printable(names)}. "
            "Put them back and reload, or dismiss it",
        )

    def _take_news(self, now: float) -> None:
        for chip, health in self.buses.take_news().items():
            self._publisher.publish_health(chip, now)
            for slot in health.finished_slots:
                self.compositor.slot_finished(chip, slot, now)
            self.compositor.events += health.events
            health.finished_slots, health.events = [], []
            if health.supply_limit != (controls := self.compositor.controls[chip]).supply_limit:
                self.compositor.control(chip, controls._replace(supply_limit=health.supply_limit))
        self._publisher.publish_problems(self.problems)
