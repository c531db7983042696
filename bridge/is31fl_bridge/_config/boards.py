"""Boards: a chip's LEDs, positions and zones as a data file, shipped or the user's own."""

import os
from pathlib import Path
from typing import NamedTuple

from .._chips.registry import EXAMPLE, find_model
from .._chips.shared.model import Model
from .._chips.shared.resistor import read_resistance
from .._lights.model.layout import rectangle
from .._util.errors import InputError
from .._validate.values import boolean, quote, text, to_id
from .document import Document
from .leds import (
    LedEntry,
    grid_leds,
    listed_leds,
    read_ceiling,
    read_correction,
    report_shared_outputs,
    row_leds,
)
from .placing import round_a_ring
from .section import Ids, Section

_SHIPPED = Path(__file__).with_name("board_files")
_MOST_NAMED = 4


class BoardZone(NamedTuple):
    """A part of a board."""

    id: str
    name: str
    members: list[str]
    ring: bool


class Board(NamedTuple):
    """A board file, read."""

    name: str
    model: Model
    address: int | None  # of a finished product. A mere wiring has none
    leds: list[LedEntry]
    zones: list[BoardZone]
    set_resistor: float | None
    correction: dict[str, float]
    ceilings: dict[str, float]  # for every output of its model

    def suits(self, model: Model) -> bool:
        """A product has its one chip, but a wiring can be built with any that has its outputs."""
        if self.address is not None and model.number != self.model.number:
            return False
        return all(name in model.outputs for led in self.leds for name in led.outputs.values())


def shipped_boards() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_SHIPPED.glob("*.yaml"))}


def every_board() -> dict[str, Board]:
    boards = {name: read_board(Document(path)) for name, path in shipped_boards().items()}
    return {name: board for name, board in boards.items() if board}


def shipped_id(value: object, *, otherwise: str = "") -> str:
    """Raises for an unknown board, with the nearest names and then `otherwise`."""
    written, shipped = _spelled(text(value)), shipped_boards()
    if written in shipped:
        return written
    # A vendor's library may offer each zone of a board as a device of its own.
    for name, path in shipped.items():
        whole = written.startswith(f"{name}_") and read_board(Document(path))
        if whole and any(written == f"{name}_{zone.id}" for zone in whole.zones):
            return name
    near = _nearest(written, list(shipped))
    hint = f"did you mean {_either(near)}?" if near else "`is31fl-bridge boards` lists them all"
    raise InputError(f"unknown board {quote(value)}; {hint}{otherwise}")


def find_board(chip: Section, value: object) -> Board | None:
    """The board that a chip names. Problems inside its file are reported against that file."""
    written = text(value)
    if written.endswith((".yaml", ".yml")) or "/" in written:
        path = chip.path(value)
    else:
        path = shipped_boards()[shipped_id(value, otherwise=" (a file of your own ends in .yaml)")]
    if not os.path.isfile(path):  # noqa: PTH113  # Path.is_file raises on a long name
        raise InputError(f"{path} does not exist")
    return read_board(Document(path, chip.document.problems))


def wrong_model(written: str, board: Board, model: Model) -> str:
    """The message for a board that a chip's model does not suit."""
    others = [name for name, each in every_board().items() if each.model.number == model.number]
    near = _nearest(_spelled(written), others) or others[:_MOST_NAMED]
    instead = f", or name a board with that chip, such as {_either(near)}" if near else ""
    return (
        f"the board is for an {board.model.name}, not an {model.name}: leave `model` out{instead}"
    )


def read_board(document: Document) -> Board | None:
    section = Section(document, document.read(), "")
    name = section.get("name", text, document.path.stem)
    model = section.require("model", find_model, EXAMPLE.name)
    if model is None:
        return None
    address = section.get("address", model.address, None)
    leds = grid_leds(section.section("grid"), model) if section.node("grid").value else []
    problems = len(document.problems)
    if leds and section.node("rows").value:
        section.report("give grid or rows, not both", "rows")
    rows = row_leds(section, model)
    leds = leds or rows
    ids = Ids(**{led.id: "a row of the board" for led in leds})
    leds += listed_leds(section.section("leds"), model, ids)
    report_shared_outputs(section, leds)
    if not (leds or section.node("grid").value or len(document.problems) > problems):
        section.report("a board needs a grid or some leds, or its rows")
    zones = _read_zones(section.section("zones"), leds)
    board = Board(
        name=name,
        model=model,
        address=address,
        leds=_with_rings_drawn(leds, zones),
        zones=zones,
        set_resistor=section.get("set_resistor", read_resistance, None),
        correction=section.get("correction", read_correction, {}),
        ceilings=_read_ceilings(section, model, leds),
    )
    section.finish()
    return board


def _read_ceilings(section: Section, model: Model, leds: list[LedEntry]) -> dict[str, float]:
    ceilings = dict.fromkeys(model.outputs, section.get("ceiling", read_ceiling, 1.0))
    for led in leds:
        if led.ceiling is not None:
            ceilings |= dict.fromkeys(led.outputs.values(), led.ceiling)
    return ceilings


def _read_zones(section: Section, leds: list[LedEntry]) -> list[BoardZone]:
    places, ids = {led.id: led.position for led in leds if led.position}, {led.id for led in leds}

    def read_members(value: object) -> list[str]:
        members = []
        for each in value if isinstance(value, list) else [value]:
            corners = [to_id(name) for name in text(each).split("..", 1)]
            for name in corners:
                if name not in (places if len(corners) > 1 else ids):
                    raise InputError(f"the board has no LED {quote(name)} with a position")
            members += rectangle(places, *corners) if len(corners) > 1 else corners
        return members

    zones = []
    for made, key, node in section.entries(Ids()):
        zone = section.entry(node, f"zone {made}", shorthand="leds")
        members = zone.require("leds", read_members, "[r1_c1..r1_c8]") or []
        name = zone.get("name", text, key.replace("_", " "))
        zones.append(BoardZone(made, name, members, zone.get("ring", boolean, default=False)))
        zone.finish()
    return zones


def _with_rings_drawn(leds: list[LedEntry], zones: list[BoardZone]) -> list[LedEntry]:
    """A board that is one ring, given as one row, is drawn round."""
    rows = {led.position and led.position[1] for led in leds}
    for zone in zones:
        if zone.ring and len(rows) == 1 and set(zone.members) == {led.id for led in leds}:
            points = dict(zip(zone.members, round_a_ring(len(zone.members)), strict=True))
            return [led._replace(drawn_at=points[led.id]) for led in leds]
    return leds


def _spelled(written: str) -> str:
    return written[:64].lower().replace("-", "_").replace(" ", "_")


def _nearest(written: str, names: list[str]) -> list[str]:
    """Those that hold what was written, as people leave the vendor out, or else those like it."""
    from difflib import get_close_matches

    squeezed = written.replace("_", "")
    holding = [name for name in names if len(squeezed) > 2 and squeezed in name.replace("_", "")]
    return (holding or get_close_matches(written, names, n=_MOST_NAMED - 1))[:_MOST_NAMED]


def _either(names: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
