"""`is31fl-bridge dismiss`."""

from typing import Annotated

import typer

from .._util.errors import InputError
from .._validate.hints import suggest
from .options import AsJson
from .output import say, say_json
from .target import Bridge, Broker, OptionalConfig, complete_light, reach


def command(
    name: Annotated[str | None, typer.Argument(help="The alert; any if left out.")] = None,
    *,
    lights: Annotated[
        list[str] | None,
        typer.Option(
            "--light",
            "-l",
            metavar="LIGHT",
            help="Take only this LED or zone out of the alert. May be repeated.",
            autocompletion=complete_light,
        ),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Dismiss every alert.")] = False,
    as_json: AsJson = False,
    config: OptionalConfig = None,
    broker: Broker = None,
    bridge: Bridge = None,
) -> None:
    """Dismiss an alert. One that has already ended is no error."""
    given = {"name": name, "lights": lights, "all": every}
    asked = {key: value for key, value in given.items() if value}
    if not asked:
        raise InputError("name an alert, or dismiss every one with `--all`")
    with reach(config, broker, bridge) as remote:
        remote.follow("alerts")
        data = remote.request("dismiss", **asked)
        active = [each for each in remote.get("alerts") or () if each != name]
    if as_json:
        say_json(data)
    elif data["dismissed"]:
        say(f"dismissed {', '.join(data['dismissed'])}")
    else:
        say(f"nothing to dismiss{suggest(name, active) if name else ''}", aside=True)
