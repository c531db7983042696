"""Reads a colour, in any of the forms that senders use."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .._util.color import Color, from_hue, from_kelvin, from_xy, lightness_as_value
from .._util.errors import InputError
from .hints import suggest
from .values import Reader, as_number, field, invalid_value, level, number, percentage, quote

_FORMS = '{"r":, "g":, "b":}, {"h":, "s":}, {"x":, "y":}, [r, g, b], "#rrggbb" or a CSS name'
_LONGEST_TEXT = 80
_HEX = re.compile(r"(?:#|0x|h)?((?:[0-9a-f]{2}){3,5})|#([0-9a-f]{3})")
_FUNCTION = re.compile(r"(rgbw?|hs[vbl]?|xy)\s*\((.*)\)")
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_SHORT_KEYS = {
    **{name: name[0] for name in ("red", "green", "blue", "white", "hue", "saturation")},
    "value": "v",
    "brightness": "v",
    "lightness": "l",
    "cw": "c",
    "ww": "w",
}
_MIREDS = {"coolest": 153, "cool": 250, "neutral": 370, "warm": 454, "warmest": 500}
_WHITES = {"warmwhite": 2700, "softwhite": 3000, "coolwhite": 4000, "coldwhite": 6500}
_hue, _share, _coordinate = number(0, 360), percentage(), number(0, 1)


class ParsedColor(NamedTuple):
    """A colour as it was given."""

    color: Color
    explicit_white: bool = False  # it says what a white channel shows
    brightness: int | None = None  # HSV and HSL hold one


def read_color(value: object) -> ParsedColor:
    if isinstance(value, Mapping):
        return _from_object(value)
    if isinstance(value, list | tuple):
        return read_rgb(value)
    if isinstance(value, str) and len(value.strip()) <= _LONGEST_TEXT:
        return as_color(value) or _unknown(value.strip().lower())
    raise invalid_value(_FORMS, value)


def as_color(text: str) -> ParsedColor | None:
    """None for text that has no colour's form. A wrong value in a right form raises."""
    written = text.strip().lower()
    if len(written) > _LONGEST_TEXT:
        return None
    if found := _HEX.fullmatch(written):
        return read_rgb(list(bytes.fromhex(found[1] or "".join(2 * each for each in found[2]))))
    if found := _FUNCTION.fullmatch(written):
        return _BY_SPACE[found[1]](found[2])
    if written.endswith("k") and as_number(written[:-1]) is not None:
        return read_kelvin(written)
    parts = _parts(written)
    if len(parts) > 2 and all(as_number(part.removesuffix("%")) is not None for part in parts):
        return read_rgb(parts)
    return _named(re.sub(r"[ _-]", "", written)) if written[:1].isalpha() else None


def read_rgb(value: object) -> ParsedColor:
    """Three parts, or four with white, or five with cold and warm white."""
    if isinstance(value, Mapping) or (isinstance(value, str) and len(_parts(value)) == 1):
        return read_color(value)
    parts = _parts(value)
    if not 3 <= len(parts) <= 5:
        raise invalid_value(_FORMS, value)
    numbers = [as_number(part) for part in parts]
    if all(n is not None and 0 <= n <= 1 for n in numbers) and any(
        n not in (0, 1) for n in numbers
    ):
        raise InputError("a colour's parts run from 0 to 255, not from 0 to 1")
    red, green, blue, *whites = (field(k, level, p) for k, p in zip("rgbww", parts, strict=False))
    return ParsedColor((red, green, blue, min(255, sum(whites))), explicit_white=bool(whites))


def read_hsv(value: object) -> ParsedColor:
    """Hue and saturation, and perhaps a value."""
    hue, saturation, *rest = _numbers(value, "hue, saturation", _hue, _share, _share)
    return _from_hue(hue, saturation / 100, rest[0] / 100 if rest else None)


def read_hsl(value: object) -> ParsedColor:
    hue, saturation, *rest = _numbers(value, "hue, saturation", _hue, _share, _share)
    return _from_hue(hue, *lightness_as_value(saturation / 100, rest[0] / 100 if rest else 0.5))


def read_xy(value: object) -> ParsedColor:
    return ParsedColor(from_xy(*_numbers(value, "x, y", _coordinate, _coordinate)))


def read_kelvin(value: object) -> ParsedColor:
    bare = value.strip().removesuffix("K").removesuffix("k") if isinstance(value, str) else value
    return ParsedColor(from_kelvin(number(1000, 40_000)(bare)))


