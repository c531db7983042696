"""Problems that need the owner's attention, as the `health` topic lists them."""

import logging
from collections.abc import Iterator, Sequence
from enum import StrEnum, auto
from typing import NamedTuple

_log = logging.getLogger(__name__)


class ProblemCode(StrEnum):
    """The `code` of a problem. docs/mqtt.md says what each means."""

    INVALID_CONFIG = auto()
    STATE_NOT_SAVED = auto()
    STATE_DAMAGED = auto()
    ALERT_WITHOUT_LIGHTS = auto()
    RETAINED_COMMAND = auto()
    PUBLISH_REFUSED = auto()
    SUBSCRIPTION_REFUSED = auto()
    PACKET_TOO_LARGE = auto()
    RETAIN_UNAVAILABLE = auto()
    DUPLICATE_ID = auto()
    CONNECTION_UNSTABLE = auto()
    CHIP_OFFLINE = auto()
    LED_OPEN = auto()
    LED_SHORT = auto()
    INTB_STUCK = auto()
    INTB_UNUSABLE = auto()
    POWER_LOSS = auto()
    POWER_LOSS_UNNOTICED = auto()
    SELF_TEST_FAILED = auto()
    MASTER_OFFLINE = auto()


class Problem(NamedTuple):
    """One entry of the `health` topic. Its message says what is wrong, and the fix."""

    code: ProblemCode
    message: str
    chip: str | None = None

    def as_json(self, longest: int) -> dict[str, str]:
        """Return the problem as a JSON object, with its message cut to `longest` characters."""
        message = self.message if len(self.message) <= longest else f"{self.message[:longest]}..."
        described = self._replace(message=message)._asdict()
        return {key: value for key, value in described.items() if value is not None}


class Problems:
    """The bridge's own problems, at most one for each code. Only the main thread uses it."""

    def __init__(self) -> None:
        self.revision = 0  # It rises at every change, so a reader can tell that it is behind.
        self._messages: dict[ProblemCode, str] = {}

    def __iter__(self) -> Iterator[Problem]:
        return (Problem(*each) for each in self._messages.items())

    def __contains__(self, code: object) -> bool:
        return code in self._messages

    def report(self, code: ProblemCode, message: str | None, level: int = logging.WARNING) -> None:
        """Record and log a problem, unless it is known already. A message of None clears it."""
        if message is None:
            self.clear(code)
        elif self._messages.get(code) != message:
            _log.log(level, "%s", message)
            self._messages[code] = message
            self.revision += 1

    def clear(self, *codes: ProblemCode) -> None:
        """Remove the problems that have these codes."""
        for code in codes:
            if self._messages.pop(code, None) is not None:
                self.revision += 1


def abbreviate_list(names: Sequence[str], shown: int = 3) -> str:
    """Join the first few names with commas, and say how many more there are."""
    more = f" and {len(names) - shown} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more
