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
    """The thread of one bus, which steps the workers of its chips one after another.

    On a full bus, all chips therefore lower their frame rate alike.
    """

    def __init__(self, bus: Bus, clock: Clock) -> None:
        self.bus = bus
        self.workers: tuple[ChipWorker, ...] = ()
        self.busy_since = math.inf
        self._clock = clock
        self._actions: deque[Callable[[], None]] = deque()
        self._stopping = False
        # A bare lock as a signal: it wakes a thread for a fraction of what an Event costs.
        self._signal = threading.Lock()
        self._thread = threading.Thread(target=self._run, name=bus.name, daemon=True)

    def wake(self) -> None:
        """Interrupt the thread's sleep, so that it steps its workers now. Safe from any thread."""
        if self._signal.locked():
            with suppress(RuntimeError):  # Another thread was quicker.
                self._signal.release()

    def call(self, action: Callable[[], None]) -> None:
        """Queue a function for the bus thread, which calls it before it next steps its workers."""
        self._actions.append(action)
        self.wake()

    def step(self) -> float:
        """Call the queued functions, step each worker once, and return when to be called again."""
        while self._actions:
            self._actions.popleft()()
        due = math.inf
        for worker in self.workers:
            self.busy_since = self._clock.monotonic()
            due = min(due, worker.step(self.busy_since))
        self.busy_since = math.inf
        return due

    def start(self) -> None:
        """Start the thread."""
        self._thread.start()

    def stop(self) -> None:
        """Tell the thread to call the queued functions, close the bus and end. Do not wait."""
        self.workers = ()
        self.call(self.bus.close)
        self._stopping = True
        self.wake()

    def join(self, timeout: float) -> None:
        """Wait for the thread to end. If it was never started, call `step` once here instead."""
        if self._thread.ident is None:
            self.step()
        else:
            self._thread.join(timeout)

    def _run(self) -> None:
        while not self._stopping or self._actions:
            wait = self.step() - self._clock.monotonic()
            if wait > 0 and not self._stopping:
                self._signal.acquire(timeout=min(wait, 3600))
