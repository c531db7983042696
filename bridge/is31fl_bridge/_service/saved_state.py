"""Carries the stage from one run, or one config, to the next."""

from dataclasses import replace
from typing import Any

from .._config import Config
from .._lights.looks import NO_EFFECT
from .._lights.plan import Plan
from .._lights.stage import Stage
from .._store.boot import boot_id, trusted_utc
from .._store.state_file import StateFile
from .._store.state_format import Moment, dump, restore


def _moment(now: float) -> Moment:
    return Moment(now, boot_id(), trusted_utc())


class SavedState:
    """Fills a new stage from what was saved, and later says what to save of it."""

    def __init__(self, stage: Stage, config: Config, saved: dict[str, Any], now: float) -> None:
        self._stage = stage
        self._chips = config.chips
        self._rest = restore(stage, config.chips, saved, _moment(now))
        self.unusable = self._rest.unusable
        self.count_downtime(now)

    def content(self, now: float) -> dict[str, Any]:
        return dump(self._stage, self._chips, self._rest, _moment(now))

    def adopt(self, late: dict[str, Any], now: float) -> None:
        """Take the zones, presets, alerts and texts of a file that was not read at the start."""
        stage = self._stage
        missed = {
            section: {name: each for name, each in late[section].items() if name not in newer}
            for section, newer in (
                ("presets", stage.presets.saved),
                ("alerts", stage.alerts.active),
            )
        }
        for key, newer in (("zones", stage.zones.saved), ("texts", stage.texts.waiting)):
            if isinstance(found := late.get(key), dict):
                missed[key] = {name: found[name] for name in found if name not in newer}
        missed["boot_id"] = late.get("boot_id", "")
        missed["preset_titles"] = late.get("preset_titles", {})
        self._rest.unsure.update(restore(stage, self._chips, missed, _moment(now)).unsure)

    def count_downtime(self, now: float) -> None:
        """Once the wall clock is right, alerts from before a reboot keep only what is left."""
        unsure, alerts = self._rest.unsure, self._stage.alerts
        if not unsure or (utc := trusted_utc()) is None:
            return
        for alert, (raised_utc, began_again) in unsure.items():
            if alerts.active.get(alert.name) is alert and alert.raised == began_again:
                alerts.backdate(alert, max(0, (utc - raised_utc) - (now - began_again)))
        unsure.clear()


def plans_left_behind(config: Config, now: float) -> dict[str, Plan]:
    """What a stopped bridge has left on its chips. Nothing, if it has saved no state."""
    if not (saved := StateFile(config.state_file).load()):
        return {}
    stage = Stage(config.layout, config.presets, lambda *_: None)
    SavedState(stage, config, saved, now)
    return stage.wind_down(now)


def obey_on_start(stage: Stage, on_start: str) -> None:
    leds = stage.layout.leds
    if on_start == "off":
        stage.own.change(leds, lambda old, _: replace(old, on=False, effect=NO_EFFECT, run=None))
    elif on_start == "on":
        stage.own.change(leds, lambda old, _: replace(old, on=True))
