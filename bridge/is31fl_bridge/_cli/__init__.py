"""The command line, with one file for each command."""

import gc
import os
import sys
from pathlib import Path

from .._util.errors import ConfigError, InputError, Is31flError
from .output import EXIT_BAD_INPUT, EXIT_UNREACHABLE, echo_error

DEFAULT_CONFIG = Path("is31fl.yaml")
CONFIG_VARIABLE = "IS31FL_CONFIG"


def main() -> None:
    """Run the command line, and turn errors into messages and exit codes."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # The terminal may not encode every name.
    try:
        _dispatch(sys.argv[1:])
    except ConfigError as error:
        echo_error(*error.problems)
        sys.exit(EXIT_BAD_INPUT)
    except Is31flError as error:
        echo_error(f"error: {error}")
        sys.exit(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_UNREACHABLE)


def _dispatch(arguments: list[str]) -> None:
    # `run` bypasses Typer, which would take a quarter of the long-running service's memory.
    match arguments:
        case ["run"]:
            _serve(Path(os.environ.get(CONFIG_VARIABLE) or DEFAULT_CONFIG))
        case ["run", "-c" | "--config", file]:
            _serve(Path(file))
        case _:
            from .app import make_app

            make_app(next(iter(arguments), None))(prog_name="is31fl-bridge")


def _serve(file: Path) -> None:
    gc.disable()  # The imports create no garbage. `serve` enables it once the bridge is built.
    from .._service.process import serve

    serve(file)
