"""What the commands print, and how they end."""

import json
import sys

from .._values import printable

FAULT, BAD_INPUT, UNREACHABLE = 1, 2, 3


def say(*lines: str, aside: bool = False) -> None:
    """Print lines that may hold users' text. An aside goes to standard error."""
    for line in lines:
        print(printable(line), file=sys.stderr if aside else sys.stdout, flush=True)


def say_json(value: object) -> None:
    say(json.dumps(value))
