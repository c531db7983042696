"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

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
