"""A line of text, which scrolls if it is too wide."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar

from ...._util.errors import ErrorCode, InputError
from ...._validate.values import integer, number, quote
from ...model.layout import Layout, Led
from ..base import Ink, Picture, PictureTime, Readers
from ..bitmaps import LARGEST, Bitmap, draw
from ..surface import Surface, surface_of

MAX_TEXT = 1024
_MIN_ROWS = 5
_STILL_PASS = 3.0  # seconds for each `repeat` of a text that does not scroll
_NUMBERS = re.compile(r"[-0-9.,:]+")


def read_text(value: object) -> str:
    """Return a text or a number as a string, or raise `InputError` if it is blank or too long."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        value = str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"must be some text, not {quote(value)}")
    if len(value) > MAX_TEXT:
        raise InputError(
            f"has {len(value):,} characters, and at most {MAX_TEXT:,} are allowed",
            ErrorCode.LIMIT_EXCEEDED,
        )
    return value


def has_room_for_text(leds: tuple[Led, ...], layout: Layout) -> bool:
    """Return whether some LEDs lie in enough rows to show a text."""
    return len(leds) >= _MIN_ROWS and surface_of(leds, layout).rows >= _MIN_ROWS


@dataclass(frozen=True, kw_only=True)
class Text(Picture):
    """A text that stands centred, or scrolls in from the right one column at a time."""

    READERS: ClassVar[Readers] = {
        "text": read_text,
        "speed": number(0.1, 200),
        "repeat": integer(0, 65_535),
    }

    text: str
    speed: float = 12  # columns a second
    repeat: int = 0  # passes after which the alert ends; 0 is endless
    _bitmaps: dict[int, Bitmap] = field(default_factory=dict, init=False, compare=False)

    def render(self, surface: Surface, time: PictureTime) -> Iterator[tuple[Led, Ink]]:
        steps = self._steps(surface)
        left = surface.width - 1 - self._step(time) % steps if steps else None
        return draw(self._bitmap(surface), surface, left=left)

    def next_change(self, surface: Surface, time: PictureTime) -> float:
        if not self._steps(surface):
            return math.inf
        return time.started + (self._step(time) + 1) / self.speed

    def loop_time(self, surface: Surface) -> float:
        return self._steps(surface) / self.speed

    def duration(self, surface: Surface) -> float:
        return self.repeat * (self.loop_time(surface) or _STILL_PASS) or math.inf

    def freeze_time(self, surface: Surface) -> float:
        """Return the seconds that the first letter takes to scroll to the left edge."""
        return (surface.width - 1) / self.speed

    def continues(self, previous: Picture) -> bool:
        """Return whether `previous` is the same text but for the numbers in it.

        If each new reading started at the right edge again, a busy sensor's could never be read.
        """
        return isinstance(previous, Text) and _without_numbers(self) == _without_numbers(previous)

    def require_room(self, surface: Surface) -> None:
        if (rows := surface.rows) < _MIN_ROWS:
            raise InputError(f"text: needs {_MIN_ROWS} rows of LEDs, and these lights have {rows}")

    def _step(self, time: PictureTime) -> int:
        """Return how many columns the text has moved since it started."""
        return int((time.now - time.started) * self.speed + 1e-6)

    def _steps(self, surface: Surface) -> int:
        """Return how many columns the text scrolls in one pass, or 0 if it fits unscrolled."""
        width = len(self._bitmap(surface)[0])
        return width + surface.width if width > surface.width else 0

    def _bitmap(self, surface: Surface) -> Bitmap:
        rows = min(surface.height, LARGEST)
        if rows not in self._bitmaps:
            from ..font import render_text  # Its Unicode tables load only once they are needed.

            self._bitmaps[rows] = render_text(self.text, rows)
        return self._bitmaps[rows]


def _without_numbers(picture: Text) -> Text:
    return replace(picture, text=_NUMBERS.sub("0", picture.text))
