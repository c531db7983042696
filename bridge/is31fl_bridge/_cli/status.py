"""`is31fl-bridge status`."""

from collections.abc import Iterator
from typing import Any

import typer

from .._client import words
from .._client.remote import Remote
from .options import AsJson
from .output import FAULT, UNREACHABLE, say, say_json
from .target import Bridge, Broker, OptionalConfig, reach

_FAULTLESS_TEST = "no open or shorted LED at {tested}"


def command(
    *,
    as_json: AsJson = False,
    config: OptionalConfig = None,
    broker: Broker = None,
    bridge: Bridge = None,
) -> None:
    """Show a bridge's chips, alerts and lit lights. Exits with 1 if there is a fault."""
    with reach(config, broker, bridge) as remote:
        status = _gather(remote)
    if as_json:
        say_json(status)
    else:
        say(*_describe(status))
    faulty = any(any(words.faults(chip["health"])) for chip in status["chips"].values())
    faulty |= bool(status["problems"])
    raise typer.Exit(UNREACHABLE if not status["online"] else FAULT if faulty else 0)


def _gather(remote: Remote) -> dict[str, Any]:
    info = remote.info()
    topics = [
        "alerts",
        *(f"light/{light}/state" for light in info["lights"]),
        *(f"chip/{chip}/{part}" for chip in info["chips"] for part in ("state", "health")),
        "health",
    ]
    # In batches: Mosquitto drops messages once 1,000 wait for one client.
    for start in range(0, len(topics), 500):
        remote.fetch(*topics[start : start + 500])
    return {
        **{key: info[key] for key in ("id", "name", "version")},
        "online": remote.online,
        "chips": {
            name: chip
            | {part: remote.get(f"chip/{name}/{part}") or {} for part in ("state", "health")}
            for name, chip in info["chips"].items()
        },
        "problems": (remote.get("health") or {}).get("problems", []),
        "alerts": remote.get("alerts") or {},
        "lights": {name: remote.get(f"light/{name}/state") for name in info["lights"]},
    }


def _describe(status: dict[str, Any]) -> Iterator[str]:
    state = "online" if status["online"] else "offline"
    yield f"{status['name']}: {state}, version {status['version']}"
    if not status["online"]:
        return
    for name, chip in status["chips"].items():
        health = chip["health"]
        yield f"chip {name}: {chip['model']} at 0x{chip['address']:02X} on {chip['bus']}"
        if health:
            counts = (
                words.counted(health["resets"], "reset"),
                words.counted(health["bus_errors"], "bus error"),
            )
            dimmer = chip["state"].get("dimmer", 100)
            off = "power off, " * (chip["state"].get("power") is False)
            yield f"  {off}dimmer {dimmer}%, {health['current_ma']} mA, {', '.join(counts)}"
            tested = [_FAULTLESS_TEST.format(**health)] if health["tested"] else []
            yield from (f"  {line}" for line in list(words.faults(health)) or tested)
    yield from (words.alert(name, alert) for name, alert in status["alerts"].items())
    lit = {name: each for name, each in status["lights"].items() if each and each["state"] == "ON"}
    lines = words.grouped({name: words.look(each) for name, each in lit.items()})
    yield from lines or ["every light is off"]
    for problem in status["problems"]:
        yield from f"problem: {problem['message']}".replace("\n", "\n  ").split("\n")
