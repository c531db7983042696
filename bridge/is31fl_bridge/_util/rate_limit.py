"""How often something costly may happen."""

import math


class RateLimit:
    """A burst at once, and after that one for each `gap` seconds."""

    def __init__(self, gap: float, burst: int = 1) -> None:
        self._gap = gap
        self._credit = gap * (burst - 1)
        self._paid_until = -math.inf

    @property
    def next_at(self) -> float:
        return self._paid_until - self._credit

    def take(self, now: float) -> None:
        self._paid_until = max(self._paid_until, now) + self._gap
