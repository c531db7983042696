"""The options that describe a look. The bridge checks their values."""

from typing import Annotated, Any

import typer

from .._mqtt.payload import decode
from .target import complete_effect

Color = Annotated[
    str | None, typer.Option("--color", metavar="COLOR", help="A CSS name, #rrggbb or R,G,B.")
]
Brightness = Annotated[int | None, typer.Option("--brightness", "-b", help="0 to 255.")]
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


def look_fields(color: str | None, effect: str | None, **others: Any) -> dict[str, Any]:
    """The fields that were given."""
    fields = {
        "color": color.split(",") if color and "," in color else color,
        "effect": effect and parsed(effect),
        **others,
    }
    return {key: value for key, value in fields.items() if value is not None}
