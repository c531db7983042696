"""Readers for single values. YAML gives text and JSON gives types, so each takes both."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeVar

from ._errors import InputError

T = TypeVar("T")
Reader = Callable[[Any], T]

MAX_ID_LENGTH = 64
_ID = re.compile(r"[a-z0-9]+(?:_[a-z0-9]+)*")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_HARMLESS = "\xa0\u3000\u200c\u200d"  # spaces, and the joiners of Persian and of emoji
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def quote(value: object) -> str:
    """Show a user's value in a message: short, and with control characters escaped."""
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list):
        return "a list"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    shown = repr(value)
    return shown if len(shown) <= 70 else f"{shown[:66]}..."


def printable(text: str) -> str:
    """Keep a user's text from steering a terminal or forging a log line."""
    return "".join(c if c.isprintable() or c in _HARMLESS else repr(c)[1:-1] for c in text)


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message: the nearest known word, or all of them where they are few."""
    from difflib import get_close_matches

    known = list(known)
    by_folded = {name.lower(): name for name in known}
    if close := get_close_matches(word[:MAX_ID_LENGTH].lower(), by_folded, n=1):
        return f"; did you mean {by_folded[close[0]]}?"
    return f"; use one of: {', '.join(known)}" if 0 < len(known) <= 24 else ""


def to_id(name: object) -> str:
    """Make a name into an id, as Home Assistant would."""
    if isinstance(name, int) and not isinstance(name, bool):
        name = str(name)
    if not isinstance(name, str):
        raise InputError(f"must be a name, not {quote(name)}")
    made = name
    if len(name) <= 4 * MAX_ID_LENGTH and not _ID.fullmatch(name):
        from slugify import slugify

        made = slugify(name.encode(errors="replace").decode(), separator="_")
    if len(made) > MAX_ID_LENGTH:
        raise InputError(
            f"{quote(name)} is too long: an id has at most {MAX_ID_LENGTH} characters",
            "limit_exceeded",
        )
    if not made:
        raise InputError(f"{quote(name)} needs a letter or a digit to make an id from")
    return made


def text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"must be some text, not {quote(value)}")
    return value.strip()


def boolean(value: object) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and (word := value.strip().lower()) in _BOOLEANS:
        return _BOOLEANS[word]
    raise InputError(f"must be true or false, not {quote(value)}")


def _as_number(value: object) -> float | None:
    if isinstance(value, str):
        return float(value) if _NUMBER.fullmatch(value.strip()) else None
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def number(low: float, high: float) -> Reader[float]:
    def read(value: object) -> float:
        found = _as_number(value)
        if found is None or not low <= found <= high:
            raise InputError(f"must be a number from {low:.10g} to {high:.10g}, not {quote(value)}")
        return float(found)

    return read


def integer(low: int, high: int) -> Reader[int]:
    def read(value: object) -> int:
        if type(value) is int and low <= value <= high:
            return value
        found = _as_number(value)
        if found is None or not low <= found <= high or found != int(found):
            raise InputError(f"must be a whole number from {low} to {high}, not {quote(value)}")
        return int(found)

    return read


def quantity(unit: str, low: float, high: float) -> Reader[float]:
    """A number that may carry its unit and a k, such as `20k`, `4k7`, `8.4 kHz` or `15 mA`."""
    spellings = "ohms?|Ω" if unit == "ohms" else unit

    def read(value: object) -> float:
        found = _as_number(value)
        if isinstance(value, str):
            bare = re.sub(rf"\s*(?:{spellings})$", "", value.strip(), flags=re.IGNORECASE)
            bare = re.sub(r"^(\d+)[kK](\d+)$", r"\1.\2k", bare)
            found = _as_number(re.sub(r"\s*[kK]$", "e3", bare))
        if found is None or not low <= found <= high:
            raise InputError(f"must be from {low:.10g} to {high:.10g} {unit}, not {quote(value)}")
        return float(found)

    return read


def choice(*words: str) -> Reader[str]:
    def read(value: object) -> str:
        if isinstance(value, str) and (word := value.strip().lower()) in words:
            return word
        raise InputError(f"must be {', '.join(words[:-1])} or {words[-1]}, not {quote(value)}")

    return read


def field(name: str, read: Reader[T], value: object) -> T:
    """Read a value, and name its field if it is wrong."""
    try:
        return read(value)
    except InputError as error:
        raise InputError(f"{name}: {error}", error.code) from None


def unknown_key(key: str, known: Collection[str]) -> str:
    return f"unknown key {quote(key)}{suggest(key, known)}"


def fields(value: object, readers: Mapping[str, Reader[Any]]) -> dict[str, Any]:
    """Read an object whose keys are all optional, and all known."""
    if not isinstance(value, dict):
        raise InputError(f"must be an object, not {quote(value)}")
    read = {}
    for key, item in value.items():
        if key not in readers:
            raise InputError(unknown_key(key, readers))
        read[key] = field(key, readers[key], item)
    return read
