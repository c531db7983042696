"""Read the config file again on request: once for all who are waiting, and not too often."""

import logging
import math
from collections.abc import Callable

from .._config import Config
from .._util.errors import ConfigError, ErrorCode, InputError
from .._util.problems import ProblemCode, Problems
from .._util.rate_limit import RateLimit

Outcome = list[InputError | None]  # empty until the file has been read


class Reloader:
    """Batches reloads. The file is read after the last request, so all get its newest content."""

    def __init__(self, load: Callable[[], Config] | None, problems: Problems) -> None:
        self._load = load
        self._problems = problems
        self._rate = RateLimit(1.0, burst=4)
        self._outcome: Outcome | None = None

    @property
    def deadline(self) -> float:
        """Return when the rate limit allows the requested reload, or infinity if none is wanted."""
        return math.inf if self._outcome is None else self._rate.next_at

    def request(self) -> Outcome:
        """Ask for a reload, and return a list to which its error, or None, will be appended."""
        if self._load is None:
            raise InputError(
                "this bridge has no config file to read again", ErrorCode.NOT_SUPPORTED
            )
        if self._outcome is None:
            self._outcome = []
        return self._outcome

    def take(self, now: float) -> Config | None:
        """Load the config file if a requested reload is due. Return the config if it is valid."""
        if now < self.deadline or self._load is None or (outcome := self._outcome) is None:
            return None
        self._outcome = None
        self._rate.take(now)
        try:
            config = self._load()
        except ConfigError as error:
            message = f"the config file is not reloaded: fix it and reload again\n{error}"
            self._problems.clear(ProblemCode.INVALID_CONFIG)  # Each failed try is then logged.
            self._problems.report(ProblemCode.INVALID_CONFIG, message, logging.ERROR)
            outcome.append(InputError(str(error), ErrorCode.INVALID_CONFIG))
            return None
        self._problems.clear(ProblemCode.INVALID_CONFIG)
        outcome.append(None)
        return config
