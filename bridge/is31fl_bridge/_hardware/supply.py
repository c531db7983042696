"""Tell a power cut from a weak supply, and both from a false alarm.

A driver leaves a *marker* in its chip: a register value that a power loss clears. On some chips it
may also clear by itself.
"""

import math
from collections import deque
from functools import partial
from typing import Any

from .._chips.shared.driver import Driver
from .._chips.shared.marker import MAX_CHECK_INTERVAL, Loss, Marker
from .._util.problems import ProblemCode
from .health import ChipHealth, Post

_STABLE_AFTER = 150.0
# A loop is this many losses in a row, each within so many seconds of the last restore.
_LOOPS = ((2, 2.5), (4, 120.0))
_POLL_INTERVAL = 0.05
_LONGEST_TRIAL = 5.0
_SMALL_LOAD = 10.0  # mA: about what a chip draws itself, so dimming it would not help
_TRIAL_EVERY = 8  # brown-outs at a small load
_FAILED_TRIALS = 3  # for a marker with a good record, since a real cut can fall in a trial


class SupplyMonitor:
    """Watches one chip's power losses, on its bus's thread.

    When in doubt it makes a *trial*: it sets the marker, the register value that a power loss
    clears, and leaves the chip as it is. A chip that has lost power is then dark, and no load on
    its supply, so a marker that clears even so is at fault.
    """

    def __init__(self, health: ChipHealth, post: Post) -> None:
        self.transfer_failed = False  # A failure explains one lost marker, not all that follow.
        self._health = health
        self._post = post
        self._dark_until = -math.inf
        self._restored_at = -math.inf
        self._gaps: deque[float] = deque(maxlen=max(count for count, _ in _LOOPS))
        self._looped = 0
        self._failed_trials = 0
        self._reset_unreported = False
        self._reported_useless = False

    def review(self, driver: Driver[Any], milliamps: float, now: float) -> float:
        """Handle any sign of a power loss, and return when the chip may be lit again.

        The sign is that the marker, a register value left in the chip, has cleared. That is
        reported as a power loss, or tested with the LEDs dark, or the marker is no longer used.
        `milliamps` is the LEDs' estimated current.
        """
        failed = self.transfer_failed
        self.transfer_failed = False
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
            loss = Loss.POWER if failed and not marker.fades else marker.classify_loss(age, now)
            if loss is Loss.POWER:
                self._count_loss(milliamps, now, announce=not failed)
            elif loss is Loss.IN_DOUBT:
                self._dark_until = now + age + MAX_CHECK_INTERVAL
                self._reset_unreported = True
            spinning = (
                self._looped
                and now < self._restored_at + MAX_CHECK_INTERVAL / 2
                and self._dark_until < now
            )
            self._restored_at = max(now, self._dark_until)
            return now + (1 if spinning else _POLL_INTERVAL)
        if now < self._dark_until:
            return now + _POLL_INTERVAL
        if on_trial:
            self._dark_until = -math.inf
            self._failed_trials = 0
        if self._reset_unreported and marker.trusted:
            self._post(partial(self._health.on_reset, announce=True))
        self._reset_unreported = False
        return now

    def on_good_check(self, driver: Driver[Any], now: float) -> None:
        """Update the chip's problems after a health check that found no power loss.

        Report once if power losses cannot be detected, and report when repeated ones have stopped.
        """
        if driver.marker and not driver.marker.trusted and not self._reported_useless:
            self._reported_useless = True
            self._post(self._health.on_marker_useless)
        if self._looped and now >= self._restored_at + _STABLE_AFTER:
            self._looped = 0
            self._post(self._health.on_supply_stable)

    def start_over(self, driver: Driver[Any]) -> None:
        """Forget the past power losses, and turn their detection back on if it was given up."""
        self._gaps.clear()
        self._looped = 0
        self._failed_trials = 0
        self._restored_at = -math.inf
        self.try_marker_again(driver)

    def try_marker_again(self, driver: Driver[Any]) -> None:
        """Turn the detection of power losses back on, if it was given up as unreliable."""
        self._reported_useless = False
        if driver.marker and not driver.marker.trusted:
            driver.marker.trusted = True
            driver.forget()
            self._post(self._health.clear_problem, ProblemCode.POWER_LOSS_UNNOTICED)

    def _is_useless(self, marker: Marker, age: float) -> bool:
        """Return whether the register that reveals a power loss is too unreliable to use.

        It has just cleared, `age` seconds after it was set, although the LEDs were dark.
        """
        return age > marker.max_age.seconds or self._failed_trials >= _FAILED_TRIALS

    def _count_loss(self, milliamps: float, now: float, *, announce: bool) -> None:
        """Report a power loss, and a weak supply if it is one of several in quick succession."""
        gap = now - self._restored_at
        self._gaps.appendleft(gap)
        gaps = list(self._gaps)
        looping = any(len(gaps) >= count and max(gaps[:count]) <= most for count, most in _LOOPS)
        self._post(
            partial(self._health.on_reset, announce=announce and not (looping or self._looped))
        )
        if not looping:
            return
        self._looped += 1
        heavy = milliamps > _SMALL_LOAD
        self._post(self._health.on_brownout, milliamps if heavy else math.inf)
        if heavy or (gap <= MAX_CHECK_INTERVAL and self._looped % _TRIAL_EVERY == 0):
            self._dark_until = now + min(_LONGEST_TRIAL, MAX_CHECK_INTERVAL + 2 * max(0, gap))
