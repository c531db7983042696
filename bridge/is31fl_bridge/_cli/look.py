"""The options that describe a look. The bridge checks their values."""

from typing import Annotated, Any

import typer

from .._parsing.payload import decode
from .target import complete_effect

Color = Annotated[
    str | None,
    typer.Option(
        "--color", metavar="COLOR", help="A CSS name, #rrggbb, R,G,B, hsv(H,S,V) or 2700K."
    ),
]
Brightness = Annotated[
    str | None, typer.Option("--brightness", "-b", metavar="LEVEL", help="0 to 255, or 40%.")
]
Effect = Annotated[
    str | None,
    typer.Option(
        "--effect",
        "-e",
        metavar="EFFECT",
        help='A preset, off, or a breath such as \'{"rise": 2, "rest": 1}\'.',
        autocompletion=complete_effect,
    ),
]


def parsed(written: str) -> Any:
    return decode(written.encode(errors="replace"))


def look_fields(**options: Any) -> dict[str, Any]:
    """The options that were given, each read as a payload is."""
    return {
        key: parsed(value) if isinstance(value, str) else value
        for key, value in options.items()
        if value is not None
    }
