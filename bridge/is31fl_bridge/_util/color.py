"""Conversions between RGB and other colour spaces."""

import colorsys
import math

Color = tuple[int, int, int, int]  # red, green, blue, white


def from_hue(hue: float, saturation: float, value: float = 1) -> Color:
    """Convert HSV to RGB, given the hue in degrees and the other two from 0 to 1."""
    red, green, blue = colorsys.hsv_to_rgb(hue % 360 / 360, saturation, value)
    return round(255 * red), round(255 * green), round(255 * blue), 0


def to_hue(color: Color) -> tuple[float, float, float]:
    """Convert a colour to HSV in the units of `from_hue`, with its white channel mixed in."""
    hue, saturation, value = colorsys.rgb_to_hsv(*((part + color[3]) / 255 for part in color[:3]))
    return 360 * hue, saturation, min(1, value)


def hsl_to_hsv(saturation: float, lightness: float) -> tuple[float, float]:
    """Convert HSL saturation and lightness to HSV saturation and value, all from 0 to 1."""
    value = lightness + saturation * min(lightness, 1 - lightness)
    return (2 * (1 - lightness / value) if value else 0), value


def from_xy(x: float, y: float) -> Color:
    """Convert a CIE 1931 point to sRGB at full brightness, clipped to the sRGB gamut."""
    z = 1 - x - y
    linear = (
        max(0.0, 3.2406 * x - 1.5372 * y - 0.4986 * z),
        max(0.0, -0.9689 * x + 1.8758 * y + 0.0415 * z),
        max(0.0, 0.0557 * x - 0.2040 * y + 1.0570 * z),
    )
    red, green, blue = (_encode_srgb(part / max(linear)) for part in linear)
    return red, green, blue, 0


def from_kelvin(kelvin: float) -> Color:
    """Convert a colour temperature to the RGB colour of a black body.

    This is Tanner Helland's curve fit, which Home Assistant's frontend also uses.
    """
    hectokelvin = kelvin / 100
    if hectokelvin <= 66:
        blue = 138.5177 * math.log(hectokelvin - 10) - 305.0448 if hectokelvin > 19 else 0
        parts = (
            255.0,
            99.4708 * math.log(hectokelvin) - 161.1196,
            blue if hectokelvin < 66 else 255,
        )
    else:
        excess = hectokelvin - 60
        parts = (329.6987 * excess**-0.1332048, 288.1222 * excess**-0.0755148, 255)
    red, green, blue = (round(min(255, max(0, part))) for part in parts)
    return red, green, blue, 0


def _encode_srgb(linear: float) -> int:
    """Convert linear light from 0 to 1 to an sRGB value from 0 to 255."""
    curve = 12.92 * linear if linear <= 0.0031308 else 1.055 * math.pow(linear, 1 / 2.4) - 0.055
    return round(255 * curve)
