"""`is31fl-bridge alert`."""

from typing import Annotated

import typer

from .._client import words
from .look import Brightness, Color, Effect, look_fields
from .options import AsJson
from .output import say, say_json
from .target import Bridge, Broker, OptionalConfig, complete_light, reach


def command(
    name: Annotated[str, typer.Argument(help="The alert's name, to replace or dismiss it by.")],
    lights: Annotated[
        list[str] | None,
        typer.Argument(help="LEDs and zones; all if left out.", autocompletion=complete_light),
    ] = None,
    *,
    color: Color = None,
    brightness: Brightness = None,
    effect: Effect = None,
    duration: Annotated[
        str | None,
        typer.Option("--duration", "-d", metavar="TIME", help="End after this: 30, 5m, 1h 30min."),
    ] = None,
    cycles: Annotated[int | None, typer.Option(help="End after so many breaths.")] = None,
    priority: Annotated[int | None, typer.Option(help="0 to 100; 50 if left out.")] = None,
    as_json: AsJson = False,
    config: OptionalConfig = None,
    broker: Broker = None,
    bridge: Bridge = None,
) -> None:
    """Raise an alert: white and pulsing until dismissed, unless told otherwise."""
    limits = {"duration": duration, "cycles": cycles, "priority": priority}
    asked = look_fields(color=color, effect=effect, brightness=brightness, **limits)
    if lights:
        asked["lights"] = lights[0] if len(lights) == 1 else lights
    with reach(config, broker, bridge) as remote:
        data = remote.request("alert", name=name, **asked)
    if as_json:
        say_json(data)
    else:
        say(words.alert(data["name"], data), *words.why_software(data["plan"]))
