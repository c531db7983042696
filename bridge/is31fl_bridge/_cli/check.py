"""The `is31fl-bridge check` command."""

from collections.abc import Iterator
from typing import Annotated

import typer

from .._chips.shared.settings import Sync
from .._client.formatting import format_count, format_ids
from .._config import ChipEntry, Config, load_config
from .._lights.model.layout import ALL, ChipLayout, Zone
from .._lights.model.presets import Presets
from .._util.errors import ConfigError
from . import DEFAULT_CONFIG
from .options import ConfigOption
from .output import echo


def command(
    config: ConfigOption = DEFAULT_CONFIG,
    *,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print only problems.")] = False,
) -> None:
    """Validate the config file and print a summary. Uses no hardware or network."""
    loaded = load_config(config)
    if loaded.lost_password:  # The bridge would start, but its login would probably fail.
        raise ConfigError(list(loaded.warnings))
    if not quiet:
        verdict = f"is valid, with {format_count(len(loaded.warnings), 'warning')}:"
        echo(
            *describe(loaded), "", f"The config file {verdict if loaded.warnings else 'is valid.'}"
        )
    echo(*loaded.warnings, err=quiet)


def describe(config: Config) -> Iterator[str]:
    """Yield the lines of a config's summary: its broker, chips, zones and presets."""
    mqtt = config.mqtt
    layout = config.layout
    broker = f"{mqtt.host}:{mqtt.port}"
    if mqtt.tls:
        broker += " with TLS and a login" if mqtt.username else " with TLS"
    elif mqtt.username:
        broker += " with a login"
    yield f"Bridge {_format_name(config.id, config.name)}: {config.base} at {broker}"
    for chip in layout.chips.values():
        entry = config.chips[chip.id]
        spec, wiring, _ = entry
        pins = "".join(f", {pin} {line}" for pin, line in wiring.lines.items())
        yield ""
        yield (
            f"Chip {_format_name(chip.id, chip.name)}: {spec.model.name} "
            f"at 0x{wiring.address:02X} on {wiring.bus.name}{pins}"
        )
        yield f"  {_describe_settings(chip, entry)}"
        yield from (f"  note: {note}" for note in spec.settings.notes)
        yield from _describe_leds(chip)
    zones = [z for z in layout.lights.values() if isinstance(z, Zone) and z.id not in layout.chips]
    yield ""
    yield "Zones"
    for zone in zones:
        members = "" if zone.id == ALL else f": {format_ids([led.id for led in zone.leds])}"
        area = f" in {zone.area}" if zone.area else ""
        count = format_count(len(zone.leds), "LED")
        yield f"  {_format_name(zone.id, zone.name)}{area}, {count}{members}"
    yield ""
    yield "Presets"
    for name, breath in Presets(config.presets).all().items():
        settings = breath.as_json()
        defaults = type(breath)(breath.times).as_json()
        parts = [
            f"{key} {value}"
            for key, value in settings.items()
            if key in breath.times._fields or value != defaults[key]
        ]
        yield f"  {name}: {', '.join(parts)}"


def _format_name(item_id: str, name: str) -> str:
    """Return an id, followed by the quoted name if that differs."""
    return item_id if name == item_id else f'{item_id} "{name}"'


def _describe_settings(chip: ChipLayout, entry: ChipEntry) -> str:
    settings = entry.spec.settings
    parts = [
        f"{settings.peak_milliamps:.1f} mA peak",
        f"limit {entry.tuning.current_limit:g} mA",
        f"gamma {chip.gamma:g}",
    ]
    ceilings = sorted({led.profile.ceiling for led in chip.leds})
    if ceilings and ceilings[0] < 1:
        parts.append(f"ceiling {' or '.join(f'{each:.3g}' for each in ceilings)}")
    if settings.pwm_hertz:
        parts.append(f"PWM {settings.pwm_hertz} Hz")
    if settings.sync != Sync.OFF:
        parts.append(f"sync {settings.sync}")
    engines = "hardware or software" if entry.planner().has_engine else "software"
    parts.append(f"breathes in {engines}")
    return ", ".join(parts)


def _describe_leds(chip: ChipLayout) -> Iterator[str]:
    """Yield a line for each LED that the config names, and one line for all the others."""
    for led in chip.leds:
        if not led.generated:
            pairs = zip(led.profile.channels, led.outputs, strict=True)
            outputs = led.outputs[0] if len(led.outputs) == 1 else ", ".join(map(" ".join, pairs))
            yield f"  {_format_name(led.id, led.name)}: {outputs}"
    if generated := [led.id for led in chip.leds if led.generated]:
        yield f"  {format_count(len(generated), 'LED')}: {format_ids(generated)}"
