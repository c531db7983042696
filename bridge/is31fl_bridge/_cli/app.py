"""The commands, put together for Typer."""

from importlib import import_module
from typing import Annotated

import typer

from .._version import __version__

COMMANDS = (
    *("demo", "boards", "scan", "init", "map", "verify", "check", "run"),
    *("set", "alert", "dismiss", "status", "test", "watch", "reload"),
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


def make_app(asked: str | None = None) -> typer.Typer:
    """With only the command that is asked for, to spare the others' imports."""
    app = typer.Typer(
        name="is31fl-bridge",
        no_args_is_help=True,
        pretty_exceptions_enable=False,  # its tracebacks can show variables, and so passwords
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in [asked] if asked in (*COMMANDS, *_HIDDEN) else COMMANDS:
        app.command(name)(import_module(f"{__package__}.{name}").command)
    return app
