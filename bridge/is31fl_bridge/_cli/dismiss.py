"""The `is31fl-bridge dismiss` command."""

from typing import Annotated

import typer

from .._util.errors import InputError
from .._validate.hints import suggest
from .options import JsonOption
from .output import echo, echo_json
from .target import (
    BridgeOption,
    BrokerOption,
    OptionalConfigOption,
    complete_light,
    connect_to_bridge,
)


def command(
    name: Annotated[
        str | None, typer.Argument(help="The alert's name; any alert if left out.")
    ] = None,
    *,
    lights: Annotated[
        list[str] | None,
        typer.Option(
            "--light",
            "-l",
            metavar="LIGHT",
            help="Remove only this LED or zone from the alert. May be repeated.",
            autocompletion=complete_light,
        ),
    ] = None,
    dismiss_all: Annotated[bool, typer.Option("--all", help="Dismiss every alert.")] = False,
    as_json: JsonOption = False,
    config: OptionalConfigOption = None,
    broker: BrokerOption = None,
    bridge: BridgeOption = None,
) -> None:
    """End an alert, uncovering its lights. It is not an error if it has already ended."""
    given = {"name": name, "lights": lights, "all": dismiss_all}
    fields = {key: value for key, value in given.items() if value}
    if not fields:
        raise InputError("name an alert, or dismiss every one with `--all`")
    with connect_to_bridge(config, broker, bridge) as remote:
        remote.client.subscribe(remote.topics.alerts)
        data = remote.request("dismiss", **fields)
        active = [each for each in remote.get(remote.topics.alerts) or () if each != name]
    if as_json:
        echo_json(data)
    elif data["dismissed"]:
        echo(f"dismissed {', '.join(data['dismissed'])}")
    else:
        echo(f"nothing to dismiss{suggest(name, active) if name else ''}", err=True)
