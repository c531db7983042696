"""Boards: a chip's LEDs and positions as a data file, shipped or the user's own."""

import os
from pathlib import Path
from typing import NamedTuple

from .._chips.registry import EXAMPLE, find_model
from .._chips.shared.model import Model
from .._errors import InputError
from .._hints import suggest
from .._values import quote, text
from .document import Document
from .leds import LedEntry, grid_leds, listed_leds
from .section import Ids, Section

_SHIPPED = Path(__file__).with_name("board_files")


class Board(NamedTuple):
    """A board file, read."""

    name: str
    model: Model
    leds: list[LedEntry]


def shipped_boards() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_SHIPPED.glob("*.yaml"))}


def find_board(chip: Section, value: object) -> Board | None:
    """The board that a chip names. Problems inside its file are reported against that file."""
    written, shipped = text(value), shipped_boards()
    path = shipped.get(written.lower().replace("-", "_"))
    if path is None and not written.endswith((".yaml", ".yml")) and "/" not in written:
        hint = suggest(written, shipped)
        raise InputError(f"unknown board {quote(value)}{hint} (a file of your own ends in .yaml)")
    path = path or chip.path(value)
    if not os.path.isfile(path):  # noqa: PTH113  # Path.is_file raises on a long name
        raise InputError(f"{path} does not exist")
    return read_board(Document(path, chip.document.problems))


def read_board(document: Document) -> Board | None:
    section = Section(document, document.read(), "")
    name = section.get("name", text, document.path.stem)
    model = section.require("model", find_model, EXAMPLE.name)
    if model is None:
        return None
    leds = grid_leds(section.section("grid"), model) if section.node("grid").value else []
    leds += listed_leds(section.section("leds"), model, Ids())
    if not (section.node("grid").value or section.node("leds").value):
        section.report("a board needs a grid or some leds")
    section.finish()
    return Board(name, model, leds)
