"""From the other ways to give a colour to red, green and blue."""

import colorsys
import math

Color = tuple[int, int, int, int]  # red, green, blue, white


def from_hue(hue: float, saturation: float, value: float = 1) -> Color:
    """The hue in degrees; the others from 0 to 1."""
    red, green, blue = colorsys.hsv_to_rgb(hue % 360 / 360, saturation, value)
    return round(255 * red), round(255 * green), round(255 * blue), 0


def to_hue(color: Color) -> tuple[float, float, float]:
    """The hue, saturation and value that `from_hue` takes, with white mixed in."""
    hue, saturation, value = colorsys.rgb_to_hsv(*((part + color[3]) / 255 for part in color[:3]))
    return 360 * hue, saturation, min(1, value)


def lightness_as_value(saturation: float, lightness: float) -> tuple[float, float]:
    """HSL's saturation and lightness as HSV's saturation and value."""
    value = lightness + saturation * min(lightness, 1 - lightness)
    return (2 * (1 - lightness / value) if value else 0), value


def from_xy(x: float, y: float) -> Color:
    """A point of CIE 1931 in sRGB, at full brightness. One outside the gamut loses what is over."""
    z = 1 - x - y
    linear = (
        max(0.0, 3.2406 * x - 1.5372 * y - 0.4986 * z),
        max(0.0, -0.9689 * x + 1.8758 * y + 0.0415 * z),
        max(0.0, 0.0557 * x - 0.2040 * y + 1.0570 * z),
    )
    red, green, blue = (_encoded(part / max(linear)) for part in linear)
    return red, green, blue, 0


def from_kelvin(kelvin: float) -> Color:
    """A black body's colour, by Tanner Helland's fit, which Home Assistant's pages also show."""
    heat = kelvin / 100
    if heat <= 66:
        blue = 138.5177 * math.log(heat - 10) - 305.0448 if heat > 19 else 0
        parts = (255.0, 99.4708 * math.log(heat) - 161.1196, blue if heat < 66 else 255)
    else:
        parts = (329.6987 * (heat - 60) ** -0.1332048, 288.1222 * (heat - 60) ** -0.0755148, 255)
    red, green, blue = (round(min(255, max(0, part))) for part in parts)
    return red, green, blue, 0


def _encoded(linear: float) -> int:
    curve = 12.92 * linear if linear <= 0.0031308 else 1.055 * math.pow(linear, 1 / 2.4) - 0.055
    return round(255 * curve)
