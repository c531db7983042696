"""Decide when the state file is written: at once for an alert, and seldom for the rest."""

import math
import threading
from collections.abc import Callable
from typing import Any

from .._util.problems import ProblemCode, Problems
from .._util.rate_limit import RateLimit
from .state_file import StateFile

# Few writes spare the SD card.
_QUIET = 2.0
_LONGEST_WAIT = 30.0
_ALERT_GAP = 0.25
_AWAITED_BURST = 300  # more than the alerts that can be active
_RETRY = 3.0
_HANGS_AFTER = 15.0


class Saver:
    """Schedules the writes, each on a thread, since an SD card can take seconds to sync."""

    def __init__(
        self,
        file: StateFile,
        content: Callable[[], dict[str, Any]],
        problems: Problems,
        wake: Callable[[], None],
    ) -> None:
        self.file = file
        self._content = content
        self._problems = problems
        self._wake = wake
        self._due = math.inf
        self._latest = math.inf
        self._awaited_rate = RateLimit(_ALERT_GAP, _AWAITED_BURST)
        self._began = -math.inf
        self._writer: threading.Thread | None = None
        self._outcome: list[str | None] = []  # the writer's, once it is done
        # Prompt saves are counted as they are requested, taken into a write, tried, and written.
        self._requested = 0
        self._writing = 0
        self._tried = 0
        self._written = 0

    @property
    def deadline(self) -> float:
        """Return when the next write of the state file should begin."""
        return math.inf if self._writer else self._due

    def save_when_quiet(self, now: float) -> None:
        """Schedule a write for 2 seconds after the last change, but at most 30 after the first."""
        self._latest = min(self._latest, now + _LONGEST_WAIT)
        self._due = min(now + _QUIET, self._latest)

    def save_eventually(self, now: float) -> None:
        """Schedule a write within 30 seconds, for changes that may never stop."""
        self._write_by(now + _LONGEST_WAIT)

    def save_promptly(self, now: float) -> None:
        """Schedule a write for now, or for a quarter of a second after the last one began."""
        self._requested += 1
        self._write_by(max(now, self._began + _ALERT_GAP))

    def await_save(self, now: float, *, pending: bool) -> Callable[[], bool | None]:
        """Bring the next write forward for a request that waits, and return a function to poll.

        That returns True once all that `save_promptly` was called for is on disk, False if the
        write failed, and None until it has been tried. `pending` says that one more call of
        `save_promptly` is about to follow, and must be waited for too.
        """
        requested = self._requested + pending
        if requested > self._writing:
            self._write_by(max(now, self._awaited_rate.next_at))
        return lambda: self._written >= requested if self._tried >= requested else None

    def step(self, now: float) -> None:
        """Handle a finished write's result, report one that hangs, and start one that is due."""
        if self._outcome:
            self._finish(now)
        if self._writer and now > self._began + _HANGS_AFTER:
            message = f"writing {self.file.path} hangs: check the card or disk that it is on"
            self._problems.report(ProblemCode.STATE_NOT_SAVED, message)
        if now >= self.deadline:
            self._begin(now)

    def save_now(self) -> None:
        """Write the state on this thread, after any write that is under way."""
        self.wait()
        self._problems.report(ProblemCode.STATE_NOT_SAVED, self.file.write(self._content()))

    def wait(self) -> None:
        """Block until the write that is under way has finished."""
        if self._writer:
            self._writer.join()

    def _write_by(self, moment: float) -> None:
        self._latest = min(self._latest, moment)
        self._due = min(self._due, moment)

    def _begin(self, now: float) -> None:
        self._due = math.inf
        self._latest = math.inf
        self._began = now
        self._writing = self._requested
        self._awaited_rate.take(now)
        self._writer = threading.Thread(
            target=self._write, args=(self.file, self._content()), name="state", daemon=True
        )
        self._writer.start()

    def _write(self, file: StateFile, saved: dict[str, Any]) -> None:
        self._outcome.append(file.write(saved))
        self._wake()

    def _finish(self, now: float) -> None:
        """Record the outcome of a write, and schedule another try if it failed."""
        failure = self._outcome.pop()
        self._writer = None
        self._tried = self._writing
        self._problems.report(ProblemCode.STATE_NOT_SAVED, failure)
        if failure:
            self._write_by(now + _RETRY)
        else:
            self._written = self._writing
