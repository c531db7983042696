"""The `is31fl-bridge watch` command."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from .._client.boards_view import BoardsView, ChipView
from .._client.formatting import (
    format_alert,
    format_event,
    format_faults,
    format_look,
    group_by_description,
)
from .._client.remote import BridgeUnavailableError, RemoteBridge
from .._topics import ANY
from .._util.json import Json
from .._validate.values import printable
from .options import JsonOption, SecondsOption
from .output import echo, echo_json
from .target import BridgeOption, BrokerOption, OptionalConfigOption, connect_to_bridge

_FRAME_TIME = 0.08
# Pausing for four times a request's duration uses at most a fifth of a slow bridge's time.
_PAUSE_FACTOR = 4
# These keys of a snapshot entry stay the same while an LED breathes.
_LOOK_KEYS = ("layer", "alert", "state", "brightness", "color", "effect", "engine")


def command(
    *,
    seconds: SecondsOption = None,
    as_json: JsonOption = False,
    config: OptionalConfigOption = None,
    broker: BrokerOption = None,
    bridge: BridgeOption = None,
) -> None:
    """Draw a running bridge's LEDs live. With no terminal, print a line for each change."""
    # Treating SIGTERM like Ctrl-C lets Rich restore the cursor.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    console = Console()
    with connect_to_bridge(config, broker, bridge) as remote, suppress(KeyboardInterrupt):
        topics = remote.topics
        remote.client.subscribe(topics.event, topics.chip_health(ANY), topics.chip_state(ANY))
        remote.fetch(topics.alerts, *map(topics.chip_health, remote.info()["chips"]))
        snapshots = _poll_snapshots(remote, math.inf if seconds is None else seconds)
        if as_json or not console.is_terminal:
            _print_changes(remote, snapshots, as_json=as_json)
            return
        with Live(console=console, auto_refresh=False) as live:
            for leds in snapshots:
                live.update(_draw_screen(remote, leds), refresh=True)


def _poll_snapshots(remote: RemoteBridge, seconds: float) -> Iterator[Json]:
    """Request the state of every LED repeatedly for `seconds`, and yield each answer.

    An empty dict is yielded while the bridge is offline. Raise `BridgeUnavailableError` if it is
    offline at the start.
    """
    deadline = time.monotonic() + seconds
    yield remote.request("snapshot")["leds"]
    while (started := time.monotonic()) < deadline:
        leds = {}
        with suppress(BridgeUnavailableError):
            leds = remote.request("snapshot")["leds"]
        elapsed = time.monotonic() - started
        yield leds
        remote.client.wait(min(1, max(_FRAME_TIME, _PAUSE_FACTOR * elapsed)))


def _list_faults(remote: RemoteBridge) -> list[str]:
    return [
        f"{chip}: {fault}"
        for chip in remote.info()["chips"]
        for fault in format_faults(remote.get(remote.topics.chip_health(chip)) or {})
    ]


def _draw_screen(remote: RemoteBridge, leds: Json) -> Group:
    info = remote.info()
    topics = remote.topics
    light: dict[str, dict[str, float]] = {chip: {} for chip in info["chips"]}
    for name in leds.keys() & info["lights"].keys():  # They differ briefly during a reload.
        chip = info["lights"][name]["chip"]
        controls = {} if leds[name].get("urgent") else remote.get(topics.chip_state(chip)) or {}
        share = controls.get("power", True) * controls.get("dimmer", 100) / 100 / 255
        light[chip] |= {output: level * share for output, level in leds[name]["levels"].items()}
    views = {
        chip: ChipView(light[chip], remote.get(topics.chip_health(chip)) or {}) for chip in light
    }
    lines = [format_alert(name, each) for name, each in (remote.get(topics.alerts) or {}).items()]
    title = f"{info['name']}: {'online' if leds else 'offline'}"
    return Group(
        Text(printable(title), "bold"),
        BoardsView(info, views),
        *(Text(printable(line)) for line in (*lines, *_list_faults(remote))),
        Text("x open   ! short   Ctrl-C quits", "dim"),
    )


def _print_changes(remote: RemoteBridge, snapshots: Iterator[Json], *, as_json: bool) -> None:
    """Print the current faults, and then each event and each change in an LED's settings.

    The settings include its colour, brightness and effect, but not the steps of a running effect.
    """

    def report(key: str, value: Any, *lines: str) -> None:
        if as_json:
            echo_json({key: value})
        else:
            echo(*lines)

    remote.on_event = lambda event: report("event", event, format_event(event))
    if faults := _list_faults(remote):
        report("faults", faults, *faults)
    previous: Json = {}
    for leds in snapshots:
        looks = {name: {key: led[key] for key in _LOOK_KEYS} for name, led in leds.items()}
        if previous and not looks:
            report("online", False, "the bridge is offline")  # noqa: FBT003
        if changed := {name: look for name, look in looks.items() if previous.get(name) != look}:
            lines = group_by_description(
                {name: _format_led(look) for name, look in changed.items()}
            )
            report("leds", changed, *lines)
        previous = looks


def _format_led(look: Json) -> str:
    """Describe what an LED shows, noting if that comes from an alert or a streamed frame."""
    layers = {"own": "", "frame": " (frame)", "alert": f" (alert {look['alert']})"}
    return format_look(look) + layers[look["layer"]]
