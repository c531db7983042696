"""Carries the stage from one run, or one config, to the next."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from .._config import Config
from .._lights.looks import NO_EFFECT
from .._lights.stage import Stage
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


def obey_on_start(stage: Stage, on_start: str) -> None:
    leds = stage.layout.leds
    if on_start == "off":
        stage.own.change(leds, lambda old, _: replace(old, on=False, effect=NO_EFFECT, run=None))
    elif on_start == "on":
        stage.own.change(leds, lambda old, _: replace(old, on=True))
