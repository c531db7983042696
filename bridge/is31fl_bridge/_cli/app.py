"""Builds the Typer application from the command modules."""

from importlib import import_module
from typing import Annotated

import typer

from .._version import __version__

COMMANDS = (
    *("demo", "boards", "scan", "init", "map", "verify", "check", "run"),
    *("set", "alert", "dismiss", "status", "test", "watch", "reload"),
)
_HIDDEN_COMMANDS = ("supervised",)


def _print_version(requested: bool) -> None:  # noqa: FBT001
    if requested:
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
    """Control Lumissil IS31FL LED driver chips from Home Assistant and MQTT."""


def make_app(command: str | None = None) -> typer.Typer:
    """Build the Typer application. Given a known command, import only that one, to start faster."""
    app = typer.Typer(
        name="is31fl-bridge",
        no_args_is_help=True,
        pretty_exceptions_enable=False,  # Typer's tracebacks could show a password variable.
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in [command] if command in (*COMMANDS, *_HIDDEN_COMMANDS) else COMMANDS:
        app.command(name)(import_module(f"{__package__}.{name}").command)
    return app
