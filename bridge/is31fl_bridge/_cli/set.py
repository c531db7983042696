"""The `is31fl-bridge set` command."""

from typing import Annotated

import typer

from .._client.formatting import format_look, format_software_reasons
from .._parsing.commands import bare_command
from .._validate.color import as_color
from .._validate.values import as_boolean
from .look_options import BrightnessOption, ColorOption, EffectOption, parse_options, parse_value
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
    light: Annotated[
        str,
        typer.Argument(
            help="An LED or a zone, or several separated by commas.", autocompletion=complete_light
        ),
    ],
    state: Annotated[
        str, typer.Argument(help="on, off, toggle, a brightness, a colour, a preset, or JSON.")
    ] = "on",
    *,
    color: ColorOption = None,
    brightness: BrightnessOption = None,
    effect: EffectOption = None,
    transition: Annotated[
        str | None, typer.Option(metavar="TIME", help="Fade over this time: 2, 500ms, 1m.")
    ] = None,
    as_json: JsonOption = False,
    config: OptionalConfigOption = None,
    broker: BrokerOption = None,
    bridge: BridgeOption = None,
) -> None:
    """Set the state, colour, brightness or effect of a running bridge's lights."""
    payload = parse_value(state)
    options = parse_options(
        color=color, effect=effect, brightness=brightness, transition=transition
    )
    if options:
        payload = bare_command(payload, _may_be_a_preset) | options
    with connect_to_bridge(config, broker, bridge) as remote:
        data = remote.request("set", lights=dict.fromkeys(light.split(","), payload))
    if as_json:
        echo_json(data)
        return
    for name, new_state in data["lights"].items():
        echo(f"{name}: {format_look(new_state)}")
        if name in data["plans"]:
            echo(*format_software_reasons(data["plans"][name]))


def _may_be_a_preset(word: str) -> bool:
    """Return whether a word could name a preset effect, being neither a colour nor a boolean.

    Only the bridge knows whether such a preset exists.
    """
    return as_color(word) is None and as_boolean(word) is None
