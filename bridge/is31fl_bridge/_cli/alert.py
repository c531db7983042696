"""`is31fl-bridge alert`."""

from typing import Annotated, Any

import typer

from .._client import words
from .._lights.pictures import icons
from .._util.errors import InputError
from .._validate.values import quote
from .look import Brightness, Color, Effect, look_fields, parsed
from .options import AsJson
from .output import say, say_json
from .target import Bridge, Broker, OptionalConfig, complete_light, reach


def _picture(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, rich_help_panel="Pictures")


def _rows(given: list[str] | None) -> Any:
    """An option for each row; or all in one, as lines or as a JSON list."""
    if given and len(given) == 1:
        return parsed(given[0]) if given[0].startswith('["') else given[0]
    return given or None


def _palette(given: list[str] | None) -> Any:
    if not given or (len(given) == 1 and given[0].startswith('{"')):
        return parsed(given[0]) if given else None
    if wrong := [each for each in given if each[1:2] != "="]:
        raise InputError(f"--palette: must be a character, = and a colour, not {quote(wrong[0])}")
    return {each[0]: parsed(each[2:]) for each in given}


def command(
    name: Annotated[str, typer.Argument(help="The alert's name, to replace or dismiss it by.")],
    lights: Annotated[
        list[str] | None,
        typer.Argument(
            help="LEDs, zones and ranges A..B; all if left out.", autocompletion=complete_light
        ),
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
    urgent: Annotated[bool, typer.Option("--urgent", help="Ignore the dimmer and power.")] = False,
    bar: Annotated[str | None, _picture("PERCENT", "A bar, from 0 to 100.")] = None,
    text: Annotated[str | None, _picture("TEXT", "A text, on 5 rows or more.")] = None,
    icon: Annotated[str | None, _picture("NAME", f"One of {', '.join(icons.NAMES)}.")] = None,
    pixels: Annotated[list[str] | None, _picture("ROW", "A row such as .#.; one for each.")] = None,
    palette: Annotated[
        list[str] | None, _picture("C=COLOR", "The colour of a character of --pixels.")
    ] = None,
    direction: Annotated[
        str | None, _picture("WAY", "Of a bar: right, left, up, down or order.")
    ] = None,
    speed: Annotated[str | None, _picture("COLUMNS", "Of a text, a second; 12.")] = None,
    repeat: Annotated[str | None, _picture("PASSES", "End a text after so many.")] = None,
    background: Annotated[str | None, _picture("COLOR", "Or off, or clear.")] = None,
    as_json: AsJson = False,
    config: OptionalConfig = None,
    broker: Broker = None,
    bridge: Bridge = None,
) -> None:
    """Raise an alert: white, pulsing unless it is a picture, and until it is dismissed."""
    limits = {"duration": duration, "cycles": cycles, "priority": priority}
    asked = look_fields(color=color, effect=effect, brightness=brightness, **limits)
    asked |= look_fields(
        bar=bar, icon=icon, direction=direction, speed=speed, repeat=repeat, background=background
    )
    verbatim = {"text": text, "pixels": _rows(pixels), "palette": _palette(palette)}
    asked |= {key: value for key, value in verbatim.items() if value is not None}
    if urgent:
        asked["urgent"] = True
    if lights:
        asked["lights"] = lights[0] if len(lights) == 1 else lights
    with reach(config, broker, bridge) as remote:
        data = remote.request("alert", name=name, **asked)
    if as_json:
        say_json(data)
    else:
        say(words.alert(data["name"], data), *words.why_software(data["plan"]))
