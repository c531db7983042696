"""What the commands print, and how they end."""

import json
import logging
import sys

from .._service.log import is_journal, with_priority
from .._validate.values import printable

FAULT, BAD_INPUT, UNREACHABLE = 1, 2, 3


def say(*lines: str, aside: bool = False) -> None:
    """Print lines that may hold users' text. An aside goes to standard error."""
    for line in lines:
        print(printable(line), file=sys.stderr if aside else sys.stdout, flush=True)


def say_error(*lines: str) -> None:
    """Say why the command ends. In systemd's journal, with the priority of an error."""
    if is_journal(sys.stderr):
        lines = tuple(with_priority(printable(line), logging.ERROR) for line in lines)
    say(*lines, aside=True)


def say_json(value: object) -> None:
    say(json.dumps(value))
