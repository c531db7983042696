"""`is31fl-bridge set`."""

from typing import Annotated

import typer

from .._client import words
from .look import Brightness, Color, Effect, look_fields, parsed
from .options import AsJson
from .output import say, say_json
from .target import Bridge, Broker, OptionalConfig, complete_light, reach


def command(
    light: Annotated[
        str,
        typer.Argument(
            help="An LED or a zone; several with commas between.", autocompletion=complete_light
        ),
    ],
    state: Annotated[
        str, typer.Argument(help="on, off, toggle, a brightness, or a command in JSON.")
    ] = "on",
    *,
    color: Color = None,
    brightness: Brightness = None,
    effect: Effect = None,
    transition: Annotated[float | None, typer.Option(help="Seconds of fade.")] = None,
    as_json: AsJson = False,
    config: OptionalConfig = None,
    broker: Broker = None,
    bridge: Bridge = None,
) -> None:
    """Set a light of a running bridge."""
    asked = parsed(state)
    if not isinstance(asked, dict):
        asked = {"brightness" if state.isdecimal() else "state": asked}
    asked |= look_fields(color, effect, brightness=brightness, transition=transition)
    with reach(config, broker, bridge) as remote:
        data = remote.request("set", lights=dict.fromkeys(light.split(","), asked))
    if as_json:
        say_json(data)
        return
    for name, now in data["lights"].items():
        say(f"{name}: {words.look(now)}")
        if name in data["plans"]:
            say(*words.why_software(data["plans"][name]))
