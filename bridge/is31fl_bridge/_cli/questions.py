"""Asking the user, or taking a flag or the default in place of an answer."""

import getpass
import sys
from typing import TypeVar

from .._util.errors import InputError
from .._validate.values import Reader, boolean, field, printable
from .output import say

T = TypeVar("T")


def read_answer(prompt: str, *, secret: bool = False) -> str | None:
    """None at the end of the input."""
    try:
        if secret and sys.stdin.isatty():
            return getpass.getpass(prompt)
        answer = input(printable(prompt))
    except EOFError:
        answer = None
    if answer is None or not sys.stdin.isatty():
        say("")  # in place of the echo
    return answer if secret or answer is None else answer.strip()


def yes_or_no(answer: str) -> bool:
    return boolean({"y": True, "n": False}.get(answer.lower(), answer))


class Questions:
    """With `asking` off, or once the input has ended, every answer is its default."""

    def __init__(self, *, asking: bool) -> None:
        self.asking = asking

    def ask(self, question: str, read: Reader[T], default: str, flag: str, given: object) -> T:
        if given is not None:
            return field(flag, read, str(given))
        while self.asking:
            answer = read_answer(f"{question} [{default}]: " if default else f"{question}: ")
            self.asking = answer is not None
            try:
                return read(answer or default)
            except InputError as error:
                if self.asking:
                    say(f"  {error}")
        try:
            return read(default)
        except InputError:
            raise InputError(f"{flag} is missing") from None

    def confirm(self, question: str, default: str = "no") -> bool:
        return self.ask(question, yes_or_no, default, "", None)

    def secret(self, question: str) -> str | None:
        return (read_answer(f"{question}: ", secret=True) if self.asking else None) or None
