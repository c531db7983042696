"""The `is31fl-bridge test` command."""

from typing import Annotated

import typer

from .._client.formatting import format_faults
from .options import JsonOption
from .output import EXIT_FAULT, echo, echo_json
from .target import (
    BridgeOption,
    BrokerOption,
    OptionalConfigOption,
    complete_chip,
    connect_to_bridge,
)


def command(
    chip: Annotated[
        str | None, typer.Argument(help="A chip; all if left out.", autocompletion=complete_chip)
    ] = None,
    *,
    as_json: JsonOption = False,
    config: OptionalConfigOption = None,
    broker: BrokerOption = None,
    bridge: BridgeOption = None,
) -> None:
    """Test for open and shorted LEDs. Exits with 1 if there is a fault."""
    with connect_to_bridge(config, broker, bridge) as remote:
        data = remote.request("self_test", **({"chip": chip} if chip else {}))
    faults = {name: list(format_faults(result)) for name, result in data["chips"].items()}
    if as_json:
        echo_json(data)
    else:
        for name, result in data["chips"].items():
            if "untested" in result:
                summary = f"not tested: {result['untested']}"
            elif result["tested"]:
                summary = "no open or shorted LED"
            else:
                summary = "this chip cannot test its LEDs"
            echo(*(f"{name}: {line}" for line in faults[name] or [summary]))
    raise typer.Exit(EXIT_FAULT if any(faults.values()) else 0)
