"""`is31fl-bridge watch`."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from .._client import words
from .._client.boards_view import BoardsView, ChipView
from .._client.remote import BridgeAwayError, Remote
from .._util.json import Json
from .._validate.values import printable
from .options import AsJson, Seconds
from .output import say, say_json
from .target import Bridge, Broker, OptionalConfig, reach

_FRAME_TIME = 0.08
_PAUSES_PER_REQUEST = 4  # so that watching takes at most a fifth of a slow bridge's time
_LASTING = ("layer", "alert", "state", "brightness", "color", "effect", "engine")


def command(
    *,
    seconds: Seconds = None,
    as_json: AsJson = False,
    config: OptionalConfig = None,
    broker: Broker = None,
    bridge: Bridge = None,
) -> None:
    """Draw a running bridge's LEDs live. With no terminal, print a line for each change."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the cursor comes back
    console = Console()
    with reach(config, broker, bridge) as remote, suppress(KeyboardInterrupt):
        remote.follow("event", "chip/+/health", "chip/+/state")
        remote.fetch("alerts", *(f"chip/{chip}/health" for chip in remote.info()["chips"]))
        snapshots = _snapshots(remote, math.inf if seconds is None else seconds)
        if as_json or not console.is_terminal:
            _print_changes(remote, snapshots, as_json=as_json)
            return
        with Live(console=console, auto_refresh=False) as live:
            for leds in snapshots:
                live.update(_screen(remote, leds), refresh=True)


def _snapshots(remote: Remote, seconds: float) -> Iterator[Json]:
    """Empty while the bridge is away. It must be there at first."""
    ends = time.monotonic() + seconds
    yield remote.request("snapshot")["leds"]
    while (asked := time.monotonic()) < ends:
        leds = {}
        with suppress(BridgeAwayError):
            leds = remote.request("snapshot")["leds"]
        took = time.monotonic() - asked
        yield leds
        remote.session.wait(min(1, max(_FRAME_TIME, _PAUSES_PER_REQUEST * took)))


def _faults(remote: Remote) -> list[str]:
    return [
        f"{chip}: {fault}"
        for chip in remote.info()["chips"]
        for fault in words.faults(remote.get(f"chip/{chip}/health") or {})
    ]


def _screen(remote: Remote, leds: Json) -> Group:
    info = remote.info()
    light: dict[str, dict[str, float]] = {chip: {} for chip in info["chips"]}
    for name in leds.keys() & info["lights"].keys():  # they differ for a moment in a reload
        chip = info["lights"][name]["chip"]
        controls = {} if leds[name].get("urgent") else remote.get(f"chip/{chip}/state") or {}
        share = controls.get("power", True) * controls.get("dimmer", 100) / 100 / 255
        light[chip] |= {output: level * share for output, level in leds[name]["levels"].items()}
    views = {chip: ChipView(light[chip], remote.get(f"chip/{chip}/health") or {}) for chip in light}
    lines = [words.alert(name, each) for name, each in (remote.get("alerts") or {}).items()]
    title = f"{info['name']}: {'online' if leds else 'offline'}"
    return Group(
        Text(printable(title), "bold"),
        BoardsView(info, views),
        *(Text(printable(line)) for line in (*lines, *_faults(remote))),
        Text("x open   ! short   Ctrl-C quits", "dim"),
    )


def _print_changes(remote: Remote, snapshots: Iterator[Json], *, as_json: bool) -> None:
    def tell(kind: str, value: Any, *lines: str) -> None:
        if as_json:
            say_json({kind: value})
        else:
            say(*lines)

    remote.on_event = lambda event: tell("event", event, words.event(event))
    if faults := _faults(remote):
        tell("faults", faults, *faults)
    known: Json = {}
    for leds in snapshots:
        looks = {name: {key: led[key] for key in _LASTING} for name, led in leds.items()}
        if known and not looks:
            tell("online", False, "the bridge is offline")  # noqa: FBT003
        if changed := {name: look for name, look in looks.items() if known.get(name) != look}:
            lines = words.grouped({name: _described(look) for name, look in changed.items()})
            tell("leds", changed, *lines)
        known = looks


def _described(look: Json) -> str:
    layers = {"own": "", "frame": " (frame)", "alert": f" (alert {look['alert']})"}
    return words.look(look) + layers[look["layer"]]
