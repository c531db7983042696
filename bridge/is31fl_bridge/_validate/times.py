"""The validator for durations, in the forms that people and programs write them."""

import re
from collections.abc import Mapping
from datetime import timedelta

from .._util.errors import InputError
from .values import DECIMAL, Reader, as_number, invalid_value, quote

DAY = 86_400
_MAX_TEXT_LENGTH = 80
_UNITS = {
    spelling: length
    for length, spellings in {
        0.001: "ms msec msecs millisecond milliseconds",
        1: "s sec secs second seconds",
        60: "m min mins minute minutes",
        3600: "h hr hrs hour hours",
        DAY: "d day days",
        7 * DAY: "w week weeks",
    }.items()
    for spelling in spellings.split()
}
_PART = re.compile(rf"({DECIMAL})\s*([a-z]+)[\s,]*(?:and\s+)?")
_CLOCK = re.compile(rf"([0-9]+):([0-5]?[0-9]):({DECIMAL})")
_AMBIGUOUS_CLOCK = re.compile(r"[0-9]+:[0-9]+")
_ISO = re.compile(r"p((?:[0-9.]+[wd])*)(?:t([0-9.hms]+))?")  # An M before the T is months.
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9]{1,2}\s*[a-z])")


def seconds(low: float, high: float) -> Reader[float]:
    """Return a function that parses a duration, such as 90 or `1m 30s`, into seconds.

    The function raises `InputError` unless the result is from `low` to `high`.
    """

    def read(value: object) -> float:
        found = as_number(value)
        if found is None:
            found = _parse_with_units(value)
        if found is None or not low <= found <= high:
            expected = f"a number from {low:.10g} to {high:.10g} seconds, or a time such as 1m 30s"
            raise invalid_value(expected, value)
        return float(found)

    return read


def _parse_with_units(value: object) -> float | None:
    """Return the seconds in a duration such as `1m 30s`, `PT90S` or `0:01:30`, or None."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, Mapping):
        return _sum_seconds([(amount, str(unit).lower()) for unit, amount in value.items()])
    if not isinstance(value, str) or len(written := value.strip().lower()) > _MAX_TEXT_LENGTH:
        return None
    if _AMBIGUOUS_CLOCK.fullmatch(written):
        raise InputError(
            f"{quote(value)} could be hours and minutes, or minutes and seconds: write HH:MM:SS"
        )
    if iso := _ISO.fullmatch(written):
        written = "".join(iso.groups(""))
    written = _DECIMAL_COMMA.sub(".", written)
    parts: list[tuple[object, str]] = []
    offset = 0
    while part := _PART.match(written, offset):
        parts.append((part[1], part[2]))
        offset = part.end()
    # Python prints a timedelta as "2 days, 1:02:03", so HH:MM:SS may follow other parts.
    if clock := _CLOCK.fullmatch(written, offset):
        parts += zip(clock.groups(), "hms", strict=True)
    return _sum_seconds(parts) if clock or offset == len(written) else None


def _sum_seconds(parts: list[tuple[object, str]]) -> float | None:
    """Add up (amount, unit) pairs, or return None if there are none or one is invalid."""
    total = 0.0
    for amount, unit in parts:
        count = as_number(amount)
        if count is None or not 0 <= count < 1e12 or unit not in _UNITS:
            return None
        total += count * _UNITS[unit]
    return round(total, 6) if parts else None
