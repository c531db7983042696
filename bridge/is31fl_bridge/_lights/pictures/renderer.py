"""From a picture and its surface to the ink of each LED."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..._util.color import Color
from ..model.layout import Led
from .bitmaps import UNLIT, Bitmap
from .icons import icon
from .picture import CLEAR, Picture
from .surface import Surface

_STANDS_FOR = 3.0  # a pass of text that fits
_TALLEST = 64  # rows that text and icons grow to, however far apart the LEDs lie


class Ink(NamedTuple):
    """How some LEDs show their alert."""

    color: Color | None = None  # in place of the alert's
    share: float = 1  # of its brightness
    breathes: bool = True


FULL, DARK = Ink(), Ink(share=0, breathes=False)
Drawing = dict[Ink, frozenset[Led]]


class Artwork:
    """A picture that has been fitted to its surface. Text that is too wide moves in steps."""

    def __init__(self, picture: Picture, surface: Surface) -> None:
        self.picture = picture
        self.surface = surface
        self._bitmap = _bitmap(picture, surface)
        self._width = max(map(len, self._bitmap), default=0)
        scrolls = picture.kind == "text" and self._width > surface.width
        self.steps = self._width + surface.width if scrolls else 0  # of one pass

    @property
    def pass_time(self) -> float:
        return self.steps / self.picture.speed if self.steps else _STANDS_FOR

    def draw(self, step: int = 0) -> Drawing:
        """It leaves out the LEDs that show the layers below."""
        inked: dict[Ink, list[Led]] = defaultdict(list)
        for led, ink in self._bar() if self.picture.kind == "bar" else self._dots(step):
            inked[ink].append(led)
        drawing = {ink: frozenset(leds) for ink, leds in inked.items()}
        if (background := self.picture.background) != CLEAR:
            ink = DARK if isinstance(background, str) else Ink(background, breathes=False)
            drawing[ink] = frozenset(self.surface.cells).difference(*drawing.values())
        return drawing

    def _bar(self) -> Iterator[tuple[Led, Ink]]:
        cells, width, height, ring = self.surface
        direction = self.picture.direction or ("order" if ring else "up" if width == 1 else "right")
        places: Iterable[int] = range(count := len(cells))
        if direction != "order":
            axis = int(direction in ("up", "down"))
            count, backwards = (width, height)[axis], direction in ("left", "up")
            places = (count - 1 - c[axis] if backwards else c[axis] for c in cells.values())
        filled = self.picture.value / 100 * count
        for led, place in zip(cells, places, strict=True):
            if (share := round(filled - place, 6)) > 0:
                yield led, Ink(share=min(1, share))

    def _dots(self, step: int) -> Iterator[tuple[Led, Ink]]:
        bitmap, (cells, width, height, _) = self._bitmap, self.surface
        left, top = (width - self._width) // 2, (height - len(bitmap)) // 2
        if self.picture.kind == "pixels":
            left = top = 0
        elif self.steps:
            left = width - 1 - step % self.steps
        inks = {character: Ink(color) for character, color in self.picture.palette}
        for led, (x, y) in cells.items():
            row = bitmap[y - top] if 0 <= y - top < len(bitmap) else ""
            if 0 <= x - left < len(row) and (dot := row[x - left]) not in (UNLIT, " "):
                yield led, inks.get(dot, FULL)


def _bitmap(picture: Picture, surface: Surface) -> Bitmap:
    if picture.kind == "text":
        from .font import render_text  # with its Unicode tables, only once it is needed

        return render_text(picture.value, min(surface.height, _TALLEST))
    if picture.kind == "icon":
        return icon(picture.value, min(surface.width, surface.height, _TALLEST))
    return tuple(picture.value) if picture.kind == "pixels" else ()
