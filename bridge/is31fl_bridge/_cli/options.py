"""Options, exit codes and output that several commands share."""

import json
from pathlib import Path
from typing import Annotated

import typer

from .._values import printable

DEFAULT_CONFIG = Path("is31fl.yaml")
FAULT, BAD_INPUT, UNREACHABLE = 1, 2, 3

ConfigFile = Annotated[
    Path,
    typer.Option(
        "--config",
        "-c",
        envvar="IS31FL_CONFIG",
        metavar="FILE",
        help="The config file.",
        readable=False,
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]


def say(*lines: str, aside: bool = False) -> None:
    """Print lines that may hold users' text. An aside goes to standard error."""
    for line in lines:
        typer.echo(printable(line), err=aside)


def say_json(value: object) -> None:
    typer.echo(json.dumps(value))
