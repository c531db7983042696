"""A rate limiter for costly actions."""

import math


class RateLimit:
    """A token bucket that allows `burst` actions at once, and then one every `gap` seconds."""

    def __init__(self, gap: float, burst: int = 1) -> None:
        self._gap = gap
        self._burst_allowance = gap * (burst - 1)
        self._refilled_at = -math.inf

    @property
    def next_at(self) -> float:
        """Return the earliest time at which the next action is allowed."""
        return self._refilled_at - self._burst_allowance

    def take(self, now: float) -> None:
        """Record an action at the time `now`, whether or not the limit allowed it."""
        self._refilled_at = max(self._refilled_at, now) + self._gap
