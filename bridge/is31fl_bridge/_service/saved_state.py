"""Carry the state of the lights and alerts across a restart or a reload."""

import time
from dataclasses import replace
from typing import Any

from .._config import Config
from .._config.load import OnStart
from .._lights.layers.compositor import Compositor
from .._lights.model.looks import NO_EFFECT
from .._lights.render.plan import Plan
from .._store.boot import boot_id, trusted_utc
from .._store.state_file import StateFile
from .._store.state_format import Moment, dump, restore


def _moment(now: float) -> Moment:
    return Moment(now, boot_id(), trusted_utc())


class SavedState:
    """Fills a new compositor from what was saved, and later says what to save of it."""

    def __init__(
        self, compositor: Compositor, config: Config, saved: dict[str, Any], now: float
    ) -> None:
        self._compositor = compositor
        self._chips = config.chips
        self._rest = restore(compositor, config.chips, saved, _moment(now))
        self.unusable = self._rest.unusable
        self.count_downtime(now)

    def content(self, now: float) -> dict[str, Any]:
        """Return the data to write to the state file now."""
        return dump(self._compositor, self._chips, self._rest, _moment(now))

    def adopt(self, late: dict[str, Any], now: float) -> None:
        """Merge in the zones, presets, alerts and texts of a state file that was read late.

        Where a name is already in use, the present one is kept.
        """
        compositor = self._compositor
        missed = {
            section: {name: each for name, each in late[section].items() if name not in newer}
            for section, newer in (
                ("presets", compositor.presets.saved),
                ("alerts", compositor.alerts.active),
            )
        }
        for key, newer in (("zones", compositor.zones.saved), ("texts", compositor.texts.waiting)):
            if isinstance(found := late.get(key), dict):
                missed[key] = {name: found[name] for name in found if name not in newer}
        missed["boot_id"] = late.get("boot_id", "")
        missed["preset_titles"] = late.get("preset_titles", {})
        self._rest.uncounted.update(
            restore(compositor, self._chips, missed, _moment(now)).uncounted
        )

    def count_downtime(self, now: float) -> None:
        """Shorten the alerts from before a reboot by the downtime, once the wall clock is right."""
        uncounted = self._rest.uncounted
        alerts = self._compositor.alerts
        if not uncounted or (utc := trusted_utc()) is None:
            return
        for alert, (raised_utc, began_again) in uncounted.items():
            if alerts.active.get(alert.name) is alert and alert.raised == began_again:
                alerts.backdate(alert, max(0, (utc - raised_utc) - (now - began_again)))
        uncounted.clear()


def saved_shutdown_plans(config: Config, now: float) -> dict[str, Plan]:
    """Work out from the state file what a stopped bridge left each chip showing, by chip id."""
    if not (saved := StateFile(config.state_file).load()):
        return {}
    compositor = Compositor(config.layout, config.presets, config.planners(), lambda *_: None)
    compositor.set_wall_time(time.time(), now)
    SavedState(compositor, config, saved, now)
    return compositor.shut_down(now)


def apply_on_start(compositor: Compositor, on_start: OnStart) -> None:
    """Turn every LED on or off, if the config's `on_start` asks for that."""
    leds = compositor.layout.leds
    if on_start == OnStart.OFF:
        compositor.base_layer.change(
            leds, lambda old, _: replace(old, on=False, effect=NO_EFFECT, run=None)
        )
    elif on_start == OnStart.ON:
        compositor.base_layer.change(leds, lambda old, _: replace(old, on=True))