def read_temperature(value: object) -> ParsedColor:
    """Mireds or kelvin: their ranges do not overlap."""
    named = _MIREDS.get(value.strip().lower()) if isinstance(value, str) else None
    found = named or as_number(value)
    if found is not None and 25 <= found < 1000:
        return ParsedColor(from_kelvin(1e6 / found))
    try:
        return read_kelvin(value)
    except InputError:
        raise invalid_value(
            f"25 to 999 mireds, 1000 to 40000 K, or {', '.join(_MIREDS)}", value
        ) from None


def read_warmth(value: object) -> ParsedColor:
    """A percentage of the way from the coolest white to the warmest."""
    coolest, warmest = _MIREDS["coolest"], _MIREDS["warmest"]
    return read_temperature(coolest + (warmest - coolest) * _share(value) / 100)


def read_wled_color(value: object) -> ParsedColor:
    """WLED puts white first, and takes the whole as one decimal number too."""
    written = str(value).strip().lower()
    if written.isdecimal() and len(written) <= 10 and int(written) < 2**32:
        written = f"#{int(written):08x}"
    if (found := _HEX.fullmatch(written)) and len(found[1] or "") == 8:
        white, *parts = bytes.fromhex(found[1])
        return read_rgb([*parts, white] if white else parts)
    return read_color(value)


_BY_SPACE: dict[str, Callable[[Any], ParsedColor]] = {
    **dict.fromkeys(("rgb", "rgbw"), read_rgb),
    **dict.fromkeys(("hs", "hsv", "hsb"), read_hsv),
    "hsl": read_hsl,
    "xy": read_xy,
    "hex": read_color,
}


def _from_object(value: Mapping[str, Any]) -> ParsedColor:
    given = {
        _SHORT_KEYS.get(key := name.lower(), key): part
        for name, part in value.items()
        if part is not None
    }
    keys = given.keys()
    if keys and (keys <= set("rgbcw") or set("rgb") <= keys <= set("rgbcwxyhs")):
        shade = read_rgb([given.get(key, 0) for key in "rgbcw"])
        return shade._replace(explicit_white=not keys.isdisjoint("cw"))
    if len(keys) == 1 and (space := next(iter(keys))) in _BY_SPACE:
        return field(space, _BY_SPACE[space], given[space])
    # A state of Zigbee2MQTT gives the same colour as a hue and as a point.
    if "h" in keys and keys - {"x", "y"} <= set("hsvbl"):
        third = [given[key] for key in "vbl" if key in keys]
        return (read_hsl if "l" in keys else read_hsv)([given["h"], given.get("s", 100), *third])
    if keys == {"x", "y"}:
        return read_xy([given["x"], given["y"]])
    raise invalid_value(_FORMS, value)


def _from_hue(hue: float, saturation: float, value: float | None) -> ParsedColor:
    brightness = None if value is None else level(255 * value)
    return ParsedColor(from_hue(hue, saturation), brightness=brightness)


def _parts(value: object) -> Sequence[Any]:
    if isinstance(value, str) and len(value) <= _LONGEST_TEXT:
        return _SEPARATOR.split(value.strip().strip("()[]").strip())
    return value if isinstance(value, list | tuple) else ()


def _numbers(value: object, names: str, *readers: Reader[float]) -> list[float]:
    parts = _parts(value)
    if not 2 <= len(parts) <= len(readers):
        raise invalid_value(f"[{names}]", value)
    labels = (*names.split(", "), "value")
    return [field(*each) for each in zip(labels, readers, parts, strict=False)]


def _named(name: str) -> ParsedColor | None:
    if name in _WHITES:
        return read_kelvin(_WHITES[name])
    import webcolors  # type: ignore[import-untyped]

    later_names = {"rebeccapurple": "#663399", "homeassistant": "#18bcf2", "navyblue": "#000080"}
    try:
        return as_color(later_names.get(name) or webcolors.name_to_hex(name))
    except ValueError:
        return None


def color_names() -> list[str]:
    import webcolors

    return list(webcolors.names())


def _unknown(written: str) -> ParsedColor:
    if not written[:1].isalpha():
        raise invalid_value(_FORMS, written)
    hint = suggest(written, color_names()) or '; use a CSS name or "#rrggbb"'
    raise InputError(f"unknown colour {quote(written)}{hint}")
