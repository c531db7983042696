"""What requests have asked of one chip's keeper, and who waits for it."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

# A self-test or a reset dips the light, so the chip then rests many times as long.
_REST_FACTOR, _SHORTEST_REST, _LONGEST_REST = 30, 0.5, 4.0


class Job(NamedTuple):
    """A chore for the bus's thread, and what to call once the chip has caught up."""

    done: Callable[[], None]
    chore: Callable[[], None] | None = None
    dips: bool = False


class JobQueue:
    """Those that dip the light wait for its rest to end, and then all share one dip."""

    def __init__(self) -> None:
        self.new: deque[Job] = deque()  # the main thread appends
        self.begun: list[Job] = []
        self._held: list[Job] = []
        self._rests_until = -math.inf
        self._dipped_at = math.inf

    @property
    def due(self) -> float:
        return self._rests_until if self._held and self._dipped_at == math.inf else math.inf

    def begin(self, now: float, *, lit: bool) -> bool:
        """Do the chores whose time has come. Says whether there were any."""
        ready: list[Job] = []
        while self.new:
            errand = self.new.popleft()
            (self._held if errand.dips else ready).append(errand)
        if self._held and (now >= self.due or not lit):
            ready += self._held
            self._held, self._dipped_at = [], now
        self.begun += ready
        chores = [errand.chore for errand in ready if errand.chore]
        for chore in chores:
            chore()
        return bool(chores)

    def finish(self, now: float) -> list[Callable[[], None]]:
        if self._dipped_at < math.inf:
            rest = _REST_FACTOR * (now - self._dipped_at)
            self._rests_until = now + min(_LONGEST_REST, max(_SHORTEST_REST, rest))
            self._dipped_at = math.inf
        finished, self.begun = self.begun, []
        return [errand.done for errand in finished]
