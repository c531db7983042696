"""The `is31fl-bridge boards` command."""

from typing import Any

from .._config.boards import Board, load_shipped_boards
from .._lights.model.color import SINGLE
from .options import JsonOption
from .output import echo, echo_json


def command(*, as_json: JsonOption = False) -> None:
    """List the known boards, which `board:` in the config file accepts."""
    boards = {name: _summarize(board) for name, board in load_shipped_boards().items()}
    if as_json:
        echo_json({"boards": boards})
        return
    rows = [("board", "chip", "address", "LEDs", "zones")] + [
        (name, each["model"], f"0x{each['address']:02X}", each["layout"], ", ".join(each["zones"]))
        for name, each in boards.items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    echo(*("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))
    echo("", "To see one simulated: is31fl-bridge demo --board pimoroni_led_shim")


def _summarize(board: Board) -> dict[str, Any]:
    """Return a board's entry in the output of --json."""
    return {
        "name": board.name,
        "model": board.model.name,
        "address": board.address or board.model.addresses[0],
        "leds": len(board.leds),
        "layout": _describe_layout(board),
        "zones": [zone.id for zone in board.zones],
    }


def _describe_layout(board: Board) -> str:
    """Describe a board's size and kind of LED, as in "16 x 4 RGB"."""
    positions = [led.position for led in board.leds if led.position]
    columns, rows = (len({position[axis] for position in positions}) for axis in (0, 1))
    count = len(board.leds)
    size = f"{columns} x {rows}" if rows > 1 and columns * rows == count else str(count)
    channels = {frozenset(led.outputs) for led in board.leds}
    if channels == {frozenset([SINGLE])}:
        return size
    if channels == {frozenset(["red", "green", "blue"])}:
        return f"{size} RGB"
    return f"{size} in colours"
