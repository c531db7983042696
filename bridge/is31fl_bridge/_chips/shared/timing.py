"""Helpers for tables that map a breathing engine's times to their register codes."""

from collections.abc import Mapping


def nearest(table: Mapping[float, int], seconds: float) -> float:
    """Return the time in a table that is closest to `seconds`."""
    return min(table, key=lambda each: abs(each - seconds))


def doubling_table(step: float, count: int, first_code: int = 0) -> dict[float, int]:
    """Map `count` times, which start at `step` and double, to consecutive register codes."""
    return {round(step * 2**power, 4): first_code + power for power in range(count)}
