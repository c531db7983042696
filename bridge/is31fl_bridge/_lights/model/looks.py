"""What one layer of an LED shows."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from ..._util.color import Color
from .breath import Breath, Run, Timeline
from .color import CHANNELS, WHITE, Profile, highest_level, levels
from .layout import Led

NO_EFFECT = "off"
CUSTOM = "custom"
_chip_of = attrgetter("chip")


class Effect(NamedTuple):
    """A light's effect: a preset, a custom breath, or none."""

    name: str
    breath: Breath | None = None


STEADY = Effect(NO_EFFECT)


class Fade(NamedTuple):
    """A transition that starts from the levels that an LED had."""

    started: float
    duration: float
    levels: tuple[int, ...]

    @property
    def ends_at(self) -> float:
        """Return when the transition is over."""
        return self.started + self.duration

    def level(self, start: int, target: int, gamma: float, now: float) -> float:
        """Return an output's PWM level at a time of its fade, in steps that look even."""
        done = min(1.0, max(0.0, (now - self.started) / self.duration))
        return float((start ** (1 / gamma) * (1 - done) + target ** (1 / gamma) * done) ** gamma)


@dataclass(eq=False, kw_only=True, slots=True)
class Look:
    """An LED's colour, brightness and perhaps a breath or a fade.

    A look is never changed once it is in use, so LEDs that look alike share one.
    """

    on: bool = False
    brightness: int = 255
    color: Color = WHITE
    effect: str = NO_EFFECT
    run: Run | None = None
    fade: Fade | None = None
    last_custom: Breath | None = None
    urgent: bool = False  # the dimmer and the power switch do not apply

    def key(self) -> tuple[object, ...]:
        """Return all fields as a tuple, for comparing. For speed, `==` compares identity."""
        steady = (self.on, self.brightness, self.color, self.urgent)
        return (*steady, self.effect, self.run, self.fade, self.last_custom)

    def peaks(self, profile: Profile) -> tuple[int, ...]:
        """Return the PWM level of each of an LED's channels, when steady or at a breath's top."""
        return levels(profile, self.color, self.brightness * self.on)

    def brightness_of(self, profile: Profile, shown: tuple[int, ...]) -> int:
        """Return the brightness at which this colour's strongest PWM level is that of `shown`."""
        share = max(shown) / max(1, *levels(profile, self.color, 255))
        return min(255, round(255 * math.pow(share, 1 / profile.gamma)))

    def levels_at(
        self, profile: Profile, now: float, real: Timeline | None = None
    ) -> tuple[int, ...]:
        """Return the PWM level of each of an LED's channels at a time, during any breath or fade.

        `real` is the breath's actual timing, where a chip cannot keep the times that were asked
        for.
        """
        peaks = self.peaks(profile)
        if self.run:
            timeline = real or self.run.timeline()
            return tuple(
                round(peak * timeline.level(now - lag * timeline.stagger))
                for peak, lag in zip(peaks, profile.lags, strict=True)
            )
        if fade := self.fade:
            pairs = zip(fade.levels, peaks, strict=True)
            return tuple(round(fade.level(*pair, profile.gamma, now)) for pair in pairs)
        return peaks


def look_from_levels(profile: Profile, shown: tuple[int, ...]) -> Look:
    """Return the colour and brightness that would give an LED these PWM levels."""
    strongest = max(shown)
    shares = dict(zip(profile.channels, (level / (strongest or 1) for level in shown), strict=True))
    red, green, blue, white = (
        round(255 * shares.get(c, 0) ** (1 / profile.gamma)) for c in CHANNELS
    )
    brightness = round(
        255 * (strongest / (highest_level(profile.ceiling) or 1)) ** (1 / profile.gamma)
    )
    return Look(on=strongest > 0, brightness=brightness, color=(red, green, blue, white))


def start_run(breath: Breath, leds: Collection[Led], now: float) -> Run:
    """Return the record of a breath that starts now, which these LEDs share to stay in step."""
    return Run(
        breath,
        now,
        spans_chips=len(set(map(_chip_of, leds))) > 1,
        staggered=bool(breath.stagger) and any(any(led.profile.lags) for led in leds),
    )
