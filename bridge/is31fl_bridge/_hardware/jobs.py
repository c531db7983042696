"""The queue of work, such as a self-test or a reset, that MQTT requests give one chip."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

# A self-test or a reset blanks the LEDs, so a rest of many times its length follows.
_REST_FACTOR = 30
_SHORTEST_REST = 0.5
_LONGEST_REST = 4.0


class Job(NamedTuple):
    """An action for the bus thread, and a callback for when the chip is up to date or offline."""

    done: Callable[[], None]
    action: Callable[[], None] | None = None
    blanks_leds: bool = False


class JobQueue:
    """One chip's jobs. Those that briefly turn the LEDs off run in batches, with pauses between."""

    def __init__(self) -> None:
        self.new: deque[Job] = deque()  # the main thread appends
        self.begun: list[Job] = []
        self._held: list[Job] = []
        self._rests_until = -math.inf
        self._blanked_at = math.inf

    @property
    def due(self) -> float:
        """Return when the waiting jobs that turn the LEDs off may run, or else infinity."""
        return self._rests_until if self._held and self._blanked_at == math.inf else math.inf

    def begin(self, now: float, *, lit: bool) -> bool:
        """Run the actions of the jobs that may start now, and return whether any action ran.

        While the chip is `lit`, a job that turns its LEDs off waits for the pause after the last
        such job to end.
        """
        ready: list[Job] = []
        while self.new:
            job = self.new.popleft()
            (self._held if job.blanks_leds else ready).append(job)
        if self._held and (now >= self.due or not lit):
            ready += self._held
            self._held = []
            self._blanked_at = now
        self.begun += ready
        actions = [job.action for job in ready if job.action]
        for action in actions:
            action()
        return bool(actions)

    def finish(self, now: float) -> list[Callable[[], None]]:
        """Remove the started jobs, and return their `done` callbacks.

        If one of them turned the LEDs off, begin the pause before the next such job.
        """
        if self._blanked_at < math.inf:
            rest = _REST_FACTOR * (now - self._blanked_at)
            self._rests_until = now + min(_LONGEST_REST, max(_SHORTEST_REST, rest))
            self._blanked_at = math.inf
        finished = self.begun
        self.begun = []
        return [job.done for job in finished]
