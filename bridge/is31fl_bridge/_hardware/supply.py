"""Decides what a lost marker means: a power cut, a weak supply, or a marker that fades."""

import math
from collections import deque
from typing import Any

from .._chips.shared.driver import Driver
from .._chips.shared.marker import CHECK_GAP, Loss, Marker
from .health import ChipHealth, Tell

_CALM = 150.0
# A loop is this many losses in a row, each within so many seconds of the last restore.
_LOOPS = ((2, 2.5), (4, 120.0))
_LOOK_PAUSE, _LONGEST_TRIAL = 0.05, 5.0
_SMALL_LOAD = 10.0  # mA: about what a chip draws itself, so dimming it would not help
_TRIAL_EVERY = 8  # brown-outs at a small load
_FAILED_TRIALS = 3  # for a marker with a good record, since a real cut can fall in a trial


class SupplyWatch:
    """Runs on its bus's thread.

    When in doubt it makes a trial: it sets the marker and leaves the chip as it is. One that has
    lost power is then dark, and no load on its supply, so a marker that goes even so is at fault.
    """

    def __init__(self, health: ChipHealth, tell: Tell) -> None:
        self._health = health
        self._tell = tell
        self._dark_until = self._restored_at = -math.inf
        self._gaps: deque[float] = deque(maxlen=max(count for count, _ in _LOOPS))
        self._looped = self._failed_trials = 0
        self._reset_unreported = self._told_blind = False

    def review(self, driver: Driver[Any], milliamps: float, now: float, *, failed: bool) -> float:
        """Take any alarm, and say when the chip may be lit. `failed` follows a failed transfer."""
        if (marker := driver.marker) is None:
            return now
        on_trial = self._dark_until > -math.inf
        if on_trial and not driver.alarmed:
            driver.check()
        if driver.alarmed:
            self._dark_until = -math.inf
            age = driver.take_alarm()
            self._failed_trials += on_trial and not failed
            if age is None or (on_trial and not failed and self._is_useless(marker, age)):
                marker.trusted = False
                driver.forget()
                return now
            loss = Loss.POWER if failed and not marker.fades else marker.explain(age, now)
            if loss is Loss.POWER:
                self._count(milliamps, now, announce=not failed)
            elif loss is Loss.IN_DOUBT:
                self._dark_until, self._reset_unreported = now + age + CHECK_GAP, True
            spinning = (
                self._looped and now < self._restored_at + CHECK_GAP / 2 and self._dark_until < now
            )
            self._restored_at = max(now, self._dark_until)
            return now + (1 if spinning else _LOOK_PAUSE)
        if now < self._dark_until:
            return now + _LOOK_PAUSE
        if on_trial:
            self._dark_until, self._failed_trials = -math.inf, 0
        if self._reset_unreported and marker.trusted:
            self._tell(self._health.was_reset, True)  # noqa: FBT003
        self._reset_unreported = False
        return now

    def all_is_well(self, driver: Driver[Any], now: float) -> None:
        """After each check that raised no alarm."""
        if (marker := driver.marker) is None:
            return
        if not marker.trusted and not self._told_blind:
            self._told_blind = True
            self._tell(self._health.went_blind)
        if self._looped and now >= self._restored_at + _CALM:
            self._looped = 0
            self._tell(self._health.supply_calmed)

    def start_over(self, driver: Driver[Any]) -> None:
        self._gaps.clear()
        self._looped = self._failed_trials = 0
        self._restored_at = -math.inf
        self.try_marker_again(driver)

    def try_marker_again(self, driver: Driver[Any]) -> None:
        """Give a marker that has been given up another chance."""
        self._told_blind = False
        if driver.marker and not driver.marker.trusted:
            driver.marker.trusted = True
            driver.forget()
            self._tell(self._health.marker_on_trial)

    def _is_useless(self, marker: Marker, age: float) -> bool:
        return age > marker.outlived.seconds or self._failed_trials >= _FAILED_TRIALS

    def _count(self, milliamps: float, now: float, *, announce: bool) -> None:
        gap = now - self._restored_at
        self._gaps.appendleft(gap)
        gaps = list(self._gaps)
        looping = any(len(gaps) >= count and max(gaps[:count]) <= most for count, most in _LOOPS)
        self._tell(self._health.was_reset, announce and not (looping or self._looped))
        if not looping:
            return
        self._looped += 1
        heavy = milliamps > _SMALL_LOAD
        self._tell(self._health.browned_out, milliamps if heavy else math.inf)
        if heavy or (gap <= CHECK_GAP and self._looped % _TRIAL_EVERY == 0):
            self._dark_until = now + min(_LONGEST_TRIAL, CHECK_GAP + 2 * max(0, gap))
