"""`is31fl-bridge demo`."""

import logging
import math
import shlex
import shutil
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from .._config.boards import shipped_id
from .._demo.broker import HOST, choose_port
from .._demo.show import Show, running_show
from .._demo.tour import Scene, board_scenes, light_up, scenes
from .._validate.values import field
from .options import Seconds
from .output import say

_FRAME_TIME = 0.06


def command(
    *,
    board: Annotated[
        str | None, typer.Option(help="Show this board alone; `boards` lists them.")
    ] = None,
    seconds: Seconds = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65_535, help="The broker's port, on loopback.")
    ] = None,
) -> None:
    """Show six simulated chips or a board, with a broker of their own. Needs no hardware."""
    board = None if board is None else field("--board", shipped_id, board)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logging.disable(logging.WARNING)  # log lines would tear the picture
    port, console = choose_port(port), Console()
    with suppress(KeyboardInterrupt), running_show(port, board) as show:
        light_up(show.remote)
        say(*_invitation(show, port))
        tour = (board_scenes if board else scenes)(show.remote)
        if console.is_terminal:
            _draw(show, tour, console, math.inf if seconds is None else seconds)
        else:
            _play(show, tour, seconds, lambda _: show.bus_rates(), say)


def _invitation(show: Show, port: int) -> list[str]:
    program = "is31fl-bridge"
    if shutil.which(program) != sys.argv[0]:
        program = shlex.quote(str(Path(sys.argv[0]).absolute()))
    if sys.argv[0].endswith("__main__.py"):
        program = f"{shlex.quote(sys.executable)} -m is31fl_bridge"
    alerted, toggled = (
        ("sign", "bar") if "sign" in show.remote.info()["chips"] else ("all", "panel")
    )
    return [
        f"The bridge is at {show.remote.base} on {HOST}:{port}. From a second terminal, try:",
        f"  {program} alert bell {alerted} --color orange -d 5 --broker {HOST}:{port}",
        f"  mosquitto_pub -h {HOST} -p {port} -t {show.remote.base}/light/{toggled}/set -m TOGGLE",
        "",
    ]


def _draw(show: Show, tour: Iterator[Scene], console: Console, seconds: float) -> None:
    with Live(console=console, auto_refresh=False) as live:

        def frame(scene: Scene) -> None:
            lines = (Text(scene.caption, "bold"), Text("Ctrl-C quits.", "dim"))
            live.update(Group(show.picture(), *lines), refresh=True)

        _play(show, tour, seconds, frame, lambda _: None)


def _play(
    show: Show,
    tour: Iterator[Scene],
    seconds: float | None,
    frame: Callable[[Scene], object],
    tell: Callable[[str], None],
) -> None:
    """The tour, and then the rest of `seconds`."""
    ends = time.monotonic() + (math.inf if seconds is None else seconds)
    last = Scene("The tour is over.", 0 if seconds is None else math.inf)
    told = ""
    for scene in chain(tour, [last]):
        if scene.caption != told:
            tell(told := scene.caption)
        scene_ends = min(ends, time.monotonic() + scene.seconds)
        while time.monotonic() < scene_ends:
            frame(scene)
            show.remote.session.wait(_FRAME_TIME)
        if time.monotonic() >= ends:
            return
        if scene.chip:
            tell(f"  bus traffic to {scene.chip}: {show.bus_rates()[scene.chip]} bytes a second")
