"""The `is31fl-bridge status` command."""

from collections.abc import Iterator
from typing import Any

import typer

from .._client.formatting import (
    format_alert,
    format_count,
    format_faults,
    format_look,
    group_by_description,
)
from .._client.remote import RemoteBridge
from .options import JsonOption
from .output import EXIT_FAULT, EXIT_UNREACHABLE, echo, echo_json
from .target import BridgeOption, BrokerOption, OptionalConfigOption, connect_to_bridge

# Mosquitto drops messages once 1,000 are queued for one client, so topics are fetched in batches.
_BATCH_SIZE = 500


def command(
    *,
    as_json: JsonOption = False,
    config: OptionalConfigOption = None,
    broker: BrokerOption = None,
    bridge: BridgeOption = None,
) -> None:
    """Show a bridge's chips, alerts and lit lights. Exits with 1 if there is a fault."""
    with connect_to_bridge(config, broker, bridge) as remote:
        status = _fetch_status(remote)
    if as_json:
        echo_json(status)
    else:
        echo(*_format_status(status))
    if not status["online"]:
        raise typer.Exit(EXIT_UNREACHABLE)
    has_fault = any(any(format_faults(chip["health"])) for chip in status["chips"].values())
    raise typer.Exit(EXIT_FAULT if has_fault or status["problems"] else 0)


def _fetch_status(remote: RemoteBridge) -> dict[str, Any]:
    """Fetch the bridge's state from its MQTT topics, as the object that --json prints."""
    info = remote.info()
    topics = remote.topics
    wanted = [topics.alerts, *map(topics.light_state, info["lights"])]
    for chip in info["chips"]:
        wanted += [topics.chip_state(chip), topics.chip_health(chip)]
    wanted.append(topics.health)
    for start in range(0, len(wanted), _BATCH_SIZE):
        remote.fetch(*wanted[start : start + _BATCH_SIZE])
    return {
        **{key: info[key] for key in ("id", "name", "version")},
        "online": remote.online,
        "chips": {
            name: {
                **chip,
                "state": remote.get(topics.chip_state(name)) or {},
                "health": remote.get(topics.chip_health(name)) or {},
            }
            for name, chip in info["chips"].items()
        },
        "problems": (remote.get(topics.health) or {}).get("problems", []),
        "alerts": remote.get(topics.alerts) or {},
        "lights": {name: remote.get(topics.light_state(name)) for name in info["lights"]},
    }


def _format_status(status: dict[str, Any]) -> Iterator[str]:
    state = "online" if status["online"] else "offline"
    yield f"{status['name']}: {state}, version {status['version']}"
    if not status["online"]:
        return
    for name, chip in status["chips"].items():
        health = chip["health"]
        yield f"chip {name}: {chip['model']} at 0x{chip['address']:02X} on {chip['bus']}"
        if health:
            counts = (
                format_count(health["resets"], "reset"),
                format_count(health["bus_errors"], "bus error"),
            )
            dimmer = chip["state"].get("dimmer", 100)
            off = "power off, " if chip["state"].get("power") is False else ""
            yield f"  {off}dimmer {dimmer}%, {health['current_ma']} mA, {', '.join(counts)}"
            if faults := list(format_faults(health)):
                yield from (f"  {fault}" for fault in faults)
            elif health["tested"]:
                yield f"  no open or shorted LED at {health['tested']}"
    yield from (format_alert(name, alert) for name, alert in status["alerts"].items())
    lit = {name: each for name, each in status["lights"].items() if each and each["state"] == "ON"}
    lines = group_by_description({name: format_look(each) for name, each in lit.items()})
    yield from lines or ["every light is off"]
    for problem in status["problems"]:
        yield from f"problem: {problem['message']}".replace("\n", "\n  ").split("\n")
