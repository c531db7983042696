"""The commands' output functions and exit codes."""

import json
import logging
import sys

from .._service.log import is_journal, with_priority
from .._validate.values import printable

EXIT_FAULT = 1
EXIT_BAD_INPUT = 2
EXIT_UNREACHABLE = 3


def echo(*lines: str, err: bool = False) -> None:
    """Print lines with control characters escaped, to standard error if `err` is set."""
    for line in lines:
        print(printable(line), file=sys.stderr if err else sys.stdout, flush=True)


def echo_error(*lines: str) -> None:
    """Print lines to standard error, marked as errors if it goes to systemd's journal."""
    if is_journal(sys.stderr):
        lines = tuple(with_priority(printable(line), logging.ERROR) for line in lines)
    echo(*lines, err=True)


def echo_json(value: object) -> None:
    """Print a value as one line of JSON."""
    echo(json.dumps(value))
