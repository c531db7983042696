"""Readers for single values.

A reader is a function that validates and converts one value, or raises `InputError`. The config
file gives text and JSON gives typed values, so each reader accepts both.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeVar

from .._util.errors import ErrorCode, InputError
from .hints import suggest

T = TypeVar("T")
Reader = Callable[[Any], T]

MAX_ID_LENGTH = 64
_ID = re.compile(r"[a-z0-9]+(?:_[a-z0-9]+)*")
# Any text matches this in at most one way, so a failed match takes only linear time.
DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_NUMBER = re.compile(rf"[-+]?{DECIMAL}(?:[eE][-+]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+")
_NO_VALUE = ("", "none", "null", "nan", "undefined", "unknown", "unavailable")
# These are spaces, and the zero-width joiners that Persian and emoji need.
_ALLOWED_UNPRINTABLE = "\xa0\u3000\u200c\u200d"
_BOOLEANS = {
    **dict.fromkeys(("true", "yes", "on", "1", "1.0"), True),
    **dict.fromkeys(("false", "no", "off", "0", "0.0"), False),
}


def quote(value: object) -> str:
    """Format a user's value for a message, shortened and with control characters escaped."""
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    shown = repr(value[:70] if isinstance(value, str) else value)
    return shown if len(shown) <= 70 else f"{shown[:66]}..."


def invalid_value(expected: str, value: object) -> InputError:
    """Build a "must be X, not Y" error.

    It adds the likely cause if the value shows one, such as a template that was not filled in.
    """
    written = value.strip() if isinstance(value, str) else "?"
    cause = ""
    if "{{" in written or "{%" in written:
        cause = ": the sender did not fill in its template"
    elif written.lower() in _NO_VALUE:
        cause = ": the sender had no value to give"
    elif _DECIMAL_COMMA.fullmatch(written):
        cause = ": write a decimal point, not a comma"
    return InputError(f"must be {expected}, not {quote(value)}{cause}")


def printable(text: str) -> str:
    """Escape unprintable characters, which could control a terminal or forge a log line."""
    return "".join(
        c if c.isprintable() or c in _ALLOWED_UNPRINTABLE else repr(c)[1:-1] for c in text
    )


def to_id(name: object) -> str:
    """Convert a name to a slug such as `front_door`, as Home Assistant would.

    Raise `InputError` if the slug would be empty or too long.
    """
    if isinstance(name, int) and not isinstance(name, bool):
        name = str(name)
    if not isinstance(name, str):
        raise InputError(f"must be a name, not {quote(name)}")
    slug = name
    if len(name) <= 4 * MAX_ID_LENGTH and not _ID.fullmatch(name):
        from slugify import slugify

        slug = slugify(name.encode(errors="replace").decode(), separator="_")
    if len(slug) > MAX_ID_LENGTH:
        raise InputError(
            f"{quote(name)} is too long: an id has at most {MAX_ID_LENGTH} characters",
            ErrorCode.LIMIT_EXCEEDED,
        )
    if not slug:
        raise InputError(f"{quote(name)} needs a letter or a digit to make an id from")
    return slug


