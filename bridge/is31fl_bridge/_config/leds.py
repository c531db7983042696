"""Reads LED entries from a list, a grid or rows, or makes one for each output."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from .._chips.shared.model import Model, Step
from .._lights.model.color import CHANNELS, SINGLE
from .._lights.model.layout import Point
from .._util.color import Color
from .._util.errors import InputError
from .._validate.color import read_color
from .._validate.hints import find_closest
from .._validate.values import choice, fields, integer, number, quote, text
from .document import Node
from .section import Ids, Section

_STEP = re.compile(r"([A-Z]{1,3})([+-][0-9]{1,2})")
read_ceiling = number(0, 1)


class LedEntry(NamedTuple):
    """An LED as a config file or a board file describes it."""

    id: str
    name: str
    outputs: dict[str, str]  # The keys are colour channels.
    line: int
    position: Point | None = None
    correction: Mapping[str, float] | None = None
    tint: Color | None = None
    drawn_at: Point | None = None
    ceiling: float | None = None


def read_correction(value: object) -> dict[str, float]:
    """Read white balance factors from 0 to 1, as a list or by colour channel."""
    if isinstance(value, list) and len(value) in (3, 4):
        value = dict(zip(CHANNELS, value, strict=False))
    return fields(value, dict.fromkeys(CHANNELS, number(0, 1)))


def read_tint(value: object) -> Color:
    """Parse the colour that a single-colour LED emits. It must have some red, green or blue."""
    if not any((color := read_color(value).color)[:3]):
        raise InputError(f"must be the colour of the LED's light, not {quote(value)}")
    return color


def read_position(value: object) -> Point:
    """Read a position given as `[column, row]`."""
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"must be [column, row], not {quote(value)}")
    column, row = map(number(-1000, 1000), value)
    return column, row


def _read_outputs(section: Section, model: Model, hint: str = "") -> dict[str, str]:
    """Return the chip output for each of an LED's colour channels.

    If the keys are missing or invalid, report the problem and return an empty dict.
    """
    keys = ("output", *CHANNELS)
    outputs = section.read_all(dict.fromkeys(keys, model.output))
    given = [key for key in keys if section.node(key).value is not None]
    if not given:
        section.report(f"needs an output, or some of red, green, blue and white{hint}")
    elif "output" in given and len(given) > 1:
        section.report("give output or colours, not both")
    elif len(outputs) == len(given):
        return {SINGLE: outputs[given[0]]} if len(given) == 1 else outputs
    return {}


def has_no_outputs(node: Node) -> bool:
    """Return whether an LED's entry is a mapping with no `output` key and no colour key."""
    return isinstance(node.value, dict) and node.value.keys().isdisjoint(("output", *CHANNELS))


def read_listed_leds(
    section: Section, model: Model, ids: Ids, generated: Collection[str] = ()
) -> Iterator[LedEntry]:
    """Yield an `LedEntry` for each LED that a `leds` section lists.

    An entry has no outputs if they are invalid, or if it only customises one of the `generated`
    LEDs, which come from a board, a grid or the chip's outputs.
    """
    for led_id, key, node in section.entries(ids):
        entry = section.entry(node, f"LED {led_id}", shorthand="output")
        hint = ""
        if renames := has_no_outputs(node) and led_id in generated:
            del ids[led_id]  # The generated LED reserves this id later.
        elif has_no_outputs(node) and (close := find_closest(led_id, generated)):
            hint = f"; to name a generated LED, give its id, such as {close}"
        yield LedEntry(
            id=led_id,
            name=entry.get("name", text, "" if renames else key),
            outputs={} if renames else _read_outputs(entry, model, hint),
            line=node.line,
            position=entry.get("position", read_position, None),
            correction=entry.get("correction", read_correction, None),
            tint=entry.get("tint", read_tint, None),
            ceiling=entry.get("ceiling", read_ceiling, None),
        )
        entry.finish()


def make_led_per_output(outputs: Iterable[str], line: int) -> list[LedEntry]:
    """Return one single-colour LED for each output, named after that output."""
    return [
        LedEntry(id=re.sub("[/-]", "_", name.lower()), name=name, outputs={SINGLE: name}, line=line)
        for name in outputs
    ]


