"""The options that describe a look. The bridge checks their values."""

from typing import Annotated, Any

import typer

from .._parsing.payload import decode
from .target import complete_effect

ColorOption = Annotated[
    str | None,
    typer.Option(
        "--color", metavar="COLOR", help="A CSS name, #rrggbb, R,G,B, hsv(H,S,V) or 2700K."
    ),
]
BrightnessOption = Annotated[
    str | None,
    typer.Option("--brightness", "-b", metavar="LEVEL", help="0 to 255, or a percentage: 40%."),
]
EffectOption = Annotated[
    str | None,
    typer.Option(
        "--effect",
        "-e",
        metavar="EFFECT",
        help='A preset, off, or a breath such as \'{"rise": 2, "rest": 1}\'.',
        autocompletion=complete_effect,
    ),
]


def parse_value(written: str) -> Any:
    """Parse a command-line value as JSON, or else as text, as the bridge does an MQTT payload."""
    return decode(written.encode(errors="replace"))


def parse_options(**options: Any) -> dict[str, Any]:
    """Return the options that were given, with each string parsed by `parse_value`."""
    return {
        key: parse_value(value) if isinstance(value, str) else value
        for key, value in options.items()
        if value is not None
    }
