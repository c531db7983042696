"""`is31fl-bridge demo`."""

import logging
import math
import shlex
import shutil
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from .._demo.broker import HOST, choose_port
from .._demo.show import Show, running_show
from .._demo.tour import Scene, light_up, scenes
from .options import Seconds
from .output import say

_FRAME_TIME = 0.06


def command(
    *,
    seconds: Seconds = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65_535, help="The broker's port, on loopback.")
    ] = None,
) -> None:
    """Show five simulated chips, with a broker of their own. Needs no hardware."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logging.disable(logging.WARNING)  # log lines would tear the picture
    port, console = choose_port(port), Console()
    with suppress(KeyboardInterrupt), running_show(port) as show:
        light_up(show.remote)
        say(*_invitation(show, port))
        if console.is_terminal:
            _draw(show, console, math.inf if seconds is None else seconds)
        else:
            _play(show, seconds, lambda _: show.bus_rates(), say)


def _invitation(show: Show, port: int) -> list[str]:
    program = "is31fl-bridge"
    if shutil.which(program) != sys.argv[0]:
        program = shlex.quote(str(Path(sys.argv[0]).absolute()))
    if sys.argv[0].endswith("__main__.py"):
        program = f"{shlex.quote(sys.executable)} -m is31fl_bridge"
    return [
        f"The bridge is at {show.remote.base} on {HOST}:{port}. From a second terminal, try:",
        f"  {program} alert bell sign --color orange -d 5 --broker {HOST}:{port}",
        f"  mosquitto_pub -h {HOST} -p {port} -t {show.remote.base}/light/bar/set -m TOGGLE",
        "",
    ]


def _draw(show: Show, console: Console, seconds: float) -> None:
    with Live(console=console, auto_refresh=False) as live:

        def frame(scene: Scene) -> None:
            lines = (Text(scene.caption, "bold"), Text("Ctrl-C quits.", "dim"))
            live.update(Group(show.picture(), *lines), refresh=True)

        _play(show, seconds, frame, lambda _: None)


def _play(
    show: Show, seconds: float | None, frame: Callable[[Scene], object], tell: Callable[[str], None]
) -> None:
    """The tour, and then the rest of `seconds`."""
    ends = time.monotonic() + (math.inf if seconds is None else seconds)
    last = Scene("The tour is over.", 0 if seconds is None else math.inf)
    for scene in chain(scenes(show.remote), [last]):
        tell(scene.caption)
        scene_ends = min(ends, time.monotonic() + scene.seconds)
        while time.monotonic() < scene_ends:
            frame(scene)
            show.remote.session.wait(_FRAME_TIME)
        if time.monotonic() >= ends:
            return
        if scene.chip:
            tell(f"  bus traffic to {scene.chip}: {show.bus_rates()[scene.chip]} bytes a second")