def _make_cell(x: int, y: int, outputs: dict[str, str], line: int) -> LedEntry:
    """Return the LED at column `x` and row `y`, with an id such as `r1_c1`."""
    return LedEntry(
        id=f"r{y + 1}_c{x + 1}",
        name=f"R{y + 1} C{x + 1}",
        outputs=outputs,
        line=line,
        position=(x, y),
    )


def read_row_leds(board: Section, model: Model) -> list[LedEntry]:
    """Return the LEDs that a board file's `rows` key lays out.

    Each row is a line of words. A word names one LED's outputs, and a dot leaves a gap.
    """
    channels = board.get("colors", _read_channels, (SINGLE,))
    rows = board.node("rows").value
    if rows and not isinstance(rows, list):
        board.report("rows: must be a list, with a line for each row", "rows")
        return []

    def read_word(word: str) -> dict[str, str]:
        if len(names := word.split(",")) != len(channels):
            raise InputError(f"{quote(word)} must have an output for each of `colors`")
        return dict(zip(channels, map(model.output, names), strict=True))

    leds = []
    for y, row in enumerate(rows if isinstance(rows, list) else ()):
        try:
            words = enumerate(text(row.to_plain()).split())
            leds += [
                _make_cell(x, y, read_word(word), row.line) for x, word in words if word != "."
            ]
        except InputError as error:
            board.document.report(row.line, f"row {y + 1}: {error}")
    return leds


def _read_channels(value: object) -> tuple[str, ...]:
    """Parse a board's `colors`: the order in which `rows` lists each LED's outputs."""
    channels = tuple(map(choice(*CHANNELS), value)) if isinstance(value, list) else ()
    if len(set(channels)) < max(2, len(channels)):
        raise InputError("must list two or more different colours, such as [red, green, blue]")
    return channels


def read_grid_leds(section: Section, model: Model) -> list[LedEntry]:
    """Return the LEDs that a `grid` section lays out in regular rows and columns.

    The section gives the size, the first LED's outputs, and how far the output numbers advance for
    each column and row.
    """
    size = integer(1, max(192, len(model.outputs)))
    columns = section.require("columns", size, "16")
    rows = section.get("rows", size, 1)
    first = _read_outputs(section, model)
    tint = section.get("tint", read_tint, None)

    def read_step(value: object) -> Step:
        found = _STEP.fullmatch(str(value).upper().replace(" ", ""))
        if not found or found[1] not in model.lines_of(next(iter(model.outputs))):
            raise InputError(f"must be a step such as {model.STEP_EXAMPLE}, not {quote(value)}")
        return found[1], int(found[2])

    default_column_step, default_row_step = model.grid_steps(len(first), columns or 1)
    column_pin, column_step = section.get("next_column", read_step, default_column_step)
    row_pin, row_step = section.get("next_row", read_step, default_row_step)
    section.finish()

    def offset_output(output: str, x: int, y: int) -> str:
        """Return the output that is `x` columns and `y` rows away from the given one."""
        pins = model.lines_of(output)
        pins[column_pin] += column_step * x
        pins[row_pin] += row_step * y
        name = model.output_at(pins)
        if name not in model.outputs:
            raise InputError(
                f"row {y + 1}, column {x + 1} would be {name}, which an {model.name} does not have"
            )
        return name

    def lay_out() -> list[LedEntry]:
        if (columns or 0) * rows > len(model.outputs):
            raise InputError(f"has more LEDs than an {model.name} has outputs")
        return [
            _make_cell(
                x,
                y,
                {channel: offset_output(output, x, y) for channel, output in first.items()},
                section.line,
            )._replace(tint=tint)
            for y in range(rows)
            for x in range(columns or 0)
        ]

    return section.attempt(lay_out) or []


def report_shared_outputs(section: Section, entries: list[LedEntry]) -> None:
    """Report each LED that uses the same chip output as an earlier one in `entries`."""
    by_output: dict[str, LedEntry] = {}
    for entry in entries:
        for output in entry.outputs.values():
            if other := by_output.get(output):
                section.document.report(
                    entry.line,
                    f"LED {entry.id}: {output} is already used by {other.id} on line {other.line}",
                )
            by_output[output] = entry
