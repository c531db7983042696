"""The command line, with one file for each command."""

import gc
import os
import sys
from pathlib import Path

from .._util.errors import ConfigError, InputError, Is31flError
from .output import BAD_INPUT, UNREACHABLE, say_error

DEFAULT_CONFIG = Path("is31fl.yaml")
CONFIG_VARIABLE = "IS31FL_CONFIG"


def main() -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a name in any script, on any terminal
    try:
        _dispatch(sys.argv[1:])
    except ConfigError as error:
        say_error(*error.problems)
        sys.exit(BAD_INPUT)
    except Is31flError as error:
        say_error(f"error: {error}")
        sys.exit(BAD_INPUT if isinstance(error, InputError) else UNREACHABLE)


def _dispatch(arguments: list[str]) -> None:
    # The service goes round Typer, which would be a quarter of its memory for years.
    match arguments:
        case ["run"]:
            _serve(Path(os.environ.get(CONFIG_VARIABLE) or DEFAULT_CONFIG))
        case ["run", "-c" | "--config", file]:
            _serve(Path(file))
        case _:
            from .app import make_app

            make_app(next(iter(arguments), None))(prog_name="is31fl-bridge")


def _serve(file: Path) -> None:
    gc.disable()  # until the bridge is built: the imports make nothing to collect
    from .._service.process import serve

    serve(file)
