"""The log on standard error: with times, or with priorities where systemd's journal reads it."""

import logging
import os
import sys
from types import TracebackType
from typing import TextIO

_FORMAT = "%(levelname)s %(message)s"
_PRIORITIES = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}
_DEBUG_PRIORITY = 7


def start_log() -> None:
    """Send the log to standard error, in the form that suits the journal or a terminal."""
    handler = logging.StreamHandler()
    if is_journal(sys.stderr):
        handler.setFormatter(_JournalFormatter(_FORMAT))
        sys.excepthook = _log_crash
    else:
        handler.setFormatter(logging.Formatter(f"%(asctime)s {_FORMAT}", "%F %T"))
    logging.basicConfig(level=logging.INFO, handlers=[handler])


def is_journal(stream: TextIO) -> bool:
    """Return whether a stream leads to systemd's journal.

    `JOURNAL_STREAM` is compared with the stream, since a desktop's terminals inherit it too.
    """
    try:
        file = os.fstat(stream.fileno())
    except (AttributeError, OSError, ValueError):  # closed, or not a file
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{file.st_dev}:{file.st_ino}"


def with_priority(text: str, level: int) -> str:
    """Prefix each line with the syslog priority of a log level. The journal reads line by line."""
    priority = next((p for least, p in _PRIORITIES.items() if level >= least), _DEBUG_PRIORITY)
    return "\n".join(f"<{priority}>{line}" for line in text.split("\n"))


class _JournalFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return with_priority(super().format(record), record.levelno)


def _log_crash(
    kind: type[BaseException], error: BaseException, trace: TracebackType | None
) -> None:
    logging.getLogger(__name__).critical("the bridge crashed", exc_info=(kind, error, trace))
