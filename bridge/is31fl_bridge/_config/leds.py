"""A chip's LEDs: listed, laid out on a grid or in rows, or one for each output."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from .._chips.shared.model import Model, Step
from .._lights.model.color import CHANNELS, SINGLE
from .._lights.model.layout import Point
from .._util.color import Color
from .._util.errors import InputError
from .._validate.color import read_color
from .._validate.hints import nearest
from .._validate.values import choice, fields, integer, number, quote, text
from .document import Node
from .section import Ids, Section

_STEP = re.compile(r"([A-Z]{1,3})([+-][0-9]{1,2})")
read_ceiling = number(0, 1)


class LedEntry(NamedTuple):
    """An LED as a file gives it."""

    id: str
    name: str
    outputs: dict[str, str]  # by channel
    line: int
    position: Point | None = None
    correction: Mapping[str, float] | None = None
    tint: Color | None = None
    drawn_at: Point | None = None
    ceiling: float | None = None


def read_correction(value: object) -> dict[str, float]:
    if isinstance(value, list) and len(value) in (3, 4):
        value = dict(zip(CHANNELS, value, strict=False))
    return fields(value, dict.fromkeys(CHANNELS, number(0, 1)))


def read_tint(value: object) -> Color:
    if not any((color := read_color(value).color)[:3]):
        raise InputError(f"must be the colour that the LED shines in, not {quote(value)}")
    return color


def read_position(value: object) -> Point:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"must be [column, row], not {quote(value)}")
    column, row = map(number(-1000, 1000), value)
    return column, row


def _read_outputs(section: Section, model: Model, hint: str = "") -> dict[str, str]:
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


def names_only(node: Node) -> bool:
    return isinstance(node.value, dict) and node.value.keys().isdisjoint(("output", *CHANNELS))


def listed_leds(
    section: Section, model: Model, ids: Ids, generated: Collection[str] = ()
) -> Iterator[LedEntry]:
    """The entries of a `leds` section.

    One comes with no outputs if it has a problem, or if it only names a generated LED.
    """
    for made, key, node in section.entries(ids):
        entry = section.entry(node, f"LED {made}", shorthand="output")
        hint = ""
        if renames := names_only(node) and made in generated:
            del ids.owners[made]  # the LED that it names has that id
        elif names_only(node) and (close := nearest(made, generated)):
            hint = f"; to name a generated LED, give its id, such as {close}"
        yield LedEntry(
            made,
            entry.get("name", text, "" if renames else key),
            {} if renames else _read_outputs(entry, model, hint),
            node.line,
            entry.get("position", read_position, None),
            entry.get("correction", read_correction, None),
            entry.get("tint", read_tint, None),
            ceiling=entry.get("ceiling", read_ceiling, None),
        )
        entry.finish()


def every_output(outputs: Iterable[str], line: int) -> list[LedEntry]:
    return [
        LedEntry(re.sub("[/-]", "_", name.lower()), name, {SINGLE: name}, line) for name in outputs
    ]


def _cell(x: int, y: int, outputs: dict[str, str], line: int) -> LedEntry:
    return LedEntry(f"r{y + 1}_c{x + 1}", f"R{y + 1} C{x + 1}", outputs, line, (x, y))


def row_leds(board: Section, model: Model) -> list[LedEntry]:
    """An irregular layout: a text for each row, with a word for each LED and a dot for a gap."""
    channels, rows = board.get("colors", _read_channels, (SINGLE,)), board.node("rows").value
    if rows and not isinstance(rows, list):
        board.report("rows: must be a list, with a line for each row", "rows")
        return []

    def outputs(word: str) -> dict[str, str]:
        if len(names := word.split(",")) != len(channels):
            raise InputError(f"{quote(word)} must have an output for each of `colors`")
        return dict(zip(channels, map(model.output, names), strict=True))

    leds = []
    for y, row in enumerate(rows if isinstance(rows, list) else ()):
        try:
            words = enumerate(text(row.plain()).split())
            leds += [_cell(x, y, outputs(word), row.line) for x, word in words if word != "."]
        except InputError as error:
            board.document.report(row.line, f"row {y + 1}: {error}")
    return leds


def _read_channels(value: object) -> tuple[str, ...]:
    channels = tuple(map(choice(*CHANNELS), value)) if isinstance(value, list) else ()
    if len(set(channels)) < max(2, len(channels)):
        raise InputError("must list two or more different colours, such as [red, green, blue]")
    return channels


def grid_leds(section: Section, model: Model) -> list[LedEntry]:
    """A regular layout: the outputs of its first LED, and the steps to the next column and row."""
    size = integer(1, max(192, len(model.outputs)))
    columns, rows = section.require("columns", size, "16"), section.get("rows", size, 1)
    first, tint = _read_outputs(section, model), section.get("tint", read_tint, None)

    def read_step(value: object) -> Step:
        found = _STEP.fullmatch(str(value).upper().replace(" ", ""))
        if not found or found[1] not in model.lines_of(next(iter(model.outputs))):
            raise InputError(f"must be a step such as {model.STEP_EXAMPLE}, not {quote(value)}")
        return found[1], int(found[2])

    usual = model.grid_steps(len(first), columns or 1)
    steps = (
        section.get("next_column", read_step, usual[0]),
        section.get("next_row", read_step, usual[1]),
    )
    section.finish()

    def moved(output: str, *counts: int) -> str:
        pins = model.lines_of(output)
        for (pin, step), times in zip(steps, counts, strict=True):
            pins[pin] += step * times
        name = model.output_at(pins)
        if name not in model.outputs:
            raise InputError(
                f"row {counts[1] + 1}, column {counts[0] + 1} would be {name}, "
                f"which an {model.name} does not have"
            )
        return name

    def lay_out() -> list[LedEntry]:
        if (columns or 0) * rows > len(model.outputs):
            raise InputError(f"has more LEDs than an {model.name} has outputs")
        return [
            _cell(
                x,
                y,
                {channel: moved(output, x, y) for channel, output in first.items()},
                section.line,
            )._replace(tint=tint)
            for y in range(rows)
            for x in range(columns or 0)
        ]

    return section.attempt(lay_out) or []


def report_shared_outputs(section: Section, entries: list[LedEntry]) -> None:
    users: dict[str, LedEntry] = {}
    for entry in entries:
        for output in entry.outputs.values():
            if other := users.get(output):
                section.document.report(
                    entry.line,
                    f"LED {entry.id}: {output} is already used by {other.id} on line {other.line}",
                )
            users[output] = entry
