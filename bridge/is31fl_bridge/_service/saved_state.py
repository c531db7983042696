"""Carries the stage from one run, or one config, to the next."""

from dataclasses import replace
from typing import Any

from .._config import Config
from .._lights.layers.compositor import Compositor
from .._lights.model.looks import NO_EFFECT
from .._lights.render.plan import Plan
from .._store.boot import boot_id, trusted_utc
from .._store.state_file import StateFile
from .._store.state_format import Moment, dump, restore


def _moment(now: float) -> Moment:
    return Moment(now, boot_id(), trusted_utc())


class SavedState:
    """Fills a new stage from what was saved, and later says what to save of it."""

    def __init__(
        self, compositor: Compositor, config: Config, saved: dict[str, Any], now: float
    ) -> None:
        self._compositor = compositor
        self._chips = config.chips
        self._rest = restore(compositor, config.chips, saved, _moment(now))
        self.unusable = self._rest.unusable
        self.count_downtime(now)

    def content(self, now: float) -> dict[str, Any]:
        return dump(self._compositor, self._chips, self._rest, _moment(now))

    def adopt(self, late: dict[str, Any], now: float) -> None:
        """Take the zones, presets, alerts and texts of a file that was not read at the start."""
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
        self._rest.unsure.update(restore(compositor, self._chips, missed, _moment(now)).unsure)

    def count_downtime(self, now: float) -> None:
        """Once the wall clock is right, alerts from before a reboot keep only what is left."""
        unsure, alerts = self._rest.unsure, self._compositor.alerts
        if not unsure or (utc := trusted_utc()) is None:
            return
        for alert, (raised_utc, began_again) in unsure.items():
            if alerts.active.get(alert.name) is alert and alert.raised == began_again:
                alerts.backdate(alert, max(0, (utc - raised_utc) - (now - began_again)))
        unsure.clear()


def saved_shutdown_plans(config: Config, now: float) -> dict[str, Plan]:
    """What a stopped bridge has left on its chips. Nothing, if it has saved no state."""
    if not (saved := StateFile(config.state_file).load()):
        return {}
    compositor = Compositor(config.layout, config.presets, config.planners(), lambda *_: None)
    SavedState(compositor, config, saved, now)
    return compositor.shutdown_plans(now)


def obey_on_start(compositor: Compositor, on_start: str) -> None:
    leds = compositor.layout.leds
    if on_start == "off":
        compositor.base_layer.change(
            leds, lambda old, _: replace(old, on=False, effect=NO_EFFECT, run=None)
        )
    elif on_start == "on":
        compositor.base_layer.change(leds, lambda old, _: replace(old, on=True))
