"""Prompts the user, or takes a flag or the default in place of an answer."""

import getpass
import sys
from typing import TypeVar

from .._util.errors import InputError
from .._validate.values import Reader, boolean, field, printable
from .output import echo

T = TypeVar("T")


def read_answer(prompt: str, *, secret: bool = False) -> str | None:
    """Prompt for one line. Return None at the end of the input."""
    try:
        if secret and sys.stdin.isatty():
            return getpass.getpass(prompt)
        answer = input(printable(prompt))
    except EOFError:
        answer = None
    if answer is None or not sys.stdin.isatty():
        echo("")  # No terminal echoed a newline, so end the prompt's line.
    return answer if secret or answer is None else answer.strip()


def parse_yes_or_no(answer: str) -> bool:
    """Parse y, n or any other spelling of a boolean, or raise `InputError`."""
    return boolean({"y": True, "n": False}.get(answer.lower(), answer))


class Questions:
    """A series of prompts.

    If it is not interactive, or once the input has ended, every answer is its default.
    """

    def __init__(self, *, interactive: bool) -> None:
        self.interactive = interactive

    def ask(self, question: str, read: Reader[T], default: str, flag: str, given: object) -> T:
        """Prompt until `read` accepts the answer, and return the parsed value.

        `given` is the value of the command-line option `flag`. Unless it is None, it is the answer.
        """
        if given is not None:
            return field(flag, read, str(given))
        while self.interactive:
            answer = read_answer(f"{question} [{default}]: " if default else f"{question}: ")
            self.interactive = answer is not None
            try:
                return read(answer or default)
            except InputError as error:
                if self.interactive:
                    echo(f"  {error}")
        try:
            return read(default)
        except InputError:
            raise InputError(f"{flag} is missing") from None

    def confirm(self, question: str, default: str = "no") -> bool:
        """Ask a yes-or-no question."""
        return self.ask(question, parse_yes_or_no, default, "", None)

    def ask_secret(self, question: str) -> str | None:
        """Ask for a password without echoing it. Return None if none is given."""
        if not self.interactive:
            return None
        return read_answer(f"{question}: ", secret=True) or None
