"""Conversions between a brightness in percent and a level from 1 to 255."""


def percent_to_level(percentage: float) -> int:
    """Convert a percentage to a brightness from 1 to 255."""
    return max(1, round(percentage * 255 / 100))


def level_to_percent(level: int) -> int:
    """Convert a brightness of up to 255 to a whole percentage of at least 1."""
    return max(1, round(level * 100 / 255))
