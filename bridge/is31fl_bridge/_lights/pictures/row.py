"""Several pictures side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ..._util.json import Json
from ..model.layout import Led
from .base import Ink, Picture, PictureTime
from .surface import Surface


@dataclass(frozen=True, kw_only=True)
class Row(Picture):
    """Pictures from left to right. The last takes the columns that `widths` leaves."""

    pictures: tuple[Picture, ...]
    widths: tuple[int, ...]  # of all but the last

    def render(self, surface: Surface, time: PictureTime) -> Iterator[tuple[Led, Ink]]:
        for picture, part in self._parts(surface):
            yield from picture.render(part, time)

    def next_change(self, surface: Surface, time: PictureTime) -> float:
        return min(picture.next_change(part, time) for picture, part in self._parts(surface))

    def loop_time(self, surface: Surface) -> float:
        return max(picture.loop_time(part) for picture, part in self._parts(surface))

    def duration(self, surface: Surface) -> float:
        return min(picture.duration(part) for picture, part in self._parts(surface))

    def freeze_time(self, surface: Surface) -> float:
        return max(picture.freeze_time(part) for picture, part in self._parts(surface))

    def continues(self, previous: Picture) -> bool:
        before = previous.pictures if isinstance(previous, Row) else ()
        return any(new.continues(old) for new, old in zip(self.pictures, before, strict=False))

    def require_room(self, surface: Surface) -> None:
        for picture, part in self._parts(surface):
            picture.require_room(part)

    def as_json(self) -> Json:
        keys = {key: value for each in self.pictures for key, value in each.as_json().items()}
        return keys | super().as_json()

    def _parts(self, surface: Surface) -> Iterator[tuple[Picture, Surface]]:
        """Pair each picture with the columns of LEDs that it is drawn on."""
        edges = pairwise([0, *accumulate(self.widths), surface.width])
        return zip(self.pictures, (surface.crop(*pair) for pair in edges), strict=True)
