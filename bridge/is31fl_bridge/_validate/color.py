"""Readers for colours, in all the forms that senders use."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from .._util.color import Color, from_hue, from_kelvin, from_xy, hsl_to_hsv
from .._util.errors import InputError
from .hints import suggest
from .values import Reader, as_number, field, invalid_value, level, number, percentage, quote

_FORMS = '{"r":, "g":, "b":}, {"h":, "s":}, {"x":, "y":}, [r, g, b], "#rrggbb" or a CSS name'
_MAX_TEXT_LENGTH = 80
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
_WHITE_KELVINS = {"warmwhite": 2700, "softwhite": 3000, "coolwhite": 4000, "coldwhite": 6500}
_read_hue = number(0, 360)
_read_percent = percentage()
_read_coordinate = number(0, 1)


class ParsedColor(NamedTuple):
    """A colour, with what else the input said about white and brightness."""

    color: Color
    explicit_white: bool = False  # The input gave a value for the white channel.
    brightness: int | None = None  # Only HSV and HSL include a brightness.


def read_color(value: object) -> ParsedColor:
    """Read a colour in any form: an object, a list, hex, CSS notation, kelvin or a name."""
    if isinstance(value, Mapping):
        return _from_object(value)
    if isinstance(value, list | tuple):
        return read_rgb(value)
    if isinstance(value, str) and len(value.strip()) <= _MAX_TEXT_LENGTH:
        return as_color(value) or _raise_unknown(value.strip().lower())
    raise invalid_value(_FORMS, value)


def as_color(text: str) -> ParsedColor | None:
    """Parse text as a colour, or return None if it does not look like one.

    Text in a known form with a wrong value, such as `rgb(300, 0, 0)`, raises `InputError`.
    """
    written = text.strip().lower()
    if len(written) > _MAX_TEXT_LENGTH:
        return None
    if found := _HEX.fullmatch(written):
        return read_rgb(list(bytes.fromhex(found[1] or "".join(2 * each for each in found[2]))))
    if found := _FUNCTION.fullmatch(written):
        return _READERS_BY_SPACE[found[1]](found[2])
    if written.endswith("k") and as_number(written[:-1]) is not None:
        return read_kelvin(written)
    parts = _split_parts(written)
    if len(parts) > 2 and all(as_number(part.removesuffix("%")) is not None for part in parts):
        return read_rgb(parts)
    return _look_up_name(re.sub(r"[ _-]", "", written)) if written[:1].isalpha() else None


def read_rgb(value: object) -> ParsedColor:
    """Read red, green and blue, optionally followed by white, or by cold and warm white."""
    if isinstance(value, Mapping) or (isinstance(value, str) and len(_split_parts(value)) == 1):
        return read_color(value)
    parts = _split_parts(value)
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
    """Read a hue and a saturation, optionally followed by a value (a brightness)."""
    hue, saturation, *rest = _read_numbers(
        value, "hue, saturation", _read_hue, _read_percent, _read_percent
    )
    return _from_hue(hue, saturation / 100, rest[0] / 100 if rest else None)


def read_hsl(value: object) -> ParsedColor:
    """Read a hue and a saturation, optionally followed by a lightness."""
    hue, saturation, *rest = _read_numbers(
        value, "hue, saturation", _read_hue, _read_percent, _read_percent
    )
    return _from_hue(hue, *hsl_to_hsv(saturation / 100, rest[0] / 100 if rest else 0.5))


def read_xy(value: object) -> ParsedColor:
    """Read a colour given as CIE 1931 x and y coordinates."""
    return ParsedColor(from_xy(*_read_numbers(value, "x, y", _read_coordinate, _read_coordinate)))


def read_kelvin(value: object) -> ParsedColor:
    """Read a colour temperature in kelvin, with or without a trailing K."""
    bare = value.strip().removesuffix("K").removesuffix("k") if isinstance(value, str) else value
    return ParsedColor(from_kelvin(number(1000, 40_000)(bare)))


def read_temperature(value: object) -> ParsedColor:
    """Read a colour temperature in mireds, in kelvin, or as a word such as `warm`.

    The ranges of the two units do not overlap, so the number shows which is meant.
    """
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
    """Parse a percentage into a white, where 0 is the coolest and 100 the warmest."""
    coolest = _MIREDS["coolest"]
    warmest = _MIREDS["warmest"]
    return read_temperature(coolest + (warmest - coolest) * _read_percent(value) / 100)


def read_wled_color(value: object) -> ParsedColor:
    """Parse a colour like `read_color`, but with the conventions of the WLED firmware.

    Eight hex digits are WWRRGGBB, and a decimal number stands for the same 32 bits.
    """
    written = str(value).strip().lower()
    if written.isdecimal() and len(written) <= 10 and int(written) < 2**32:
        written = f"#{int(written):08x}"
    if (found := _HEX.fullmatch(written)) and len(found[1] or "") == 8:
        white, *parts = bytes.fromhex(found[1])
        return read_rgb([*parts, white] if white else parts)
    return read_color(value)


_READERS_BY_SPACE: dict[str, Callable[[Any], ParsedColor]] = {
    **dict.fromkeys(("rgb", "rgbw"), read_rgb),
    **dict.fromkeys(("hs", "hsv", "hsb"), read_hsv),
    "hsl": read_hsl,
    "xy": read_xy,
    "hex": read_color,
}


def _from_object(value: Mapping[str, Any]) -> ParsedColor:
    """Read a colour from an object, whose keys show the colour space."""
    given = {
        _SHORT_KEYS.get(key := name.lower(), key): part
        for name, part in value.items()
        if part is not None
    }
    keys = given.keys()
    if keys and (keys <= set("rgbcw") or set("rgb") <= keys <= set("rgbcwxyhs")):
        parsed = read_rgb([given.get(key, 0) for key in "rgbcw"])
        return parsed._replace(explicit_white=not keys.isdisjoint("cw"))
    if len(keys) == 1 and (space := next(iter(keys))) in _READERS_BY_SPACE:
        return field(space, _READERS_BY_SPACE[space], given[space])
    # A Zigbee2MQTT state gives the same colour twice, as a hue and as an xy point.
    if "h" in keys and keys - {"x", "y"} <= set("hsvbl"):
        third = [given[key] for key in "vbl" if key in keys]
        return (read_hsl if "l" in keys else read_hsv)([given["h"], given.get("s", 100), *third])
    if keys == {"x", "y"}:
        return read_xy([given["x"], given["y"]])
    raise invalid_value(_FORMS, value)


def _from_hue(hue: float, saturation: float, value: float | None) -> ParsedColor:
    """Convert HSV to a colour at full brightness and, if `value` is given, a brightness."""
    brightness = None if value is None else level(255 * value)
    return ParsedColor(from_hue(hue, saturation), brightness=brightness)


def _split_parts(value: object) -> Sequence[Any]:
    """Split text at commas, semicolons and spaces.

    A list or tuple is returned as it is. Overlong text, or any other value, gives no parts.
    """
    if isinstance(value, str) and len(value) <= _MAX_TEXT_LENGTH:
        return _SEPARATOR.split(value.strip().strip("()[]").strip())
    return value if isinstance(value, list | tuple) else ()


def _read_numbers(value: object, names: str, *readers: Reader[float]) -> list[float]:
    """Parse a list of two or more numbers, each with the function at its index in `readers`.

    `names` holds the comma-separated labels for error messages.
    """
    parts = _split_parts(value)
    if not 2 <= len(parts) <= len(readers):
        raise invalid_value(f"[{names}]", value)
    labels = (*names.split(", "), "value")
    return [field(*each) for each in zip(labels, readers, parts, strict=False)]


def _look_up_name(name: str) -> ParsedColor | None:
    """Return the colour with this name, or None if the name is unknown."""
    if name in _WHITE_KELVINS:
        return read_kelvin(_WHITE_KELVINS[name])
    import webcolors  # type: ignore[import-untyped]

    extra_names = {"rebeccapurple": "#663399", "homeassistant": "#18bcf2", "navyblue": "#000080"}
    try:
        return as_color(extra_names.get(name) or webcolors.name_to_hex(name))
    except ValueError:
        return None


def color_names() -> list[str]:
    """Return the CSS colour names."""
    import webcolors

    return list(webcolors.names())


def _raise_unknown(written: str) -> NoReturn:
    """Raise the error for text that is not a colour, suggesting a similar name if any."""
    if not written[:1].isalpha():
        raise invalid_value(_FORMS, written)
    hint = suggest(written, color_names()) or '; use a CSS name or "#rrggbb"'
    raise InputError(f"unknown colour {quote(written)}{hint}")
