"""Time, as something that a test can replace."""

import time
from typing import Protocol


class Clock(Protocol):
    """Seconds that never jump, whatever the wall clock does."""

    def monotonic(self) -> float: ...

    def sleep(self, seconds: float, /) -> None: ...


SYSTEM_CLOCK: Clock = time


class ManualClock:
    """A clock that moves only when something sleeps on it."""

    def __init__(self, start: float = 0.0) -> None:
        self._now = start

    def monotonic(self) -> float:
        return self._now

    def sleep(self, seconds: float, /) -> None:
        self._now += seconds
