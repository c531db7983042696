"""One active alert, and the look that it gives each of its LEDs."""

import math
from collections import defaultdict
from collections.abc import Set as AbstractSet
from dataclasses import dataclass

from ..._util.color import Color
from ..model.breath import Run
from ..model.color import WHITE, ColorMode, Profile
from ..model.layout import Layout, Led, Light, leds_of
from ..model.looks import NO_EFFECT, Effect, Look
from ..pictures.base import DARK, FULL, Background, Ink, Picture, PictureTime
from ..pictures.renderer import Drawing, Renderer
from ..pictures.surface import surface_of
from ..render.motion import FRAME_TIME


@dataclass(frozen=True, kw_only=True)
class AlertSettings:
    """An alert as it was asked for. Its cycle count is that of the breath in `effect`."""

    lights: tuple[Light, ...]
    effect: Effect
    color: Color = WHITE
    brightness: int = 255
    priority: int = 50
    duration: float | None = None
    missing_lights: tuple[str, ...] = ()  # ids of its lights that have left the config
    # A crash may lose a transient alert. It comes from a command's `flash` key or from `identify`.
    transient: bool = False
    picture: Picture | None = None
    urgent: bool = False
    drawn_on: tuple[Led, ...] = ()  # the picture's LEDs, once some of them have been dismissed


class Alert:
    """An alert that is being shown. Without a picture, all of its LEDs have the same `Ink`."""

    def __init__(
        self, name: str, settings: AlertSettings, layout: Layout, run: Run | None, raised: float
    ) -> None:
        self.name = name
        self.run = run
        self.raised = raised  # when its duration and its repeats last started
        self.title: str | None = None  # for people, where that differs from the name
        self.renderer: Renderer | None = None
        self.drawing: Drawing = {}
        self.covers: frozenset[Led] = frozenset()  # its LEDs, less those of a clear background
        self.shown: frozenset[Led] = frozenset()  # those of `covers` that no higher alert covers
        self._layout = layout
        self._picture_started = raised
        self._next_change = math.inf
        self._looks: dict[tuple[Profile, Ink], Look] = {}
        self.apply_settings(settings, raised)

    def apply_settings(self, settings: AlertSettings, now: float) -> None:
        """Replace the alert's settings. Its LEDs follow at the next call of `draw`."""
        leds = leds_of(settings.lights)
        old = self.renderer
        picture = settings.picture
        self.settings = settings
        self.leds = frozenset(leds)
        self.renderer = None
        if picture:
            self.renderer = Renderer(picture, surface_of(settings.drawn_on or leds, self._layout))
        self._looks = {key: look for key, look in self._looks.items() if key[1] in (FULL, DARK)}
        if old and old.loop_time and picture and picture.continues(old.picture):
            self._picture_started = now - (now - self._picture_started) % old.loop_time
        else:
            self._picture_started = now

    def draw(self, now: float, wall: float) -> set[Led]:
        """Render the alert's picture for this time, and return the LEDs whose `Ink` has changed."""
        old = self.drawing
        new = {FULL: self.leds}
        self._next_change = math.inf
        if renderer := self.renderer:
            # A picture that ends by itself starts again whenever its alert is raised again.
            started = self.raised if renderer.duration < math.inf else self._picture_started
            time = PictureTime(now=now, started=started, wall=wall)
            new = renderer.render(time)
            next_change = renderer.picture.next_change(renderer.surface, time)
            self._next_change = max(next_change, now + FRAME_TIME * 0.99)
        if self.settings.drawn_on:
            new = {ink: left for ink, leds in new.items() if (left := leds & self.leds)}
        self.drawing = new
        self.covers = frozenset().union(*new.values()) if renderer else self.leds
        none: frozenset[Led] = frozenset()
        return set().union(*(old.get(ink, none) ^ new.get(ink, none) for ink in old | new))

    def redraw_at(self) -> float:
        """Return when `draw` is next needed, which is never while other alerts hide this one."""
        picture = self.settings.picture
        is_clear = picture and picture.background is Background.CLEAR
        return self._next_change if self.shown or is_clear else math.inf

    def rewind(self, now: float) -> None:
        """Move a scrolling picture to the position where it reads best once it has stopped."""
        if renderer := self.renderer:
            self._picture_started = now - renderer.picture.freeze_time(renderer.surface)

    def look(self, profile: Profile, ink: Ink = FULL) -> Look:
        """Return the colour, brightness and breath of this alert for one type of LED and ink."""
        settings = self.settings
        run = self.run if ink.breathes else None
        effect = settings.effect.name if ink.breathes else NO_EFFECT
        look = self._looks.get((profile, ink))
        if look is None or (look.run, look.effect) != (run, effect):
            # A white channel has no turn in a stagger, so there white stays a mix of the three.
            staggered = bool(run and run.staggered)
            share = ink.share
            if ink.color and profile.color_mode == ColorMode.BRIGHTNESS:
                share *= max(ink.color) / 255  # A single-colour LED shows a colour's strength.
            look = Look(
                on=share > 0,
                brightness=round(settings.brightness * share),
                color=profile.fit(ink.color or settings.color, explicit_white=staggered),
                effect=effect,
                run=run,
                urgent=settings.urgent,
            )
            self._looks[profile, ink] = look
        return look

    def look_of(self, led: Led) -> Look:
        """Return the colour, brightness and breath that this alert gives one of its LEDs."""
        return self.look(led.profile, next(i for i, leds in self.drawing.items() if led in leds))

    def looks(self) -> dict[Led, Look]:
        """Return the colour, brightness and breath that this alert gives each of its LEDs.

        While its picture lights no LED, as between two passes of a text, all count as lit.
        """
        leds = leds_of(self.settings.lights)
        if not any(ink.breathes for ink in self.drawing):
            return {led: self.look(led.profile) for led in leds}
        inks = {led: ink for ink, inked in self.drawing.items() for led in inked}
        return {led: self.look(led.profile, inks[led]) for led in leds if led in inks}

    def levels(self, leds: AbstractSet[Led]) -> dict[str, dict[int, int]]:
        """Return the PWM levels that this alert gives some LEDs, by chip and output index.

        For a breathing output, that is the level at the top of the breath.
        """
        levels: dict[str, dict[int, int]] = defaultdict(dict)
        for ink, inked in self.drawing.items():
            for led in inked & leds:
                peaks = self.look(led.profile, ink).peaks(led.profile)
                levels[led.chip].update(zip(led.places, peaks, strict=True))
        return levels

    def event_fields(self) -> dict[str, str]:
        """Return the alert's name, and its title if it has one, as the keys of an MQTT event."""
        return {"alert": self.name} | ({"title": self.title} if self.title else {})

    def rank(self) -> int:
        """Return the sort key that decides which alert is on top: the higher, the nearer the top.

        It is the priority, except that a transient alert of priority 0 gets -1, below all others.
        """
        return self.settings.priority or -self.settings.transient

    def expires_at(self) -> float:
        """Return when the alert's duration runs out."""
        return self.raised + (self.settings.duration or math.inf)

    def picture_ends_at(self) -> float:
        """Return when the picture ends the alert, as a text does after its last repeat."""
        return self.raised + self.renderer.duration if self.renderer else math.inf

    def ends_at(self) -> float:
        """Return when the first of the alert's duration, picture and breath cycles runs out."""
        breath_ends = self.run.ends_at() if self.run else math.inf
        return min(self.expires_at(), self.picture_ends_at(), breath_ends)
