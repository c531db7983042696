"""Decide when each retained topic is brought up to date."""

import math
from collections.abc import Iterable

from ..._chips.shared.controls import controls_json
from ..._config import Config
from ..._hardware.health import ChipHealth
from ..._lights.layers.changes import Changes
from ..._lights.layers.compositor import Compositor
from ..._lights.model.layout import Led, Light
from ..._util.json import Json, encode
from ..._util.problems import Problems
from ..discovery.devices import discovery_payloads
from ..discovery.split import split_to_fit
from ..outbox import Outbox
from .info import info
from .light_states import LightStates
from .views import alert_view

# A command also changes lights that it does not name, such as a zone's members. Their states are
# deferred: they wait until the bus has had its turn, and in a flood they go out in batches.
_DEFER = 0.03
_DEFERRED_INTERVAL = 0.1
_CURRENT_INTERVAL = 5.0
# Ever smaller forms of `health`: the most problems, and the most characters in each message.
_HEALTH_SIZES = ((None, 2000), (None, 300), (4, 300), (1, 300))


class Publisher:
    """Puts the lights' states and the chips' health in the outbox, which drops what is the same."""

    def __init__(
        self, config: Config, compositor: Compositor, health: dict[str, ChipHealth], outbox: Outbox
    ) -> None:
        self.deadline = math.inf
        self.problems_revision = -1  # of the problems that were last published
        self._config = config
        self._topics = config.topics
        self._compositor = compositor
        self._health = health
        self._outbox = outbox
        self._states = LightStates(compositor)
        self._commanded: dict[Light, None] = {}
        self._catalogue_stale = False
        self._deferred_at = math.inf
        self._last_deferred = -math.inf
        self._last_health = dict.fromkeys(health, -math.inf)
        self._current_at: dict[str, float] = {}

    def publish_everything(self, changes: Changes, now: float) -> None:
        """Replace all retained topics, as after a start or a reload."""
        self._outbox.forget_retained()
        self._take_in(changes, now)
        self.publish_catalogue()
        self.publish_deferred()
        self._publish_alerts()
        for chip in self._health:
            self.publish_controls(chip)
            self.publish_health(chip, now)

    def step(self, changes: Changes, now: float) -> None:
        """Queue the events and states that `changes` affect, and any delayed ones that are due."""
        self._take_in(changes, now)
        if self._commanded:
            self._publish_commanded()
        if self._catalogue_stale:
            self.publish_catalogue()
        if changes.alerts or changes.pictures:
            self._publish_alerts()
        if now >= self.deadline:
            self._publish_due(now)

    def publish_at_next_step(self, lights: Iterable[Light]) -> None:
        """Have the next `step` publish these lights' states, without the usual batching delay."""
        self._commanded.update(dict.fromkeys(lights))

    def publish_single_led(self) -> bool:
        """If commands have set just one steady LED since the last step, queue its state now.

        Return whether it was queued. Its state has no `engine` key, so it need not wait until the
        chip's output has been worked out.
        """
        light = next(iter(self._commanded)) if len(self._commanded) == 1 else None
        if not isinstance(light, Led) or self._compositor.base_layer.looks[light].run:
            return False
        if self._outbox.has_unretained():  # An answer would leave too, ahead of its own states.
            return False
        self._publish_commanded()
        return True

    def publish_deferred(self) -> None:
        """Queue the state of every changed light now, without waiting for the batching delay."""
        self._publish_lights(self._states.take_unpublished())

    def state(self, light: Light) -> Json:
        """Return a light's state as it would be published now."""
        self._states.invalidate(self._compositor.changes.leds)
        return self._states.state(light)

    def publish_catalogue(self) -> None:
        """Rebuild the discovery payloads and `info`, and put them in the outbox."""
        presets = self._compositor.presets
        devices = discovery_payloads(self._config, self._compositor.layout, presets.all())
        parts = split_to_fit(devices, self._outbox.part_limit)
        described = encode(info(self._config, self._compositor, parts))
        self._outbox.catalogue = parts | {self._topics.info: described}
        self._catalogue_stale = False

    def invalidate_catalogue(self) -> None:
        """Have discovery and `info` rebuilt at the next step, so that changes share the cost."""
        self._catalogue_stale = True

    def on_zones_changed(self, deleted: str | None = None) -> None:
        """Have light states, discovery and `info` republished after a zone is saved or deleted."""
        if deleted and deleted not in self._compositor.layout.lights:
            self._outbox.forget(self._topics.light_state(deleted))
        self._states.on_zones_changed()
        self._deferred_at = -math.inf
        self.deadline = -math.inf
        self.invalidate_catalogue()

    def announce_again(self) -> None:
        """Have discovery and every retained topic sent to the broker again."""
        self._outbox.all_wanted = True

    def publish_controls(self, chip: str) -> None:
        """Publish a chip's run-time settings."""
        offered = self._config.chips[chip].spec.controls
        settings = controls_json(offered, self._compositor.controls[chip])
        self._outbox.retain(self._topics.chip_state(chip), encode(settings))

    def publish_health(self, chip: str, now: float) -> None:
        """Publish a chip's health and online status, unless its first contact is still to come."""
        health = self._health[chip]
        self._current_at.pop(chip, None)
        if health.online is None:
            return  # A guess would flap Home Assistant's sensors at every start.
        self._last_health[chip] = now
        described = health.as_json(self._compositor.plans[chip].milliamps)
        self._outbox.retain(self._topics.chip_health(chip), encode(described))
        status = "online" if health.online else "offline"
        self._outbox.retain(self._topics.chip_status(chip), status)

    def publish_problems(self, problems: Problems) -> None:
        """Publish the bridge's and the chips' problems on `health`, cut to the broker's limit."""
        self.problems_revision = problems.revision
        found = [*problems, *(p for chip in self._health.values() for p in chip.problems())]
        # Of all topics this one must get through, if need be with less in it.
        for most, longest in _HEALTH_SIZES:
            payload = encode({"problems": [each.as_json(longest) for each in found[:most]]})
            if self._outbox.fits(self._topics.health, payload):
                break
        self._outbox.retain(self._topics.health, payload)

    def send(self, topic: str, value: Json) -> bool:
        """Queue a message that is not retained. Return False if it is too large for the broker."""
        payload = encode(value)
        if fits := self._outbox.fits(topic, payload):
            self._outbox.send(topic, payload, is_event=topic == self._topics.event)
        return fits

    def _take_in(self, changes: Changes, now: float) -> None:
        """Queue the events in `changes`, and schedule updates of light states and chip currents."""
        for event in changes.events:
            self.send(self._topics.event, event)
        for chip in changes.plans:
            if chip not in self._current_at:
                due = max(now + _DEFER, self._last_health[chip] + _CURRENT_INTERVAL)
                self._current_at[chip] = due
                self.deadline = min(self.deadline, due)
        if changes.leds:
            self._states.invalidate(changes.leds)
            if self._deferred_at == math.inf:
                self._deferred_at = max(now + _DEFER, self._last_deferred + _DEFERRED_INTERVAL)
                self.deadline = min(self.deadline, self._deferred_at)

    def _publish_due(self, now: float) -> None:
        if now >= self._deferred_at:
            self._deferred_at = math.inf
            self._last_deferred = now
            self.publish_deferred()
        for chip in [chip for chip, due in self._current_at.items() if now >= due]:
            self.publish_health(chip, now)
        self.deadline = min([self._deferred_at, *self._current_at.values()])

    def _publish_commanded(self) -> None:
        self._publish_lights(self._commanded)
        self._commanded.clear()

    def _publish_lights(self, lights: Iterable[Light]) -> None:
        present = self._compositor.layout.lights
        for light in lights:
            if present.get(light.id) is light:  # A saved zone may have been deleted since.
                self._outbox.retain(self._topics.light_state(light.id), self._states.payload(light))

    def _publish_alerts(self) -> None:
        alerts = self._compositor.alerts
        # The causes go first, so that whoever sees a new alert already knows its cause.
        self._outbox.retain(self._topics.causes, encode(alerts.causes))
        views = {name: alert_view(alert) for name, alert in alerts.active.items()}
        self._outbox.retain(self._topics.alerts, encode(views))
