"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from .._util.errors import InputError
from .._validate.times import seconds
from . import CONFIG_VARIABLE

ConfigOption = Annotated[
    Path,
    typer.Option(
        "--config",
        "-c",
        envvar=CONFIG_VARIABLE,
        metavar="FILE",
        help="The config file.",
        readable=False,
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]


def _parse_seconds(written: str) -> float:
    try:
        return seconds(0, 1e9)(written)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


SecondsOption = Annotated[
    float | None,
    typer.Option("--seconds", parser=_parse_seconds, metavar="TIME", help="Stop after this long."),
]
