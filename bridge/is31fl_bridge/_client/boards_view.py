"""Draws a bridge's LEDs in a terminal, laid out as they are on their boards."""

from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import NamedTuple

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from .._util.json import Json
from .._validate.values import printable

_TINTS = {
    "red": (255, 0, 0),
    "green": (0, 255, 0),
    "blue": (0, 0, 255),
    "white": (255, 255, 255),
    "single": (255, 214, 150),
}
_SCREEN_GAMMA = 2.2
_UNLIT = 48  # The grey of an LED that is off, and the least of every colour channel.
_FAULT_MARKS = {"open": "x", "short": "!"}


class ChipView(NamedTuple):
    """What one chip shows at one moment: each output's light, its faults, and a caption."""

    light: Mapping[str, float]  # by output, from 0 to 1
    health: Json
    note: str = ""


class BoardsView:
    """A Rich renderable with a box of LEDs for each chip, and as many boxes in a row as fit."""

    def __init__(self, info: Json, chips: Mapping[str, ChipView]) -> None:
        self._info = info
        self._chips = chips

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        colored = bool(console.color_system) and not console.no_color
        # Without colour, the character has to show the brightness.
        if options.ascii_only:
            shapes = ".:oO@"
        elif colored:
            shapes = "·●●●●"
        else:
            shapes = "·░▒▓█"
        rows: list[list[Panel]] = [[]]
        for chip, view in self._chips.items():
            box = self._draw_chip(chip, view, shapes)
            if rows[-1] and sum(each.width or 0 for each in (*rows[-1], box)) > options.max_width:
                rows.append([])
            rows[-1].append(box)
        for boxes in rows:
            row = Table.grid()
            row.add_row(*boxes)
            yield row

    def _draw_chip(self, chip: str, view: ChipView, shapes: str) -> Panel:
        leds = [light for light in self._info["lights"].values() if light.get("chip") == chip]
        marks = {
            fault["output"]: mark
            for kind, mark in _FAULT_MARKS.items()
            for fault in view.health.get(kind) or ()
        }
        lines = []
        for row in _arrange(leds):
            cells = (_draw_led(led, view.light, marks, shapes) if led else Text(" ") for led in row)
            lines.append(Text().join(cells))
        model = self._info["chips"][chip]["model"].removeprefix("IS31FL")
        title = printable(f"{chip} {model}").strip()
        offline = bool(view.health.get("error"))
        note = "offline" if offline else view.note
        return Panel(
            Text("\n", no_wrap=True).join(lines),
            title=Text(title, "bold default"),
            subtitle=Text(note, "default") if note else None,
            border_style="red" if offline else "bright_black",
            width=4 + max(cell_len(title) + 2, len(note) + 2, *(line.cell_len for line in lines)),
        )


def _arrange(leds: list[Json]) -> list[list[Json | None]]:
    """Place LEDs in rows of character cells, with LED columns two characters apart.

    Empty rows and columns are left out. An LED whose cell is taken moves to the end of its row.
    """
    points = [led.get("drawn_at") or led["position"] for led in leds]
    columns, rows = (_close_gaps({point[axis] for point in points}) for axis in (0, 1))
    grid: list[list[Json | None]] = [[] for _ in range(1 + round(max(rows.values(), default=-1)))]
    for led, (x, y) in zip(leds, points, strict=True):
        row = grid[round(rows[y])]
        index = round(2 * columns[x])
        if index < len(row) and row[index]:
            index = len(row) + 1
        row += [None] * (index + 1 - len(row))
        row[index] = led
    return grid


def _close_gaps(values: set[float]) -> dict[float, float]:
    """Map the coordinates of one axis so that no gap is wider than 1.

    Smaller steps, as on a ring, are kept.
    """
    ordered = sorted(values)
    steps = (min(1, later - earlier) for earlier, later in pairwise(ordered))
    return dict(zip(ordered, accumulate(steps, initial=0), strict=False))


def _draw_led(led: Json, light: Mapping[str, float], marks: Mapping[str, str], shapes: str) -> Text:
    """Draw one LED as a coloured character, or as the symbol in `marks` if it has a fault."""
    outputs = led["outputs"]
    if mark := next(filter(None, map(marks.get, outputs.values())), None):
        return Text(mark, "bold bright_red")
    # Levels are relative to the ceiling, or an LED with a low one would always be drawn dark.
    ceiling = led.get("ceiling") or 1
    levels = {
        name: (light.get(output, 0) / ceiling) ** (1 / _SCREEN_GAMMA)
        for name, output in outputs.items()
    }
    brightest = max(levels.values())
    tints = _TINTS | ({"single": tuple(led["tint"].values())} if "tint" in led else {})
    red, green, blue = (
        min(255, round(sum(level * tints[name][channel] for name, level in levels.items())))
        for channel in range(3)
    )
    shape = shapes[min(4, 1 + int(4 * brightest)) if brightest else 0]
    return Text(shape, f"rgb({max(_UNLIT, red)},{max(_UNLIT, green)},{max(_UNLIT, blue)})")
