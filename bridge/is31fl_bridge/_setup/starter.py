"""The text of a first config file."""

from typing import NamedTuple

from .._config import MqttConfig
from .yaml_edit import scalar


class FirstChip(NamedTuple):
    """As the user gave it."""

    model: str
    bus: str
    address: int
    board: str | None = None
    rotate: int = 0
    flip: str | None = None


def starter(bridge_id: str, name: str, chip: FirstChip, mqtt: MqttConfig | None) -> str:
    lines = [
        "# After an edit, run `is31fl-bridge check`. docs/configuration.md lists every key.",
        f"id: {scalar(bridge_id)}  # in topics and unique ids, so keep it",
        f"name: {scalar(name)}",
        *(_mqtt_lines(mqtt) if mqtt else ()),
        "",
        "chips:",
        "  panel:",
        f"    model: {chip.model}",
        f"    bus: {scalar(chip.bus)}",
        f"    address: 0x{chip.address:02X}",
    ]
    if chip.board:
        lines.append(f"    board: {scalar(chip.board)}")
        lines += [
            f"    {key}: {value}" for key in ("rotate", "flip") if (value := getattr(chip, key))
        ]
    else:
        lines.append("    # With no leds, every output is a light. `is31fl-bridge map` names them.")
    lines += ["", "# zones:", "#   front: [door, status]", ""]
    return "\n".join(lines)


def _mqtt_lines(mqtt: MqttConfig) -> list[str]:
    lines = ["", "mqtt:", f"  host: {scalar(mqtt.host)}", f"  port: {mqtt.port}"]
    for key, value in (("username", mqtt.username), ("password", mqtt.password)):
        if value:
            lines.append(f"  {key}: {scalar(value)}")
    if mqtt.tls:
        ca = mqtt.tls.ca
        lines.append(f"  tls: {{ca: {scalar(str(ca.absolute()))}}}" if ca else "  tls: true")
    return lines
