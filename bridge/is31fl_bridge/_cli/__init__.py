"""The command line, with one file for each command."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from .. import __version__
from .._errors import ConfigError, InputError, Is31flError
from .options import BAD_INPUT, UNREACHABLE, say

COMMANDS = (
    *("demo", "scan", "init", "map", "check", "run"),
    *("set", "alert", "dismiss", "status", "test", "watch"),
)
_HIDDEN = ("supervised",)


def _print_version(asked: bool) -> None:  # noqa: FBT001
    if asked:
        typer.echo(f"is31fl-bridge {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[  # noqa: FBT002
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Lumissil's IS31FL LED drivers, for Home Assistant and MQTT."""


def make_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        name="is31fl-bridge",
        no_args_is_help=True,
        pretty_exceptions_enable=False,  # its tracebacks can show variables, and so passwords
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in names:
        app.command(name)(import_module(f"{__name__}.{name}").command)
    return app


def main() -> None:
    # The service should not carry the other commands' imports for years.
    asked = tuple(name for name in sys.argv[1:2] if name in COMMANDS + _HIDDEN)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a name in any script, on any terminal
    try:
        make_app(asked or COMMANDS)(prog_name="is31fl-bridge")
    except ConfigError as error:
        typer.echo(str(error), err=True)
        sys.exit(BAD_INPUT)
    except Is31flError as error:
        say(f"error: {error}", aside=True)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else UNREACHABLE)
