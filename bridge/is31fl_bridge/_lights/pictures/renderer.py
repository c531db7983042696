"""Render a picture on its surface, with its background."""

from collections import defaultdict

from ..model.layout import Led
from .base import DARK, Background, Ink, Picture, PictureTime
from .surface import Surface

Drawing = dict[Ink, frozenset[Led]]


class Renderer:
    """A picture together with the LEDs that it is drawn on."""

    def __init__(self, picture: Picture, surface: Surface) -> None:
        self.picture = picture
        self.surface = surface
        self.loop_time = picture.loop_time(surface)
        self.duration = picture.duration(surface)

    def render(self, time: PictureTime) -> Drawing:
        """Render the picture for a time, and return its LEDs grouped by colour and brightness.

        The unlit LEDs get the background, or are left out if that is `clear`.
        """
        lit: dict[Ink, list[Led]] = defaultdict(list)
        for led, ink in self.picture.render(self.surface, time):
            lit[ink].append(led)
        drawing = {ink: frozenset(leds) for ink, leds in lit.items()}
        if (background := self.picture.background) is not Background.CLEAR:
            ink = DARK if background is Background.OFF else Ink(background, breathes=False)
            drawing[ink] = frozenset(self.surface.cells).difference(*drawing.values())
        return drawing
