"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from .._util.errors import InputError
from .._validate.times import seconds
from . import CONFIG_VARIABLE

ConfigFile = Annotated[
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
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]


def _read_time(written: str) -> float:
    try:
        return seconds(0, 1e9)(written)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


Seconds = Annotated[
    float | None,
    typer.Option("--seconds", parser=_read_time, metavar="TIME", help="Stop after this long."),
]
