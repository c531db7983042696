"""The bridge without its socket and threads: messages in, plans and an outbox out."""

from collections.abc import Mapping
from typing import Any

from .._clock import Clock
from .._config import Config
from .._lights.layout import Light
from .._lights.parse import Command, Parser
from .._lights.stage import Stage
from .._mqtt.outbox import Outbox
from .hardware import Hardware
from .publisher import Publisher
from .saved_state import dump, restore
from .state_file import StateFile

_WATCH = 1.0


class Bridge:
    """One config's worth of state. A reload makes a new one from what this one would save."""

    def __init__(  # noqa: PLR0913, PLR0917
        self,
        config: Config,
        hardware: Hardware,
        outbox: Outbox,
        state_file: StateFile,
        clock: Clock,
        predecessor: "Bridge | None" = None,
    ) -> None:
        self.config = config
        self.hardware = hardware
        self.clock = clock
        self.stage = Stage(config.layout, config.presets)
        self.parser = Parser(config.layout, self.stage.presets)
        self.state_file = state_file
        self._named: dict[Light, None] = {}
        self._watch_at = 0.0

        now = clock.monotonic()
        saved = predecessor.saved() if predecessor else state_file.load()
        self._strays = restore(
            self.stage, saved, now, "restore" if predecessor else config.on_start
        )
        hardware.configure(config)
        health = {name: link.health for name, link in hardware.links.items()}
        self._unwell: dict[str, None] = {}
        for each in health.values():
            each.on_change = self._unwell.setdefault
        self.publisher = Publisher(config, self.stage, health, outbox)
        self.stage.advance(now)
        self.replan(now)
        self.publisher.everything(now)

    def command(self, commands: Mapping[Light, Command], now: float) -> None:
        self.stage.command(commands, now)
        self._named.update(dict.fromkeys(commands))

    def replan(self, now: float) -> None:
        """Hand every change so far to the buses."""
        for chip, plan in self.stage.replan(now):
            self.hardware.show(chip, plan)
            self.publisher.current_soon(chip, now)
        if changed := self.stage.changed:
            self.publisher.states.note(changed)
            self.publisher.followers_soon(now)
            self.state_file.changed(now)
            changed.clear()

    def step(self) -> float:
        """Follow up on the messages since the last step and on the time. Say when more is due."""
        stage, publisher, now = self.stage, self.publisher, self.clock.monotonic()
        if now >= self._watch_at:
            self._watch_at = now + _WATCH
            self.hardware.watch(now)
        for chip in self._unwell:
            self._take_health(chip, now)
        self._unwell.clear()
        stage.advance(now)
        self.replan(now)

        publisher.lights(self._named, now)
        self._named.clear()
        if stage.alerts.changed:
            stage.alerts.changed = False
            publisher.alerts(now)
            self.state_file.changed(now)
        for event in stage.events:
            publisher.send("event", event)
        stage.events.clear()
        if now >= publisher.deadline:
            publisher.catch_up(now)
        if now >= self.state_file.deadline:
            self.state_file.save_in_background(self.saved(), now)
        return min(stage.deadline, publisher.deadline, self.state_file.deadline, self._watch_at)

    def saved(self) -> dict[str, Any]:
        return dump(self.stage, self._strays)

    def stop(self) -> None:
        self.step()
        self.publisher.lights(self.publisher.states.take_unpublished(), self.clock.monotonic())
        saved = self.saved()
        self.hardware.stop(self.stage.wind_down(self.clock.monotonic()))
        self.state_file.save(saved)

    def _take_health(self, chip: str, now: float) -> None:
        health = self.hardware.links[chip].health
        self.publisher.health(chip, now)
        for slot in health.finished_slots:
            self.stage.slot_finished(chip, slot, now)
        self.stage.events += health.events
        health.finished_slots, health.events = [], []
