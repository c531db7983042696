"""Reads board files, built in or the user's own, which describe a chip's LEDs and zones."""

import os
from dataclasses import dataclass
from pathlib import Path

from .._chips.registry import EXAMPLE, find_model
from .._chips.shared.model import Model
from .._chips.shared.resistor import read_resistance
from .._lights.model.layout import rectangle
from .._util.errors import InputError
from .._validate.values import boolean, quote, text, to_id
from .document import Document
from .leds import (
    LedEntry,
    read_ceiling,
    read_correction,
    read_grid_leds,
    read_listed_leds,
    read_row_leds,
    report_shared_outputs,
)
from .placing import arrange_in_ring
from .section import Ids, Section

_SHIPPED_FOLDER = Path(__file__).with_name("board_files")
_MAX_SUGGESTIONS = 4


@dataclass(frozen=True, kw_only=True)
class BoardZone:
    """A named group of a board's LEDs."""

    id: str
    name: str
    members: list[str]
    ring: bool


@dataclass(frozen=True, kw_only=True)
class Board:
    """The contents of a board file."""

    name: str
    model: Model
    address: int | None  # A finished product has an address, and a wiring scheme has none.
    leds: list[LedEntry]
    zones: list[BoardZone]
    set_resistor: float | None
    correction: dict[str, float]
    ceilings: dict[str, float]  # There is one for every output of the model.

    def is_compatible(self, model: Model) -> bool:
        """Return whether the board can be used with a chip model.

        A board file with an address describes a finished product, which comes with one particular
        chip. One without describes only wiring, which suits any chip that has the outputs it uses.
        """
        if self.address is not None and model.number != self.model.number:
            return False
        return all(name in model.outputs for led in self.leds for name in led.outputs.values())


def find_shipped_files() -> dict[str, Path]:
    """Return the path of each built-in board file, by the board's id."""
    return {path.stem: path for path in sorted(_SHIPPED_FOLDER.glob("*.yaml"))}


def load_shipped_boards() -> dict[str, Board]:
    """Read all the built-in boards, and return them by id."""
    boards = {name: read_board(Document(path)) for name, path in find_shipped_files().items()}
    return {name: board for name, board in boards.items() if board}


def resolve_board_id(value: object, *, error_suffix: str = "") -> str:
    """Return the id of the built-in board that `value` names.

    An unknown name raises `InputError`, whose message gives similar names and `error_suffix`.
    """
    written = _normalise_name(text(value))
    shipped = find_shipped_files()
    if written in shipped:
        return written
    # A vendor's library may offer each zone of a board as a device of its own.
    for name, path in shipped.items():
        board = written.startswith(f"{name}_") and read_board(Document(path))
        if board and any(written == f"{name}_{zone.id}" for zone in board.zones):
            return name
    similar = _find_similar(written, list(shipped))
    hint = (
        f"did you mean {_join_with_or(similar)}?"
        if similar
        else "`is31fl-bridge boards` lists them all"
    )
    raise InputError(f"unknown board {quote(value)}; {hint}{error_suffix}")


def find_board(chip: Section, value: object) -> Board | None:
    """Load the board that a chip's `board` key gives, by built-in name or by path.

    Problems inside the board file are reported with that file's path and line numbers. Return None
    if the file has no valid model.
    """
    written = text(value)
    if written.endswith((".yaml", ".yml")) or "/" in written:
        path = chip.path(value)
    else:
        board_id = resolve_board_id(value, error_suffix=" (a file of your own ends in .yaml)")
        path = find_shipped_files()[board_id]
    if not os.path.isfile(path):  # noqa: PTH113  # Path.is_file raises on a long name
        raise InputError(f"{path} does not exist")
    return read_board(Document(path, chip.document.problems))


def describe_model_mismatch(written: str, board: Board, model: Model) -> str:
    """Return the error message for a board that is not compatible with the chip's model."""
    others = [
        name for name, each in load_shipped_boards().items() if each.model.number == model.number
    ]
    similar = _find_similar(_normalise_name(written), others) or others[:_MAX_SUGGESTIONS]
    instead = (
        f", or name a board with that chip, such as {_join_with_or(similar)}" if similar else ""
    )
    return (
        f"the board is for an {board.model.name}, not an {model.name}: leave `model` out{instead}"
    )


