"""Decides when the state is written: an alert at once, and the rest seldom."""

import math
import threading
from collections.abc import Callable
from typing import Any

from .._util.problems import Problems
from .._util.rate_limit import RateLimit
from .state_file import StateFile

_QUIET, _LONGEST_WAIT = 2.0, 30.0  # few writes spare the SD card
_ALERT_GAP = 0.25
_AWAITED_BURST = 300  # more than the alerts that can be active
_RETRY = 3.0
_HANGS_AFTER = 15.0


class Saver:
    """Writes on a thread of its own, since an SD card can take seconds to sync."""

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
        self._due = self._latest = math.inf
        self._awaited_rate = RateLimit(_ALERT_GAP, _AWAITED_BURST)
        self._began = -math.inf
        self._writer: threading.Thread | None = None
        self._outcome: list[str | None] = []  # the writer's, once it is done
        # Urgent changes are counted as they are made, taken into a write, tried, and written.
        self._made = self._writing = self._tried = self._written = 0

    @property
    def deadline(self) -> float:
        return math.inf if self._writer else self._due

    def changed(self, now: float) -> None:
        self._latest = min(self._latest, now + _LONGEST_WAIT)
        self._due = min(now + _QUIET, self._latest)

    def changed_often(self, now: float) -> None:
        """For what may never come to rest."""
        self._by(now + _LONGEST_WAIT)

    def changed_urgently(self, now: float) -> None:
        self._made += 1
        self._by(max(now, self._began + _ALERT_GAP))

    def await_save(self, now: float) -> Callable[[], bool | None]:
        """Hurry for a sender that waits. Its test: is all so far on disk? None while untried."""
        made = self._made
        if made > self._writing:
            self._by(max(now, self._awaited_rate.next_at))
        return lambda: self._written >= made if self._tried >= made else None

    def step(self, now: float) -> None:
        if self._outcome:
            self._finish(now)
        if self._writer and now > self._began + _HANGS_AFTER:
            message = f"writing {self.file.path} hangs: check the card or disk that it is on"
            self._problems.report("state_not_saved", message)
        if now >= self.deadline:
            self._begin(now)

    def save_now(self) -> None:
        self.wait()
        self._problems.report("state_not_saved", self.file.write(self._content()))

    def wait(self) -> None:
        if self._writer:
            self._writer.join()

    def _by(self, moment: float) -> None:
        self._latest = min(self._latest, moment)
        self._due = min(self._due, moment)

    def _begin(self, now: float) -> None:
        self._due = self._latest = math.inf
        self._began, self._writing = now, self._made
        self._awaited_rate.take(now)
        arguments = (self.file, self._content())
        self._writer = threading.Thread(
            target=self._write, args=arguments, name="state", daemon=True
        )
        self._writer.start()

    def _write(self, file: StateFile, saved: dict[str, Any]) -> None:
        self._outcome.append(file.write(saved))
        self._wake()

    def _finish(self, now: float) -> None:
        failure, self._writer, self._tried = self._outcome.pop(), None, self._writing
        self._problems.report("state_not_saved", failure)
        if failure:
            self._by(now + _RETRY)
        else:
            self._written = self._writing
