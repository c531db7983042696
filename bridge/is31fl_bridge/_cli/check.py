"""`is31fl-bridge check`."""

from collections.abc import Iterator
from typing import Annotated

import typer

from .._client.words import counted, shortened
from .._config import ChipEntry, Config, load_config
from .._lights.model.layout import ALL, ChipLayout, Zone
from .._lights.model.presets import Presets
from .._util.errors import ConfigError
from . import DEFAULT_CONFIG
from .options import ConfigFile
from .output import say


def command(
    config: ConfigFile = DEFAULT_CONFIG,
    *,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print only problems.")] = False,
) -> None:
    """Check the config file and print it as understood. Touches no hardware or network."""
    loaded = load_config(config)
    if loaded.lost_password:  # the bridge would start, but could hardly log in
        raise ConfigError(list(loaded.warnings))
    if not quiet:
        verdict = f"loads, with {counted(len(loaded.warnings), 'warning')}:"
        say(*describe(loaded), "", f"The config file {verdict if loaded.warnings else 'is good.'}")
    say(*loaded.warnings, aside=quiet)


def describe(config: Config) -> Iterator[str]:
    mqtt, layout = config.mqtt, config.layout
    extras = " with TLS" * bool(mqtt.tls) + " and a login" * bool(mqtt.tls and mqtt.username)
    extras = extras or " with a login" * bool(mqtt.username)
    broker = f"{mqtt.host}:{mqtt.port}{extras}"
    yield f"Bridge {_named(config.id, config.name)}: {config.base} at {broker}"
    for chip in layout.chips.values():
        spec, wiring, _ = entry = config.chips[chip.id]
        pins = "".join(f", {pin} {line}" for pin, line in wiring.lines.items())
        yield ""
        yield (
            f"Chip {_named(chip.id, chip.name)}: {spec.model.name} "
            f"at 0x{wiring.address:02X} on {wiring.bus.name}{pins}"
        )
        yield f"  {_settings(chip, entry)}"
        yield from (f"  note: {remark}" for remark in spec.settings.remarks)
        yield from _leds(chip)
    zones = [z for z in layout.lights.values() if isinstance(z, Zone) and z.id not in layout.chips]
    yield ""
    yield "Zones"
    for zone in zones:
        members = "" if zone.id == ALL else f": {shortened([led.id for led in zone.leds])}"
        area = f" in {zone.area}" if zone.area else ""
        yield f"  {_named(zone.id, zone.name)}{area}, {counted(len(zone.leds), 'LED')}{members}"
    yield ""
    yield "Presets"
    for name, breath in Presets(config.presets).all().items():
        settings = breath.as_json()
        usual = type(breath)(breath.times).as_json()
        parts = [
            f"{key} {value}"
            for key, value in settings.items()
            if key in breath.times._fields or value != usual[key]
        ]
        yield f"  {name}: {', '.join(parts)}"


def _named(made: str, name: str) -> str:
    return made if name == made else f'{made} "{name}"'


def _settings(chip: ChipLayout, entry: ChipEntry) -> str:
    settings, limit = entry.spec.settings, entry.tuning.current_limit
    parts = [
        f"{settings.peak_milliamps:.1f} mA peak",
        f"limit {limit:g} mA",
        f"gamma {chip.gamma:g}",
    ]
    ceilings = sorted({led.profile.ceiling for led in chip.leds})
    if ceilings and ceilings[0] < 1:
        parts.append(f"ceiling {' or '.join(f'{each:.3g}' for each in ceilings)}")
    if settings.pwm_hertz:
        parts.append(f"PWM {settings.pwm_hertz} Hz")
    if settings.sync != "off":
        parts.append(f"sync {settings.sync}")
    parts.append(
        f"breathes in {'hardware or software' if entry.planner().has_engine else 'software'}"
    )
    return ", ".join(parts)


def _leds(chip: ChipLayout) -> Iterator[str]:
    for led in chip.leds:
        if not led.generated:
            pairs = zip(led.profile.channels, led.outputs, strict=True)
            outputs = led.outputs[0] if len(led.outputs) == 1 else ", ".join(map(" ".join, pairs))
            yield f"  {_named(led.id, led.name)}: {outputs}"
    if generated := [led.id for led in chip.leds if led.generated]:
        yield f"  {counted(len(generated), 'LED')}: {shortened(generated)}"
