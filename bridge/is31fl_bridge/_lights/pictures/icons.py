"""The built-in icons."""

from functools import cache
from itertools import pairwise

from .bitmaps import Bitmap, enlarged, read_sheet, turned_clockwise

_ARROWS = ("arrow_up", "arrow_right", "arrow_down", "arrow_left")
NAMES = (
    *("check", "cross", "warning", "bell", "mail", "door", "lock", "home"),
    *("drop", "flame", "sun", "moon", "cloud", "heart", *_ARROWS),
)
SMALLEST = 5


@cache
def _sizes() -> dict[str, list[Bitmap]]:
    sizes: dict[str, list[Bitmap]] = {name: [] for name in NAMES}
    for name, bitmap in read_sheet("icons.txt"):
        sizes[name].append(bitmap)
    for before, arrow in pairwise(_ARROWS):
        sizes[arrow] = list(map(turned_clockwise, sizes[before]))
    return sizes


def icon(name: str, room: int) -> Bitmap:
    """The largest that fits a square, or else the smallest. Enlarged only where that is larger."""
    sizes = _sizes()[name]
    best = max(reversed(sizes), key=lambda each: room - room % len(each))
    return enlarged(best, room // len(best)) if room >= SMALLEST else sizes[0]
