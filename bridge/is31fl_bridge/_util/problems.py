"""What needs the owner's hand."""

import logging
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_log = logging.getLogger(__name__)


class Problem(NamedTuple):
    """One entry of the `health` topic. Its message says what is wrong, and the fix."""

    code: str
    message: str
    chip: str | None = None

    def as_json(self, longest: int) -> dict[str, str]:
        message = self.message if len(self.message) <= longest else f"{self.message[:longest]}..."
        described = self._replace(message=message)._asdict()
        return {key: value for key, value in described.items() if value is not None}


class Problems:
    """The bridge's own, one for each code. Each is logged as it arises. Main thread only."""

    def __init__(self) -> None:
        self.changed = False  # for the owner to take and clear
        self._standing: dict[str, str] = {}

    def __iter__(self) -> Iterator[Problem]:
        return (Problem(*each) for each in self._standing.items())

    def __contains__(self, code: object) -> bool:
        return code in self._standing

    def report(self, code: str, message: str | None, level: int = logging.WARNING) -> None:
        """With no message, the problem is mended."""
        if message is None:
            self.clear(code)
        elif self._standing.get(code) != message:
            _log.log(level, "%s", message)
            self._standing[code], self.changed = message, True

    def clear(self, *codes: str) -> None:
        for code in codes:
            self.changed |= self._standing.pop(code, None) is not None


def abbreviate_list(names: Sequence[str], shown: int = 3) -> str:
    more = f" and {len(names) - shown} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more
