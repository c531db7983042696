"""Decides when each retained topic is brought up to date."""

import math
from collections.abc import Iterable
from typing import Any

from ..._chips.shared.controls import controls_json
from ..._config import Config
from ..._hardware.health import ChipHealth
from ..._lights.layers.compositor import Compositor
from ..._lights.model.layout import Led, Light
from ..._util.json import encode
from ..._util.problems import Problems
from ..discovery.devices import discovery_payloads
from ..discovery.split import split_to_fit
from ..outbox import Outbox
from .info import info
from .light_states import LightStates
from .views import alert_view

# The states that follow from a command let the bus go first, and gather in a flood.
_HEAD_START, _FOLLOWER_PAUSE = 0.03, 0.1
_CURRENT_PAUSE = 5.0
_HEALTH_SIZES = ((None, 2000), (None, 300), (4, 300), (1, 300))  # problems, and their characters


class Publisher:
    """Puts the stage and the chips' health into the outbox, which drops what is unchanged."""

    def __init__(
        self, config: Config, compositor: Compositor, health: dict[str, ChipHealth], outbox: Outbox
    ) -> None:
        self.deadline = math.inf
        self._states = LightStates(compositor)
        self._named: dict[Light, None] = {}
        self._catalogue_stale = False
        self._config = config
        self._base = config.base
        self._compositor = compositor
        self._health = health
        self._outbox = outbox
        self._followers_at = math.inf
        self._followers_last = -math.inf
        self._health_last = dict.fromkeys(health, -math.inf)
        self._current_at: dict[str, float] = {}

    def publish_everything(self, now: float) -> None:
        self._outbox.forget_retained()
        self._follow_stage(now)
        self.publish_catalogue()
        self.publish_followers(now)
        self._alerts(now)
        for chip in self._health:
            self.publish_controls(chip)
            self.publish_health(chip, now)

    def step(self, now: float) -> None:
        """Publish what has changed on the stage, or note it for later."""
        compositor = self._compositor
        self._follow_stage(now)
        self._lights(self._named, now)
        self._named.clear()
        if self._catalogue_stale:
            self.publish_catalogue()
        if compositor.alerts.changed or compositor.alerts.updated:
            compositor.alerts.changed = compositor.alerts.updated = False
            self._alerts(now)
        for event in compositor.events:
            self.send("event", event)
        compositor.events.clear()
        if now >= self.deadline:
            self._catch_up(now)

    def publish_at_next_step(self, lights: Iterable[Light]) -> None:
        """For the lights that a command names. The others that it changes are its followers."""
        self._named.update(dict.fromkeys(lights))

    def publish_lone_led(self, now: float) -> bool:
        """If the commands have named just one LED, and it is steady and so has no `engine`."""
        light = next(iter(self._named)) if len(self._named) == 1 else None
        if not isinstance(light, Led) or self._compositor.base_layer.looks[light].run:
            return False
        if self._outbox.has_passing():  # an answer would go with it, ahead of its own states
            return False
        self._lights(self._named, now)
        self._named.clear()
        return True

    def publish_followers(self, now: float) -> None:
        self._lights(self._states.take_unpublished(), now)

    def state(self, light: Light, now: float) -> dict[str, Any]:
        self._follow_stage(now)
        return self._states.state(light, now)

    def publish_catalogue(self) -> None:
        presets = self._compositor.presets
        devices = discovery_payloads(self._config, self._compositor.layout, presets.all())
        parts = split_to_fit(devices, self._outbox.part_limit)
        described = encode(info(self._config, self._compositor, parts))
        self._outbox.catalogue = parts | {f"{self._base}/info": described}
        self._catalogue_stale = False

    def catalogue_soon(self) -> None:
        """At the next step, so that many changes share the cost."""
        self._catalogue_stale = True

    def zones_changed(self, gone: str | None = None) -> None:
        if gone and gone not in self._compositor.layout.lights:
            self._outbox.forget(f"{self._base}/light/{gone}/state")
        self._states.zones_changed()
        self._followers_at = self.deadline = -math.inf
        self.catalogue_soon()

    def announce_again(self) -> None:
        self._outbox.all_wanted = True

    def _lights(self, lights: Iterable[Light], now: float) -> None:
        present = self._compositor.layout.lights
        for light in lights:
            if present.get(light.id) is light:  # a saved zone may have gone since
                topic = f"{self._base}/light/{light.id}/state"
                self._outbox.retain(topic, self._states.payload(light, now))

    def _followers_soon(self, now: float) -> None:
        if self._followers_at == math.inf:
            self._followers_at = max(now + _HEAD_START, self._followers_last + _FOLLOWER_PAUSE)
            self.deadline = min(self.deadline, self._followers_at)

    def _alerts(self, now: float) -> None:
        # First, so that whoever sees a new alert already knows its cause.
        self._retain("causes", self._compositor.alerts.causes)
        active = self._compositor.alerts.active
        self._retain(
            "alerts",
            {name: alert_view(self._compositor, each, now) for name, each in active.items()},
        )

    def publish_controls(self, chip: str) -> None:
        offered = self._config.chips[chip].spec.controls
        self._retain(f"chip/{chip}/state", controls_json(offered, self._compositor.controls[chip]))

    def publish_health(self, chip: str, now: float) -> None:
        health = self._health[chip]
        self._current_at.pop(chip, None)
        if health.online is None:
            return  # a guess would flap Home Assistant's sensors at every start
        self._health_last[chip] = now
        self._retain(f"chip/{chip}/health", health.as_json(self._compositor.plans[chip].milliamps))
        self._outbox.retain(
            f"{self._base}/chip/{chip}/status", "online" if health.online else "offline"
        )

    def publish_problems(self, of_the_bridge: Problems) -> None:
        of_the_bridge.changed = False
        found = [*of_the_bridge, *(p for chip in self._health.values() for p in chip.problems())]
        topic = f"{self._base}/health"
        # This topic of all must get through, if need be with less in it.
        for most, longest in _HEALTH_SIZES:
            payload = encode({"problems": [each.as_json(longest) for each in found[:most]]})
            if self._outbox.fits(topic, payload):
                break
        self._outbox.retain(topic, payload)

    def _current_soon(self, chip: str, now: float) -> None:
        if chip not in self._current_at:
            due = self._current_at[chip] = max(
                now + _HEAD_START, self._health_last[chip] + _CURRENT_PAUSE
            )
            self.deadline = min(self.deadline, due)

    def _follow_stage(self, now: float) -> None:
        compositor = self._compositor
        while compositor.replanned:
            self._current_soon(compositor.replanned.pop(), now)
        if compositor.changed:
            self._states.note(compositor.changed)
            self._followers_soon(now)
            compositor.changed.clear()

    def _catch_up(self, now: float) -> None:
        if now >= self._followers_at:
            self._followers_at, self._followers_last = math.inf, now
            self.publish_followers(now)
        for chip in [chip for chip, due in self._current_at.items() if now >= due]:
            self.publish_health(chip, now)
        self.deadline = min([self._followers_at, *self._current_at.values()])

    def send(self, topic: str, value: dict[str, Any]) -> bool:
        """False if the broker would not take so much."""
        topic, payload = f"{self._base}/{topic}", encode(value)
        if fits := self._outbox.fits(topic, payload):
            self._outbox.send(topic, payload)
        return fits

    def _retain(self, topic: str, payload: dict[str, Any]) -> None:
        self._outbox.retain(f"{self._base}/{topic}", encode(payload))
