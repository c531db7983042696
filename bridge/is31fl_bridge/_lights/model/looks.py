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

NO_EFFECT, CUSTOM = "off", "custom"
_chip_of = attrgetter("chip")


class Effect(NamedTuple):
    """A preset, a custom breath, or none."""

    name: str
    breath: Breath | None = None


STEADY = Effect(NO_EFFECT)


class Fade(NamedTuple):
    """A transition from the levels that an LED had."""

    started: float
    duration: float
    levels: tuple[int, ...]

    @property
    def ends_at(self) -> float:
        return self.started + self.duration

    def level(self, start: int, target: int, gamma: float, now: float) -> float:
        """Even to the eye, which is not even in current."""
        done = min(1.0, max(0.0, (now - self.started) / self.duration))
        return float((start ** (1 / gamma) * (1 - done) + target ** (1 / gamma) * done) ** gamma)


@dataclass(eq=False, kw_only=True, slots=True)
class Look:
    """Never changed once made, so LEDs that look alike share one."""

    on: bool = False
    brightness: int = 255
    color: Color = WHITE
    effect: str = NO_EFFECT
    run: Run | None = None
    fade: Fade | None = None
    last_custom: Breath | None = None
    urgent: bool = False  # the dimmer and the power switch do not apply

    def key(self) -> tuple[object, ...]:
        """Equal for equal looks, which are otherwise told apart by identity, for speed."""
        steady = (self.on, self.brightness, self.color, self.urgent)
        return (*steady, self.effect, self.run, self.fade, self.last_custom)

    def peaks(self, kind: Profile) -> tuple[int, ...]:
        return levels(kind, self.color, self.brightness * self.on)

    def brightness_of(self, kind: Profile, shown: tuple[int, ...]) -> int:
        """The brightness at which this colour would be as strong as some levels."""
        share = max(shown) / max(1, *levels(kind, self.color, 255))
        return min(255, round(255 * math.pow(share, 1 / kind.gamma)))

    def levels_at(self, kind: Profile, now: float, real: Timeline | None = None) -> tuple[int, ...]:
        peaks = self.peaks(kind)
        if self.run:
            timeline = real or self.run.timeline()
            return tuple(
                round(peak * timeline.level(now - lag * timeline.stagger))
                for peak, lag in zip(peaks, kind.lags, strict=True)
            )
        if fade := self.fade:
            pairs = zip(fade.levels, peaks, strict=True)
            return tuple(round(fade.level(*pair, kind.gamma, now)) for pair in pairs)
        return peaks


def look_of(kind: Profile, shown: tuple[int, ...]) -> Look:
    """The steady look that would give these levels."""
    strongest = max(shown)
    shares = dict(zip(kind.channels, (level / (strongest or 1) for level in shown), strict=True))
    red, green, blue, white = (round(255 * shares.get(c, 0) ** (1 / kind.gamma)) for c in CHANNELS)
    brightness = round(255 * (strongest / (highest_level(kind.ceiling) or 1)) ** (1 / kind.gamma))
    return Look(on=strongest > 0, brightness=brightness, color=(red, green, blue, white))


def start_run(breath: Breath, leds: Collection[Led], now: float) -> Run:
    return Run(
        breath,
        now,
        spans_chips=len(set(map(_chip_of, leds))) > 1,
        staggered=bool(breath.stagger) and any(any(led.profile.lags) for led in leds),
    )
