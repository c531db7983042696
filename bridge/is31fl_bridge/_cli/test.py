"""`is31fl-bridge test`."""

from typing import Annotated

import typer

from .._client import words
from .options import AsJson
from .output import FAULT, say, say_json
from .target import Bridge, Broker, OptionalConfig, complete_chip, reach


def command(
    chip: Annotated[
        str | None, typer.Argument(help="A chip; all if left out.", autocompletion=complete_chip)
    ] = None,
    *,
    as_json: AsJson = False,
    config: OptionalConfig = None,
    broker: Broker = None,
    bridge: Bridge = None,
) -> None:
    """Look for open and shorted LEDs. Exits with 1 if there is a fault."""
    with reach(config, broker, bridge) as remote:
        data = remote.request("self_test", **({"chip": chip} if chip else {}))
    faults = {name: list(words.faults(result)) for name, result in data["chips"].items()}
    if as_json:
        say_json(data)
    else:
        for name, result in data["chips"].items():
            sound = "no open or shorted LED" if result["tested"] else "this chip cannot tell"
            sound = f"not tested: {result['untested']}" if "untested" in result else sound
            say(*(f"{name}: {line}" for line in faults[name] or [sound]))
    raise typer.Exit(FAULT if any(faults.values()) else 0)
