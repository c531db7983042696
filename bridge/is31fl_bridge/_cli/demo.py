"""The `is31fl-bridge demo` command."""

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

from .._config.boards import resolve_board_id
from .._demo.broker import HOST, choose_port
from .._demo.runner import Demo, run_demo
from .._demo.tour import Scene, board_scenes, set_initial_colors, six_chip_scenes
from .._validate.values import field
from .options import SecondsOption
from .output import echo

_FRAME_TIME = 0.06


def command(
    *,
    board: Annotated[
        str | None, typer.Option(help="Simulate only this board; `boards` lists the names.")
    ] = None,
    seconds: SecondsOption = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65_535, help="The broker's port, on loopback.")
    ] = None,
) -> None:
    """Run a demo with six simulated chips or one board. Needs no hardware or broker."""
    board = None if board is None else field("--board", resolve_board_id, board)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logging.disable(logging.WARNING)  # Log lines would break up the drawing.
    port = choose_port(port)
    console = Console()
    with suppress(KeyboardInterrupt), run_demo(port, board) as demo:
        set_initial_colors(demo.remote)
        echo(*_suggest_commands(demo, port, board))
        tour = (board_scenes if board else six_chip_scenes)(demo.remote)
        if console.is_terminal:
            _draw(demo, tour, console, math.inf if seconds is None else seconds)
        else:
            _play(demo, tour, seconds, lambda _: demo.bus_rates(), echo)


def _suggest_commands(demo: Demo, port: int, board: str | None) -> list[str]:
    """Return lines that show the user how to control the demo from another terminal."""
    program = "is31fl-bridge"
    if shutil.which(program) != sys.argv[0]:
        program = shlex.quote(str(Path(sys.argv[0]).absolute()))
    if sys.argv[0].endswith("__main__.py"):
        program = f"{shlex.quote(sys.executable)} -m is31fl_bridge"
    topics = demo.remote.topics
    alerted = "all" if board else "sign"
    toggled = "panel" if board else "bar"
    return [
        f"The bridge is at {topics.base} on {HOST}:{port}. From a second terminal, try:",
        f"  {program} alert bell {alerted} --color orange -d 5 --broker {HOST}:{port}",
        f"  mosquitto_pub -h {HOST} -p {port} -t {topics.light_set(toggled)} -m TOGGLE",
        "",
    ]


def _draw(demo: Demo, tour: Iterator[Scene], console: Console, seconds: float) -> None:
    """Play the demo's scenes, drawing the simulated LEDs live in the terminal."""
    with Live(console=console, auto_refresh=False) as live:

        def on_frame(scene: Scene) -> None:
            lines = (Text(scene.caption, "bold"), Text("Ctrl-C quits.", "dim"))
            live.update(Group(demo.draw(), *lines), refresh=True)

        _play(demo, tour, seconds, on_frame, lambda _: None)


def _play(
    demo: Demo,
    tour: Iterator[Scene],
    seconds: float | None,
    on_frame: Callable[[Scene], object],
    print_line: Callable[[str], None],
) -> None:
    """Play the demo's scenes in turn, printing each caption and calling `on_frame` repeatedly.

    If `seconds` is given, stop after exactly that time, even if the scenes end sooner.
    """
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    last = Scene("The tour is over.", 0 if seconds is None else math.inf)
    last_caption = ""
    for scene in chain(tour, [last]):
        if scene.caption != last_caption:
            print_line(scene.caption)
            last_caption = scene.caption
        scene_deadline = min(deadline, time.monotonic() + scene.seconds)
        while time.monotonic() < scene_deadline:
            on_frame(scene)
            demo.remote.client.wait(_FRAME_TIME)
        if time.monotonic() >= deadline:
            return
        if scene.chip:
            print_line(
                f"  bus traffic to {scene.chip}: {demo.bus_rates()[scene.chip]} bytes a second"
            )
