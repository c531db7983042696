"""The bridge without its socket: the parts, wired together and stepped in turn."""

import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from .._config import Config
from .._config.load import OnStart
from .._hardware.pool import BusPool
from .._lights.layers.changes import Changes
from .._lights.layers.compositor import Compositor
from .._mqtt.handlers.context import Context
from .._mqtt.handlers.router import Router
from .._mqtt.outbox import Outbox
from .._mqtt.state.publisher import Publisher
from .._store.saver import Saver
from .._store.state_file import StateFile
from .._util.clock import SYSTEM_CLOCK, Clock
from .._util.problems import ProblemCode, Problems, abbreviate_list
from .._validate.values import printable
from .reloader import Reloader
from .saved_state import SavedState, apply_on_start

_CHECK_INTERVAL = 1.0


class Bridge:
    """All that the main thread owns. Another thread calls `wake` when it has posted something."""

    def __init__(  # noqa: PLR0913
        self,
        config: Config,
        wake: Callable[[], None],
        clock: Clock = SYSTEM_CLOCK,
        *,
        load_again: Callable[[], Config] | None = None,
        threads: bool = True,
        wall_clock: Callable[[], float] = time.time,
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
        self._wall_clock = wall_clock
        self._wake = wake
        self._posted: deque[Callable[[], None]] = deque()
        self._check_at = 0.0
        self._build(config, self.saver.file.load(), config.on_start)

    def post(self, call: Callable[..., None], *arguments: Any) -> None:
        """Queue a call for the main thread's next `step`. Safe from any thread."""
        self._posted.append(partial(call, *arguments))
        self._wake()

    def step(self) -> float:
        """Pass all changes on to the chips, state file and outbox. Return when to call again."""
        while self._posted:
            self._posted.popleft()()
        now = self._clock.monotonic()
        if now >= self._check_at:
            self._check(now)
        if self.buses.changed_health:
            self._apply_health(now)
        changes = self._advance(now)
        self.saver.step(now)
        if self.has_unpublished_problems():
            self._publisher.publish_problems(self.problems)
        self._publisher.step(changes, now)
        answer_at = self.router.answer_ready(now)
        return min(
            self.compositor.deadline,
            self._publisher.deadline,
            self.saver.deadline,
            answer_at,
            self._check_at,
        )

    def publish_before_planning(self) -> bool:
        """Queue the state of a single, steady LED that a command has just set, ahead of `step`.

        Return whether it was queued. The state then need not wait for the chip's new frame.
        """
        return self._publisher.publish_single_led()

    def has_unpublished_problems(self) -> bool:
        """Return whether the problems have changed since `health` was last published."""
        return self.problems.revision != self._publisher.problems_revision

    def content(self) -> dict[str, Any]:
        """Return the data to write to the state file now."""
        return self.saved.content(self._clock.monotonic())

    def reconfigure(self, config: Config) -> None:
        """Switch to a new config and keep the state. Chips that have not changed are left alone."""
        self.step()
        if config.state_file != self.saver.file.path:
            self.saver.save_now()
            self.saver.file = StateFile(config.state_file, self.problems)
            if found := self.saver.file.load():  # The previous path may have been the mistake.
                self.saved.adopt(found, self._clock.monotonic())
            self.saver.save_promptly(self._clock.monotonic())
        self._build(config, self.content(), OnStart.RESTORE)

    def fit_to_broker(self) -> None:
        """Rebuild discovery and `health` after the broker's packet limit has changed."""
        self._publisher.publish_catalogue()
        self._publisher.publish_problems(self.problems)

    def stop(self) -> None:
        """Publish and save the last state, leave a last frame on the chips, and close the buses."""
        self.step()
        self._publisher.publish_deferred()
        self.saver.save_now()
        self.buses.stop(self.compositor.shut_down(self._clock.monotonic()))

    def _build(self, config: Config, saved: dict[str, Any], on_start: OnStart) -> None:
        """Create the parts that depend on a config, and fill them from a saved state."""
        now = self._clock.monotonic()
        self.config = config
        self.compositor = Compositor(
            config.layout, config.presets, config.planners(), self.buses.show
        )
        self.compositor.set_wall_time(self._wall_clock(), now)
        self.saved = SavedState(self.compositor, config, saved, now)
        if self.saved.unusable:
            self.saver.file.report_unusable(self.saved.unusable)
        apply_on_start(self.compositor, on_start)
        self.buses.configure(config)
        self._publisher = Publisher(config, self.compositor, self.buses.health(), self.outbox)
        self.router.set_context(
            Context(
                config=config,
                compositor=self.compositor,
                buses=self.buses,
                publisher=self._publisher,
                reload=self.reloader.request,
                await_save=self._await_save,
            )
        )
        changes = self._advance(now)
        self.saver.save_when_quiet(now)  # This finds an unwritable folder before an alert does.
        self._report_unshown_alerts()
        self._publisher.publish_everything(changes, now)
        self._publisher.publish_problems(self.problems)

    def _advance(self, now: float) -> Changes:
        """Bring the lights up to `now`, and give the chips their new plans of what to show.

        Return what has changed since the last call, and schedule a save for it.
        """
        self.compositor.advance(now)
        self.compositor.replan(now)
        changes = self.compositor.changes.take()
        if changes.alerts:
            self._report_unshown_alerts()
        if changes.settings or changes.alerts:
            self.saver.save_when_quiet(now)
        if changes.pictures:
            self.saver.save_eventually(now)
        if changes.must_save:
            self.saver.save_promptly(now)
        return changes

    def _await_save(self, now: float) -> Callable[[], bool | None]:
        return self.saver.await_save(now, pending=self.compositor.changes.must_save)

    def _check(self, now: float) -> None:
        """Follow the wall clock, report stuck buses, and retry an unread state file."""
        self._check_at = now + _CHECK_INTERVAL
        self.compositor.set_wall_time(self._wall_clock(), now)
        self.buses.report_stalls(now)
        self.saved.count_downtime(now)
        file = self.saver.file
        file.clear_damage_if_deleted()
        if file.protected and (late := file.load()):
            self.saved.adopt(late, now)
            self._publisher.on_zones_changed()

    def _report_unshown_alerts(self) -> None:
        """Report a problem while any alert has lost all of its lights to a reload."""
        unshown = [alert for alert in self.compositor.alerts.active.values() if not alert.leds]
        if not unshown:
            self.problems.clear(ProblemCode.ALERT_WITHOUT_LIGHTS)
            return
        names = abbreviate_list(
            [f"{a.name} ({abbreviate_list(a.settings.missing_lights)})" for a in unshown]
        )
        self.problems.report(
            ProblemCode.ALERT_WITHOUT_LIGHTS,
            f"an alert shows nowhere, since its lights have left the config: {printable(names)}. "
            "Put them back and reload, or dismiss it",
        )

    def _apply_health(self, now: float) -> None:
        """Publish the chips' changed health, and pass its news to the compositor.

        The news is their events, the breaths that they have finished, and lowered current limits.
        """
        for chip, health in self.buses.take_changed_health().items():
            self._publisher.publish_health(chip, now)
            for slot in health.finished_slots:
                self.compositor.finish_slot(chip, slot, now)
            self.compositor.changes.events += health.events
            health.finished_slots = []
            health.events = []
            if health.supply_limit != (controls := self.compositor.controls[chip]).supply_limit:
                self.compositor.set_controls(
                    chip, controls._replace(supply_limit=health.supply_limit)
                )
        self._publisher.publish_problems(self.problems)
