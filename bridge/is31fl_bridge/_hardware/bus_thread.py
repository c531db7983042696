"""One thread for each bus, so that a slow or stuck one delays nothing else."""

import math
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from .._bus import Bus
from .._util.clock import Clock
from .worker import ChipWorker


class BusThread:
    """Gives each chip of a bus its turn. On a full bus, all lower their frame rate alike."""

    def __init__(self, bus: Bus, clock: Clock) -> None:
        self.bus = bus
        self.workers: tuple[ChipWorker, ...] = ()
        self.busy_since = math.inf
        self._clock = clock
        self._chores: deque[Callable[[], None]] = deque()
        self._stopping = False
        # A bare lock as a signal: it wakes a thread for a fraction of what an Event costs.
        self._signal = threading.Lock()
        self._thread = threading.Thread(target=self._run, name=bus.name, daemon=True)

    def wake(self) -> None:
        if self._signal.locked():
            with suppress(RuntimeError):  # another thread was quicker
                self._signal.release()

    def do(self, chore: Callable[[], None]) -> None:
        self._chores.append(chore)
        self.wake()

    def step(self) -> float:
        """One round. Says when the next is due."""
        while self._chores:
            self._chores.popleft()()
        due = math.inf
        for worker in self.workers:
            self.busy_since = now = self._clock.monotonic()
            due = min(due, worker.step(now))
        self.busy_since = math.inf
        return due

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Do the chores that wait, and close the bus."""
        self.workers = ()
        self.do(self.bus.close)
        self._stopping = True
        self.wake()

    def join(self, timeout: float) -> None:
        if self._thread.ident is None:
            self.step()
        else:
            self._thread.join(timeout)

    def _run(self) -> None:
        while not self._stopping or self._chores:
            wait = self.step() - self._clock.monotonic()
            if wait > 0 and not self._stopping:
                self._signal.acquire(timeout=min(wait, 3600))
