"""From a colour and a brightness to the level of each output."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cache, lru_cache

from ..._util.color import Color

CHANNELS = ("red", "green", "blue", "white")
SINGLE = "single"
WHITE: Color = (255, 255, 255, 0)


class ColorMode(StrEnum):
    """Home Assistant's colour mode of a light, from the most capable to the least."""

    RGBW = "rgbw"
    RGB = "rgb"
    BRIGHTNESS = "brightness"


@dataclass(frozen=True, eq=False, kw_only=True, slots=True)
class Profile:
    """A type of LED: its channels, colour correction, gamma and PWM ceiling.

    LEDs that are alike share one object, so that it can be a cache key.
    """

    channels: tuple[str, ...]
    gains: tuple[float, ...]
    gamma: float
    color_mode: ColorMode
    lags: tuple[int, ...]  # how many staggers each channel waits
    ceiling: float = 1.0  # the share of the full PWM that full brightness gives

    def fit(self, color: Color, *, explicit_white: bool = False) -> Color:
        """Convert an RGBW colour to the channels that this LED has.

        Without a white channel, white is mixed into the other three. With one, what those three
        have in common moves to it, unless the colour has white or `explicit_white` is set.
        """
        red, green, blue, white = color
        if self.color_mode != ColorMode.RGBW:
            # An excess over 255 is scaled down, not clipped, or a pale colour would turn white.
            scale = 255 / max(255, max(red, green, blue) + white)
            red, green, blue = (round((part + white) * scale) for part in (red, green, blue))
            return (red, green, blue, 0)
        common = 0 if explicit_white or white else min(red, green, blue)
        return (red - common, green - common, blue - common, white + common)

    def shows(self, color: Color) -> bool:
        """Return whether a colour that `fit` has returned would light any channel of this LED."""
        return any(_shares(self, color))


@cache
def profile(
    channels: tuple[str, ...], gains: tuple[float, ...], gamma: float, ceiling: float = 1.0
) -> Profile:
    """Return the description of a type of LED. Equal arguments give the same object."""
    mode = ColorMode.RGBW if "white" in channels else ColorMode.RGB
    if len(channels) == 1:
        mode = ColorMode.BRIGHTNESS
    lags = tuple({"green": 1, "blue": 2}.get(name, 0) * (len(channels) > 1) for name in channels)
    return Profile(
        channels=channels, gains=gains, gamma=gamma, color_mode=mode, lags=lags, ceiling=ceiling
    )


def _shares(led: Profile, color: Color) -> list[float]:
    """Return each channel's share of the full PWM for a colour, after gamma and gain."""
    parts = [255] if len(led.channels) == 1 else [color[CHANNELS.index(c)] for c in led.channels]
    return [(part / 255) ** led.gamma * gain for part, gain in zip(parts, led.gains, strict=True)]


@lru_cache(maxsize=1024)
def levels(led: Profile, color: Color, brightness: int) -> tuple[int, ...]:
    """Return the PWM level, 0 to 255, of each of an LED's channels for a colour and brightness.

    The colour must have been through `Profile.fit`.
    """
    shares = _shares(led, color)
    strongest = max(shares)
    if not (strongest and brightness and led.ceiling):
        return (0,) * len(shares)
    # The strongest output never rounds to dark, and the others follow it to keep the hue.
    top = max(1, round(255 * led.ceiling * strongest * (brightness / 255) ** led.gamma))
    return tuple(round(top * share / strongest) for share in shares)


def highest_level(ceiling: float) -> int:
    """Convert a PWM ceiling from 0 to 1 to the highest PWM level that it allows, up to 255."""
    return max(1, round(255 * ceiling)) if ceiling else 0


@cache
def gamma_table(gamma: float, ceiling: float = 1.0) -> bytes:
    """Return a table from each brightness, 0 to 255, to its gamma-corrected PWM level.

    `ceiling` is the share of the full PWM that 255 gives. Unless it is 0, only brightness 0 is
    dark.
    """
    least = 1 if ceiling else 0
    lit = (max(least, round(255 * ceiling * (n / 255) ** gamma)) for n in range(1, 256))
    return bytes([0, *lit])


@lru_cache(maxsize=64)
def scale_table(factor: float) -> bytes:
    """Return a table for `bytes.translate` that multiplies PWM levels by a factor.

    A lit output stays lit, and dimming never rounds up.
    """
    if not factor:
        return bytes(256)
    nudge = 0.5 if factor > 1 else 1e-9
    return bytes([0, *(max(1, min(255, int(n * factor + nudge))) for n in range(1, 256))])


def color_json(color: Color, *, white: bool | None = None) -> dict[str, int]:
    """Return a colour as `{r, g, b}` or `{r, g, b, w}`.

    `white` says whether to include `w`. By default it is included if it is above 0.
    """
    if white is None:
        white = bool(color[3])
    return dict(zip("rgbw" if white else "rgb", color, strict=False))
