"""One active alert, and the look that it gives each of its LEDs."""

import math
import re
from dataclasses import dataclass

from ..._util.color import Color
from ..model.breath import Run
from ..model.color import WHITE, ColorMode, Profile
from ..model.layout import Layout, Led, Light, leds_of
from ..model.looks import NO_EFFECT, Effect, Look
from ..pictures.picture import Picture
from ..pictures.renderer import DARK, FULL, Artwork, Drawing, Ink
from ..pictures.surface import surface_of
from ..render.motion import FRAME_TIME

_FIGURES = re.compile(r"[-0-9.,:]+")


@dataclass(frozen=True, kw_only=True)
class AlertSettings:
    """An alert as it was asked for. Its cycle count is in its effect."""

    lights: tuple[Light, ...]
    effect: Effect
    color: Color = WHITE
    brightness: int = 255
    priority: int = 50
    duration: float | None = None
    missing_lights: tuple[str, ...] = ()  # ids of its lights that have left the config
    transient: bool = False  # a flash or an identify, which a crash may lose
    picture: Picture | None = None
    urgent: bool = False
    drawn_on: tuple[Led, ...] = ()  # the picture's LEDs, once some of them have been dismissed


class Alert:
    """A plain alert is a drawing with one ink."""

    def __init__(
        self, name: str, settings: AlertSettings, layout: Layout, run: Run | None, raised: float
    ) -> None:
        self.name = name
        self.run = run
        self.raised = raised  # when its limits last started
        self.title: str | None = None  # for people, where the name is not
        self.shown: frozenset[Led] = frozenset()  # those of `covers` that no higher alert claims
        self.artwork: Artwork | None = None
        self.drawing: Drawing = {}
        self.covers: frozenset[Led] = frozenset()  # its LEDs, less those of a clear background
        self.moves_at = math.inf
        self._layout = layout
        self._scrolls_since = raised
        self._looks: dict[tuple[Profile, Ink], Look] = {}
        self.apply_settings(settings, raised)

    def apply_settings(self, settings: AlertSettings, now: float) -> set[Led]:
        """Change what is asked. Gives the LEDs whose ink has changed."""
        leds, picture, old = leds_of(settings.lights), settings.picture, self.artwork
        drawn_on = settings.drawn_on or leds
        self.artwork = picture and Artwork(picture, surface_of(drawn_on, self._layout))
        self.settings, self.leds = settings, frozenset(leds)
        self._looks = {key: look for key, look in self._looks.items() if key[1] in (FULL, DARK)}
        if old and old.steps and self.artwork and _reads_on(old, self.artwork):
            self._scrolls_since = now - (now - self._scrolls_since) % old.pass_time
        else:
            self._scrolls_since = now
        return self.draw(now)

    def draw(self, now: float) -> set[Led]:
        """Bring the drawing up to date. Gives the LEDs whose ink has changed."""
        artwork, old, step = self.artwork, self.drawing, 0
        self.moves_at = math.inf
        if artwork and artwork.steps:
            speed = artwork.picture.speed
            since = self.raised if artwork.picture.repeat else self._scrolls_since
            step = int((now - since) * speed + 1e-6)
            self.moves_at = max(since + (step + 1) / speed, now + FRAME_TIME * 0.99)
        new = artwork.draw(step) if artwork else {FULL: self.leds}
        if self.settings.drawn_on:
            new = {ink: left for ink, leds in new.items() if (left := leds & self.leds)}
        self.drawing = new
        self.covers = frozenset().union(*new.values()) if artwork else self.leds
        none: frozenset[Led] = frozenset()
        return set().union(*(old.get(ink, none) ^ new.get(ink, none) for ink in old | new))

    def rewind(self, now: float) -> None:
        """To where a text's first letter is at the left edge."""
        if self.artwork:
            self._scrolls_since = (
                now - (self.artwork.surface.width - 1) / self.artwork.picture.speed
            )

    def look(self, kind: Profile, ink: Ink = FULL) -> Look:
        asked = self.settings
        run, effect = (self.run, asked.effect.name) if ink.breathes else (None, NO_EFFECT)
        look = self._looks.get((kind, ink))
        if look is None or (look.run, look.effect) != (run, effect):
            # A white channel has no turn in a stagger, so there white stays a mix of the three.
            color = kind.fit(ink.color or asked.color, explicit_white=bool(run and run.staggered))
            share = ink.share
            if ink.color and kind.color_mode == ColorMode.BRIGHTNESS:
                share *= max(ink.color) / 255  # all that it can show of a colour
            brightness = round(asked.brightness * share)
            look = Look(
                on=share > 0,
                brightness=brightness,
                color=color,
                effect=effect,
                run=run,
                urgent=asked.urgent,
            )
            self._looks[kind, ink] = look
        return look

    def look_of(self, led: Led) -> Look:
        return self.look(led.profile, next(i for i, leds in self.drawing.items() if led in leds))

    def looks(self) -> dict[Led, Look]:
        """As it is drawn now; or, while that lights nothing, as if all of it were lit."""
        leds = leds_of(self.settings.lights)
        if not any(ink.breathes for ink in self.drawing):
            return {led: self.look(led.profile) for led in leds}
        inks = {led: ink for ink, inked in self.drawing.items() for led in inked}
        return {led: self.look(led.profile, inks[led]) for led in leds if led in inks}

    def event_fields(self) -> dict[str, str]:
        return {"alert": self.name} | ({"title": self.title} if self.title else {})

    def rank(self) -> int:
        """What is fleeting and has no priority lies below every other alert."""
        return self.settings.priority or -self.settings.transient

    def expires_at(self) -> float:
        return self.raised + (self.settings.duration or math.inf)

    def read_at(self) -> float:
        """When a text has had its passes."""
        if not (self.artwork and self.artwork.picture.repeat):
            return math.inf
        return self.raised + self.artwork.picture.repeat * self.artwork.pass_time

    def ends_at(self) -> float:
        return min(self.expires_at(), self.read_at(), self.run.ends_at() if self.run else math.inf)


def _reads_on(old: Artwork, new: Artwork) -> bool:
    """A text whose figures change goes on scrolling, or a lively sensor's could never be read."""
    before, after = (
        each.picture._replace(value=_FIGURES.sub("0", str(each.picture.value)))
        for each in (old, new)
    )
    return before == after
