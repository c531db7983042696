"""`is31fl-bridge boards`."""

from typing import Any

from .._config.boards import Board, every_board
from .._lights.model.color import SINGLE
from .options import AsJson
from .output import say, say_json


def command(*, as_json: AsJson = False) -> None:
    """List the boards that `board:` takes."""
    boards = {name: _described(board) for name, board in every_board().items()}
    if as_json:
        say_json({"boards": boards})
        return
    rows = [("board", "chip", "address", "LEDs", "zones")] + [
        (name, each["model"], f"0x{each['address']:02X}", each["layout"], ", ".join(each["zones"]))
        for name, each in boards.items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    say(*("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))
    say("", "See one with: is31fl-bridge demo --board pimoroni_led_shim")


def _described(board: Board) -> dict[str, Any]:
    return {
        "name": board.name,
        "model": board.model.name,
        "address": board.address or board.model.addresses[0],
        "leds": len(board.leds),
        "layout": _layout(board),
        "zones": [zone.id for zone in board.zones],
    }


def _layout(board: Board) -> str:
    places = [led.position for led in board.leds if led.position]
    columns, rows = (len({place[axis] for place in places}) for axis in (0, 1))
    count = len(board.leds)
    size = f"{columns} x {rows}" if rows > 1 and columns * rows == count else str(count)
    kinds = {frozenset(led.outputs) for led in board.leds}
    if kinds == {frozenset([SINGLE])}:
        return size
    return f"{size} RGB" if kinds == {frozenset(["red", "green", "blue"])} else f"{size} in colours"
