"""A light command, and the relative changes that it can carry."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ..._util.color import Color, from_hue, to_hue
from .looks import Effect


class Power(StrEnum):
    """What a command does to a light's on/off state."""

    ON = "on"
    OFF = "off"
    TOGGLE = "toggle"


class Step(NamedTuple):
    """A change of brightness, relative to what an LED has."""

    by: int


class Move(NamedTuple):
    """A brightness that keeps changing, in steps a second, until an end or a rate of 0."""

    rate: float


class HueChange(NamedTuple):
    """A new hue or saturation, or with `relative` a step of either."""

    hue: float | None = None
    saturation: float | None = None
    relative: bool = False

    def apply(self, color: Color) -> Color:
        """Return the colour with its hue or saturation changed."""
        hue, saturation, value = to_hue(color)
        if self.saturation is not None:
            saturation = min(1, max(0, self.saturation / 100 + saturation * self.relative))
        elif not saturation:
            saturation = 1  # A new hue would not show on white.
        if self.hue is not None:
            hue = self.hue + hue * self.relative
        return from_hue(hue, saturation, value)


@dataclass(kw_only=True)
class Command:
    """A parsed light command. A field that is None leaves that setting as it is."""

    power: Power
    brightness: int | None
    color: Color | None
    explicit_white: bool  # the colour says what a white channel shows
    effect: Effect | None  # `custom` with no breath means the light's last custom breath
    transition: float
    flash: float
    brightness_change: Step | Move | None
    hue_changes: tuple[HueChange, ...]
    is_full_state: bool  # it has every key of a published state, as a scene's command does