def text(value: object) -> str:
    """Read a string that is not blank, and strip the white space around it."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"must be some text, not {quote(value)}")
    return value.strip()


def as_boolean(value: object) -> bool | None:
    """Convert a value such as `yes`, `off` or 1 to a bool, or return None if it is not one."""
    if isinstance(value, str):
        return _BOOLEANS.get(value.strip().lower())
    return bool(value) if value in (0, 1) else None


def boolean(value: object) -> bool:
    """Read a true or false value, such as `yes`, `off` or 1."""
    if (found := as_boolean(value)) is None:
        raise invalid_value("true or false", value)
    return found


def as_number(value: object) -> float | None:
    """Convert a number or numeric text to a number, or return None for anything else."""
    if isinstance(value, str):
        return float(written) if _NUMBER.fullmatch(written := value.strip()) else None
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def as_percentage(value: object) -> float | None:
    """Return the number in text such as `40%`, or None if the value has another form."""
    if isinstance(value, str) and (written := value.strip()).endswith("%"):
        return as_number(written[:-1])
    return None


def number(low: float, high: float) -> Reader[float]:
    """Return a function that parses a number, and checks that it is from `low` to `high`."""

    def read(value: object) -> float:
        found = as_number(value)
        if found is None or not low <= found <= high:
            raise invalid_value(f"a number from {low:.10g} to {high:.10g}", value)
        return float(found)

    return read


def percentage(low: float = 0) -> Reader[float]:
    """Return a function that parses a number from `low` to 100, with or without a % sign."""
    in_range = number(low, 100)

    def read(value: object) -> float:
        found = as_percentage(value)
        return in_range(value if found is None else found)

    return read


def integer(low: int, high: int) -> Reader[int]:
    """Return a function that parses a whole number, and checks that it is from `low` to `high`."""

    def read(value: object) -> int:
        if type(value) is int and low <= value <= high:
            return value
        found = as_number(value)
        if found is None or not low <= found <= high or found != int(found):
            raise invalid_value(f"a whole number from {low} to {high}", value)
        return int(found)

    return read


def level(value: object) -> int:
    """Read a brightness or a colour channel, given as 0 to 255 or as a percentage.

    A fraction is rounded, but a value above 0 never becomes 0.
    """
    if type(value) is int and 0 <= value <= 255:
        return value
    percent = as_percentage(value)
    found = as_number(value) if percent is None else percent * 255 / 100
    if found is None or not 0 <= found < 255.5:
        raise invalid_value("a whole number from 0 to 255, or a percentage such as 40%", value)
    return max(1, int(found + 0.5)) if found else 0


def quantity(unit: str, low: float, high: float) -> Reader[float]:
    """Return a function that parses an amount of `unit`, from `low` to `high`.

    The unit and a k for thousands are optional, as in `20k`, `4k7` or `8.4 kHz`.
    """
    spellings = "ohms?|Ω" if unit == "ohms" else unit

    def read(value: object) -> float:
        found = as_number(value)
        if isinstance(value, str):
            bare = re.sub(rf"(?:{spellings})$", "", value.strip(), flags=re.IGNORECASE).rstrip()
            bare = re.sub(r"^(\d+)[kK](\d+)$", r"\1.\2k", bare)
            found = as_number(f"{bare[:-1].rstrip()}e3" if bare.endswith(("k", "K")) else bare)
        if found is None or not low <= found <= high:
            raise invalid_value(f"from {low:.10g} to {high:.10g} {unit}", value)
        return float(found)

    return read


def join_with_or(words: Iterable[str]) -> str:
    """Join words for a message, as in "a, b or c"."""
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def choice(*words: str) -> Reader[str]:
    """Return a function that accepts one of `words` in any case, and returns it in lower case."""

    def read(value: object) -> str:
        if isinstance(value, str) and (word := value.strip().lower()) in words:
            return word
        raise invalid_value(join_with_or(words), value)

    return read


def field(name: str, read: Reader[T], value: object) -> T:
    """Return `read(value)`, putting `name` in front of the message of any `InputError`."""
    try:
        return read(value)
    except InputError as error:
        raise InputError(f"{name}: {error}", error.code) from None


def unknown_key(key: str, known: Collection[str]) -> str:
    """Return the error message for an unknown key, with a hint at the known ones."""
    return f"unknown key {quote(key)}{suggest(key, known, typos_only=True)}"


def fields(value: object, readers: Mapping[str, Reader[Any]]) -> dict[str, Any]:
    """Parse each value of a dict with the function that `readers` has for its key.

    Every key is optional. An unknown key raises `InputError`.
    """
    if not isinstance(value, dict):
        raise InputError(f"must be an object, not {quote(value)}")
    result = {}
    for written, item in value.items():
        if (key := written) not in readers and (key := written.strip().lower()) not in readers:
            raise InputError(unknown_key(written, readers))
        result[key] = field(key, readers[key], item)
    return result
