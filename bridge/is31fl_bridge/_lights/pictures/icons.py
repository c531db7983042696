"""The built-in icons."""

from functools import cache
from itertools import pairwise

from .bitmaps import Bitmap, enlarge, read_sheet, rotate_clockwise

_ARROWS = ("arrow_up", "arrow_right", "arrow_down", "arrow_left")
NAMES = (
    *("check", "cross", "warning", "bell", "mail", "door", "lock", "home"),
    *("drop", "flame", "sun", "moon", "cloud", "heart", *_ARROWS),
)
SMALLEST = 5


@cache
def _sizes() -> dict[str, list[Bitmap]]:
    """Load the bitmaps of every icon, from the smallest to the largest."""
    sizes: dict[str, list[Bitmap]] = {name: [] for name in NAMES}
    for name, bitmap in read_sheet("icons.txt"):
        sizes[name].append(bitmap)
    for before, arrow in pairwise(_ARROWS):
        sizes[arrow] = list(map(rotate_clockwise, sizes[before]))
    return sizes


def icon(name: str, room: int) -> Bitmap:
    """Return an icon's largest bitmap that fits a square `room` dots wide, or else its smallest.

    A smaller bitmap is enlarged only where the result is larger than any drawn one that fits.
    """
    sizes = _sizes()[name]
    best = max(reversed(sizes), key=lambda each: room - room % len(each))
    return enlarge(best, room // len(best)) if room >= SMALLEST else sizes[0]
