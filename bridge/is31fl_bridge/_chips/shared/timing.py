"""Tables of the times that a breathing engine can run, each with its register code."""

from collections.abc import Mapping


def nearest(table: Mapping[float, int], seconds: float) -> float:
    return min(table, key=lambda each: abs(each - seconds))


def doubling(step: float, count: int, first_code: int = 0) -> dict[float, int]:
    return {round(step * 2**power, 4): first_code + power for power in range(count)}
