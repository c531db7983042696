"""Reads a length of time, in any of the ways that people and programs write one."""

import re
from collections.abc import Mapping
from datetime import timedelta

from .._util.errors import InputError
from .values import DECIMAL, Reader, as_number, invalid_value, quote

DAY = 86_400
_LONGEST_TEXT = 80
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
_HALF_A_CLOCK = re.compile(r"[0-9]+:[0-9]+")
_ISO = re.compile(r"p((?:[0-9.]+[wd])*)(?:t([0-9.hms]+))?")  # before the T, M means months
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9]{1,2}\s*[a-z])")


def seconds(low: float, high: float) -> Reader[float]:
    """A bare number is seconds."""

    def read(value: object) -> float:
        found = as_number(value)
        if found is None:
            found = _with_units(value)
        if found is None or not low <= found <= high:
            wanted = f"a number from {low:.10g} to {high:.10g} seconds, or a time such as 1m 30s"
            raise invalid_value(wanted, value)
        return float(found)

    return read


def _with_units(value: object) -> float | None:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, Mapping):
        return _total([(amount, str(unit).lower()) for unit, amount in value.items()])
    if not isinstance(value, str) or len(written := value.strip().lower()) > _LONGEST_TEXT:
        return None
    if _HALF_A_CLOCK.fullmatch(written):
        raise InputError(
            f"{quote(value)} could be hours and minutes, or minutes and seconds: write HH:MM:SS"
        )
    if iso := _ISO.fullmatch(written):
        written = "".join(iso.groups(""))
    written, parts, at = _DECIMAL_COMMA.sub(".", written), list[tuple[object, str]](), 0
    while part := _PART.match(written, at):
        parts.append((part[1], part[2]))
        at = part.end()
    if clock := _CLOCK.fullmatch(written, at):  # after any days, as Python prints a time
        parts += zip(clock.groups(), "hms", strict=True)
    return _total(parts) if clock or at == len(written) else None


def _total(parts: list[tuple[object, str]]) -> float | None:
    total = 0.0
    for amount, unit in parts:
        count = as_number(amount)
        if count is None or not 0 <= count < 1e12 or unit not in _UNITS:
            return None
        total += count * _UNITS[unit]
    return round(total, 6) if parts else None
