"""The `is31fl-bridge alert` command."""

from typing import Annotated, Any

import typer

from .._client.formatting import format_alert, format_software_reasons
from .._lights.pictures import icons
from .._util.errors import InputError
from .._validate.values import quote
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


def _picture_option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, rich_help_panel="Pictures")


def _parse_rows(given: list[str] | None) -> Any:
    """Parse --pixels: one option for each row, or a single one with lines or a JSON list."""
    if given and len(given) == 1:
        return parse_value(given[0]) if given[0].startswith('["') else given[0]
    return given or None


def _parse_palette(given: list[str] | None) -> Any:
    """Parse --palette: one C=COLOR option for each character, or a single JSON object."""
    if not given:
        return None
    if len(given) == 1 and given[0].startswith('{"'):
        return parse_value(given[0])
    if invalid := [each for each in given if each[1:2] != "="]:
        raise InputError(f"--palette: must be a character, = and a colour, not {quote(invalid[0])}")
    return {each[0]: parse_value(each[2:]) for each in given}


def command(
    name: Annotated[str, typer.Argument(help="A name, used to replace or dismiss the alert.")],
    lights: Annotated[
        list[str] | None,
        typer.Argument(
            help="LEDs, zones and ranges A..B; all if left out.", autocompletion=complete_light
        ),
    ] = None,
    *,
    color: ColorOption = None,
    brightness: BrightnessOption = None,
    effect: EffectOption = None,
    duration: Annotated[
        str | None,
        typer.Option(
            "--duration", "-d", metavar="TIME", help="End after this time: 30, 5m, 1h 30min."
        ),
    ] = None,
    cycles: Annotated[int | None, typer.Option(help="End after this many breaths.")] = None,
    priority: Annotated[
        int | None, typer.Option(help="0 to 100, and the highest is shown; 50 if left out.")
    ] = None,
    urgent: Annotated[
        bool, typer.Option("--urgent", help="Ignore the chip's dimmer and power switch.")
    ] = False,
    bar: Annotated[
        str | None, _picture_option("PERCENT", "Show a bar, filled from 0 to 100.")
    ] = None,
    text: Annotated[
        str | None, _picture_option("TEXT", "Show a text. Needs 5 rows or more.")
    ] = None,
    icon: Annotated[
        str | None, _picture_option("NAME", f"Show an icon: {', '.join(icons.NAMES)}.")
    ] = None,
    pixels: Annotated[
        list[str] | None,
        _picture_option("ROW", "Show a row of pixels, such as '.#.'. Repeat for each row."),
    ] = None,
    palette: Annotated[
        list[str] | None,
        _picture_option("C=COLOR", "The colour of a character in --pixels. May be repeated."),
    ] = None,
    direction: Annotated[
        str | None,
        _picture_option(
            "WAY", "The direction in which a bar fills: right, left, up, down or order."
        ),
    ] = None,
    speed: Annotated[
        str | None,
        _picture_option("COLUMNS", "A text's speed in columns a second; 12 if left out."),
    ] = None,
    repeat: Annotated[
        str | None, _picture_option("PASSES", "End a text after this many passes.")
    ] = None,
    background: Annotated[
        str | None,
        _picture_option("COLOR", "The background: a colour, off, or clear to show what is below."),
    ] = None,
    as_json: JsonOption = False,
    config: OptionalConfigOption = None,
    broker: BrokerOption = None,
    bridge: BridgeOption = None,
) -> None:
    """Raise an alert: a colour, effect or picture that temporarily covers some lights.

    By default it is white, pulses unless it is a picture, and lasts until it is dismissed.
    """
    fields = parse_options(
        color=color,
        effect=effect,
        brightness=brightness,
        duration=duration,
        cycles=cycles,
        priority=priority,
        bar=bar,
        icon=icon,
        direction=direction,
        speed=speed,
        repeat=repeat,
        background=background,
    )
    verbatim = {"text": text, "pixels": _parse_rows(pixels), "palette": _parse_palette(palette)}
    fields |= {key: value for key, value in verbatim.items() if value is not None}
    if urgent:
        fields["urgent"] = True
    if lights:
        fields["lights"] = lights[0] if len(lights) == 1 else lights
    with connect_to_bridge(config, broker, bridge) as remote:
        data = remote.request("alert", name=name, **fields)
    if as_json:
        echo_json(data)
    else:
        echo(format_alert(data["name"], data), *format_software_reasons(data["plan"]))
