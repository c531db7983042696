"""Carries the stage from one run, or one config, to the next."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from .._config import Config
from .._lights.looks import NO_EFFECT
from .._lights.plan import Plan
from .._lights.stage import Stage
from .._store.state_file import StateFile
from .._store.state_format import dump, restore


@cache
def boot_id() -> str | None:
    """Times are saved on the monotonic clock, which means something only within one boot."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return None


class SavedState:
    """Fills a new stage from what was saved, and later says what to save of it."""

    def __init__(self, stage: Stage, config: Config, saved: dict[str, Any], now: float) -> None:
        self._stage = stage
        self._chips = config.chips
        self._strays = restore(stage, config.chips, saved, now, boot_id())

    def content(self) -> dict[str, Any]:
        return dump(self._stage, self._chips, self._strays, boot_id())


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
