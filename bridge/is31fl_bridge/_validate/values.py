"""Readers for single values. YAML gives text and JSON gives types, so each takes both."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from .._util.errors import ErrorCode, InputError
from .hints import suggest

T = TypeVar("T")
Reader = Callable[[Any], T]

MAX_ID_LENGTH = 64
_ID = re.compile(r"[a-z0-9]+(?:_[a-z0-9]+)*")
DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"  # one way to match, so a miss costs its length
_NUMBER = re.compile(rf"[-+]?{DECIMAL}(?:[eE][-+]?[0-9]+)?")
_WITH_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+")
_NO_VALUE = ("", "none", "null", "nan", "undefined", "unknown", "unavailable")
_HARMLESS = "\xa0\u3000\u200c\u200d"  # spaces, and the joiners of Persian and of emoji
_BOOLEANS = {
    **dict.fromkeys(("true", "yes", "on", "1", "1.0"), True),
    **dict.fromkeys(("false", "no", "off", "0", "0.0"), False),
}


def quote(value: object) -> str:
    """Show a user's value in a message: short, and with control characters escaped."""
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    shown = repr(value[:70] if isinstance(value, str) else value)
    return shown if len(shown) <= 70 else f"{shown[:66]}..."


def invalid_value(wanted: str, value: object) -> InputError:
    """For a value that is not what is wanted, with the cause where the value shows it."""
    written, cause = value.strip() if isinstance(value, str) else "?", ""
    if "{{" in written or "{%" in written:
        cause = ": the sender did not fill in its template"
    elif written.lower() in _NO_VALUE:
        cause = ": the sender had no value to give"
    elif _WITH_COMMA.fullmatch(written):
        cause = ": write a decimal point, not a comma"
    return InputError(f"must be {wanted}, not {quote(value)}{cause}")


def printable(text: str) -> str:
    """Keep a user's text from steering a terminal or forging a log line."""
    return "".join(c if c.isprintable() or c in _HARMLESS else repr(c)[1:-1] for c in text)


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
            ErrorCode.LIMIT_EXCEEDED,
        )
    if not made:
        raise InputError(f"{quote(name)} needs a letter or a digit to make an id from")
    return made


def text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"must be some text, not {quote(value)}")
    return value.strip()


def as_boolean(value: object) -> bool | None:
    if isinstance(value, str):
        return _BOOLEANS.get(value.strip().lower())
    return bool(value) if value in (0, 1) else None


def boolean(value: object) -> bool:
    if (found := as_boolean(value)) is None:
        raise invalid_value("true or false", value)
    return found


def as_number(value: object) -> float | None:
    if isinstance(value, str):
        return float(written) if _NUMBER.fullmatch(written := value.strip()) else None
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def as_percentage(value: object) -> float | None:
    """Only for text that ends in a percent sign."""
    if isinstance(value, str) and (written := value.strip()).endswith("%"):
        return as_number(written[:-1])
    return None


def number(low: float, high: float) -> Reader[float]:
    def read(value: object) -> float:
        found = as_number(value)
        if found is None or not low <= found <= high:
            raise invalid_value(f"a number from {low:.10g} to {high:.10g}", value)
        return float(found)

    return read


def percentage(low: float = 0) -> Reader[float]:
    """Up to 100, with its sign or without."""
    in_range = number(low, 100)

    def read(value: object) -> float:
        found = as_percentage(value)
        return in_range(value if found is None else found)

    return read


def integer(low: int, high: int) -> Reader[int]:
    def read(value: object) -> int:
        if type(value) is int and low <= value <= high:
            return value
        found = as_number(value)
        if found is None or not low <= found <= high or found != int(found):
            raise invalid_value(f"a whole number from {low} to {high}", value)
        return int(found)

    return read


def level(value: object) -> int:
    """A brightness, or a part of a colour. A fraction is rounded, but never down to dark."""
    if type(value) is int and 0 <= value <= 255:
        return value
    percent = as_percentage(value)
    found = as_number(value) if percent is None else percent * 255 / 100
    if found is None or not 0 <= found < 255.5:
        raise invalid_value("a whole number from 0 to 255, or a percentage such as 40%", value)
    return max(1, int(found + 0.5)) if found else 0


def quantity(unit: str, low: float, high: float) -> Reader[float]:
    """A number that may carry its unit and a k, such as `20k`, `4k7`, `8.4 kHz` or `15 mA`."""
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


def choice(*words: str) -> Reader[str]:
    def read(value: object) -> str:
        if isinstance(value, str) and (word := value.strip().lower()) in words:
            return word
        raise invalid_value(f"{', '.join(words[:-1])} or {words[-1]}", value)

    return read


def field(name: str, read: Reader[T], value: object) -> T:
    """Read a value, and name its field if it is wrong."""
    try:
        return read(value)
    except InputError as error:
        raise InputError(f"{name}: {error}", error.code) from None


def unknown_key(key: str, known: Collection[str]) -> str:
    return f"unknown key {quote(key)}{suggest(key, known, typos_only=True)}"


def fields(value: object, readers: Mapping[str, Reader[Any]]) -> dict[str, Any]:
    """Read an object whose keys are all optional, and all known."""
    if not isinstance(value, dict):
        raise InputError(f"must be an object, not {quote(value)}")
    read = {}
    for written, item in value.items():
        if (key := written) not in readers and (key := written.strip().lower()) not in readers:
            raise InputError(unknown_key(written, readers))
        read[key] = field(key, readers[key], item)
    return read