def read_board(document: Document) -> Board | None:
    """Parse a board file into a `Board`, or return None if its model is missing or unknown."""
    section = Section(document, document.read(), "")
    name = section.get("name", text, document.path.stem)
    model = section.require("model", find_model, EXAMPLE.name)
    if model is None:
        return None
    address = section.get("address", model.address, None)
    leds = read_grid_leds(section.section("grid"), model) if section.node("grid").value else []
    earlier_problems = len(document.problems)
    if leds and section.node("rows").value:
        section.report("give grid or rows, not both", "rows")
    rows = read_row_leds(section, model)
    leds = leds or rows
    ids = Ids({led.id: "a row of the board" for led in leds})
    leds += read_listed_leds(section.section("leds"), model, ids)
    report_shared_outputs(section, leds)
    if not (leds or section.node("grid").value or len(document.problems) > earlier_problems):
        section.report("a board needs a grid or some leds, or its rows")
    zones = _read_zones(section.section("zones"), leds)
    board = Board(
        name=name,
        model=model,
        address=address,
        leds=_draw_as_ring(leds, zones),
        zones=zones,
        set_resistor=section.get("set_resistor", read_resistance, None),
        correction=section.get("correction", read_correction, {}),
        ceilings=_read_ceilings(section, model, leds),
    )
    section.finish()
    return board


def _read_ceilings(section: Section, model: Model, leds: list[LedEntry]) -> dict[str, float]:
    """Return the fraction of full PWM that each output may reach, by the output's name.

    An LED's own `ceiling` key takes precedence over the board's.
    """
    ceilings = dict.fromkeys(model.outputs, section.get("ceiling", read_ceiling, 1.0))
    for led in leds:
        if led.ceiling is not None:
            ceilings |= dict.fromkeys(led.outputs.values(), led.ceiling)
    return ceilings


def _read_zones(section: Section, leds: list[LedEntry]) -> list[BoardZone]:
    """Read a board's `zones`, expanding each range such as `r1_c1..r2_c8` to its LEDs."""
    positions = {led.id: led.position for led in leds if led.position}
    ids = {led.id for led in leds}

    def read_members(value: object) -> list[str]:
        members = []
        for each in value if isinstance(value, list) else [value]:
            corners = [to_id(name) for name in text(each).split("..", 1)]
            for name in corners:
                if name not in (positions if len(corners) > 1 else ids):
                    raise InputError(f"the board has no LED {quote(name)} with a position")
            members += rectangle(positions, *corners) if len(corners) > 1 else corners
        return members

    zones = []
    for zone_id, key, node in section.entries(Ids()):
        zone = section.entry(node, f"zone {zone_id}", shorthand="leds")
        members = zone.require("leds", read_members, "[r1_c1..r1_c8]") or []
        name = zone.get("name", text, key.replace("_", " "))
        ring = zone.get("ring", boolean, default=False)
        zones.append(BoardZone(id=zone_id, name=name, members=members, ring=ring))
        zone.finish()
    return zones


def _draw_as_ring(leds: list[LedEntry], zones: list[BoardZone]) -> list[LedEntry]:
    """Return the LEDs, with positions on a circle for drawing if the board is a ring.

    That is so if the LEDs are all in one row, and a zone marked `ring` holds all of them.
    """
    rows = {led.position and led.position[1] for led in leds}
    for zone in zones:
        if zone.ring and len(rows) == 1 and set(zone.members) == {led.id for led in leds}:
            points = dict(zip(zone.members, arrange_in_ring(len(zone.members)), strict=True))
            return [led._replace(drawn_at=points[led.id]) for led in leds]
    return leds


def _normalise_name(written: str) -> str:
    return written[:64].lower().replace("-", "_").replace(" ", "_")


def _find_similar(written: str, names: list[str]) -> list[str]:
    """Return a few names that contain `written`, or else a few that resemble it.

    Names that contain it are preferred because people often leave the vendor out.
    """
    from difflib import get_close_matches

    compact = written.replace("_", "")
    containing = [name for name in names if len(compact) > 2 and compact in name.replace("_", "")]
    similar = containing or get_close_matches(written, names, n=_MAX_SUGGESTIONS - 1)
    return similar[:_MAX_SUGGESTIONS]


def _join_with_or(names: list[str]) -> str:
    """Join names as "a, b or c"."""
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
