"""Build a picture from an alert's keys."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._lights.pictures.base import Background, Picture, read_dimmed_color
from .._lights.pictures.kinds import KINDS
from .._util.color import Color
from .._util.errors import InputError
from .._validate.values import Reader, fields, join_with_or


def _read_background(value: object) -> Background | Color:
    word = str(value).strip().lower() if isinstance(value, str | bool) else ""
    if word in ("off", "false", "none"):
        return Background.OFF
    if word in ("clear", "transparent"):
        return Background.CLEAR
    try:
        return read_dimmed_color(value)
    except InputError as error:
        raise InputError(f"is off, clear or a colour: {error}", error.code) from None


PICTURE_READERS: dict[str, Reader[Any]] = {
    **{key: read for kind in KINDS.values() for key, read in kind.READERS.items()},
    "background": _read_background,
}


def make_picture(values: Mapping[str, Any], old: Picture | None = None) -> Picture | None:
    """Build the bar, text or other picture that an alert's validated keys ask for, if any.

    Whatever they leave out stays as it is in `old`.
    """
    names = [name for name in KINDS if name in values]
    if len(names) > 1:
        raise InputError(f"{names[0]} and {names[1]}: an alert shows one picture, so send one")
    kind = type(old) if old else None
    if names:
        kind = KINDS[names[0]]
    given = {key: values[key] for key in PICTURE_READERS if key in values}
    for key in given:
        if not (kind and _takes(kind, key)):
            choices = join_with_or(name for name, each in KINDS.items() if _takes(each, key))
            raise InputError(f"{key}: only goes with {choices}")
    if kind is None:
        return None
    if isinstance(old, kind):
        return replace(old, **given)
    return kind(**{"background": old.background if old else Background.OFF} | given)


def read_picture(value: Mapping[str, Any]) -> Picture | None:
    """Rebuild a picture from the result of `Picture.as_json`, or return None if that is empty."""
    present = {key: each for key, each in dict(value).items() if each is not None}
    return make_picture(fields(present, PICTURE_READERS))


def _takes(kind: type[Picture], key: str) -> bool:
    return key in kind.READERS or key == "background"
