"""The system clock, and a clock that tests advance by hand."""

import time
from typing import Protocol


class Clock(Protocol):
    """A source of monotonic time, which changes to the wall clock do not affect."""

    def monotonic(self) -> float:
        """Return the seconds since an arbitrary, fixed starting point."""

    def sleep(self, seconds: float, /) -> None:
        """Return after the given number of seconds has passed on this clock."""


SYSTEM_CLOCK: Clock = time


class ManualClock:
    """A clock that advances only when `sleep` is called."""

    def __init__(self, start: float = 0.0) -> None:
        self._now = start

    def monotonic(self) -> float:
        """Return `start` plus all the seconds slept so far."""
        return self._now

    def sleep(self, seconds: float, /) -> None:
        """Advance the clock without waiting."""
        self._now += seconds
