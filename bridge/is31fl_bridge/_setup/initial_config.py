"""Generates the text of a new config file."""

from dataclasses import dataclass

from .._config import MqttConfig
from .yaml_edit import format_scalar


@dataclass(frozen=True, kw_only=True)
class InitialChip:
    """The one chip of a new config file, as the user described it."""

    model: str
    bus: str
    address: int
    board: str | None = None
    rotate: int = 0
    flip: str | None = None


def format_initial_config(
    bridge_id: str, name: str, chip: InitialChip, mqtt: MqttConfig | None
) -> str:
    """Return the YAML of a config with one chip. Without `mqtt`, it has no mqtt section."""
    lines = [
        "# After an edit, run `is31fl-bridge check`. docs/configuration.md lists every key.",
        f"id: {format_scalar(bridge_id)}  # used in topics and unique ids: do not change it",
        f"name: {format_scalar(name)}",
        *(_mqtt_lines(mqtt) if mqtt else ()),
        "",
        "chips:",
        "  panel:",
        f"    model: {chip.model}",
        f"    bus: {format_scalar(chip.bus)}",
        f"    address: 0x{chip.address:02X}",
    ]
    if chip.board:
        lines.append(f"    board: {format_scalar(chip.board)}")
        lines += [
            f"    {key}: {value}" for key in ("rotate", "flip") if (value := getattr(chip, key))
        ]
    else:
        lines.append("    # With no leds, every output is a light. `is31fl-bridge map` names them.")
    lines += ["", "# zones:", "#   front: [door, status]", ""]
    return "\n".join(lines)


def _mqtt_lines(mqtt: MqttConfig) -> list[str]:
    lines = ["", "mqtt:", f"  host: {format_scalar(mqtt.host)}", f"  port: {mqtt.port}"]
    for key, value in (("username", mqtt.username), ("password", mqtt.password)):
        if value:
            lines.append(f"  {key}: {format_scalar(value)}")
    if mqtt.tls:
        ca = mqtt.tls.ca
        lines.append(f"  tls: {{ca: {format_scalar(str(ca.absolute()))}}}" if ca else "  tls: true")
    return lines
