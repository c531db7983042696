"""`is31fl-bridge set`."""

from typing import Annotated

import typer

from .._client import words
from .._parsing.commands import bare_command
from .._validate.color import as_color
from .._validate.values import as_boolean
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
        str, typer.Argument(help="on, off, toggle, a brightness, a colour, a preset, or JSON.")
    ] = "on",
    *,
    color: Color = None,
    brightness: Brightness = None,
    effect: Effect = None,
    transition: Annotated[
        str | None, typer.Option(metavar="TIME", help="The fade: 2, 500ms, 1m.")
    ] = None,
    as_json: AsJson = False,
    config: OptionalConfig = None,
    broker: Broker = None,
    bridge: Bridge = None,
) -> None:
    """Set a light of a running bridge."""
    asked = parsed(state)
    options = look_fields(color=color, effect=effect, brightness=brightness, transition=transition)
    if options:
        asked = bare_command(asked, _may_be_a_preset) | options
    with reach(config, broker, bridge) as remote:
        data = remote.request("set", lights=dict.fromkeys(light.split(","), asked))
    if as_json:
        say_json(data)
        return
    for name, now in data["lights"].items():
        say(f"{name}: {words.look(now)}")
        if name in data["plans"]:
            say(*words.why_software(data["plans"][name]))


def _may_be_a_preset(word: str) -> bool:
    """Only the bridge knows them."""
    return as_color(word) is None and as_boolean(word) is None
