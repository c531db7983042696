"""The interface that every kind of picture has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

from ..._util.color import Color
from ..._util.json import Json
from ..._validate.color import read_color
from ..._validate.values import Reader
from ..model.color import color_json
from ..model.layout import Led
from .surface import Surface

Readers = Mapping[str, Reader[Any]]


class Ink(NamedTuple):
    """How an LED shows its alert: a colour, a share of the brightness, and whether it breathes."""

    color: Color | None = None  # None is the alert's colour
    share: float = 1
    breathes: bool = True


FULL = Ink()
DARK = Ink(share=0, breathes=False)


class Background(StrEnum):
    """What the unlit LEDs of a picture show, unless that is a colour."""

    OFF = "off"
    CLEAR = "clear"  # the layers below


class PictureTime(NamedTuple):
    """The moment for which a picture is rendered."""

    now: float  # monotonic
    started: float  # monotonic: when the picture began to move
    wall: float  # the same moment as `now`, in seconds since the epoch


@dataclass(frozen=True, kw_only=True)
class Picture(ABC):
    """A picture as it was asked for. The defaults are those of a picture that stands still."""

    # A validator for each alert key of this kind. Each key is also a field of the class.
    READERS: ClassVar[Readers] = {}
    # Whether null for the kind's own key is an error, as from a sensor with no value.
    REFUSES_NULL: ClassVar[bool] = True

    background: Background | Color = Background.OFF

    @abstractmethod
    def render(self, surface: Surface, time: PictureTime) -> Iterator[tuple[Led, Ink]]:
        """Yield each LED that is lit at this time, with its colour and share of the brightness."""

    def next_change(self, surface: Surface, time: PictureTime) -> float:
        """Return the monotonic time at which `render` next gives something else."""
        return math.inf

    def loop_time(self, surface: Surface) -> float:
        """Return the seconds after which the picture's movement repeats, or 0 if it has none."""
        return 0

    def duration(self, surface: Surface) -> float:
        """Return the seconds after which the picture has finished and ends its alert."""
        return math.inf

    def freeze_time(self, surface: Surface) -> float:
        """Return the point of the animation, in seconds, to leave showing when the bridge stops."""
        return 0

    def continues(self, previous: "Picture") -> bool:
        """Return whether to carry on the animation of the replaced picture, and not restart it."""
        return False

    def require_room(self, surface: Surface) -> None:
        """Raise `InputError` if there are too few rows or columns of LEDs for the picture."""
        return

    def as_json(self) -> Json:
        """Return the picture as the JSON keys that an alert would give for it."""
        keys = {key: getattr(self, key) for key in self.READERS}
        if isinstance(self.background, Background):
            return keys | {"background": self.background}
        return keys | {"background": color_json(self.background)}


def read_dimmed_color(value: object) -> Color:
    """Parse a colour, and scale it by any brightness that comes with it, such as HSV's value."""
    parsed = read_color(value)
    share = 1 if parsed.brightness is None else parsed.brightness / 255
    red, green, blue, white = (round(part * share) for part in parsed.color)
    return red, green, blue, white
