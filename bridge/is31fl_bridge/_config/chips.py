"""One entry of the `chips` section."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from .._chips.registry import EXAMPLE, family_of, find_model
from .._chips.shared.family import ChipSpec
from .._chips.shared.model import Model
from .._chips.shared.planner import DEFAULT_LIMIT, ChipPlanner, Tuning, read_current_limit
from .._lights.model.layout import ChipLayout, Point
from .._validate.values import Reader, choice, number, text
from .boards import Board, find_board
from .chip_leds import board_zones, highest_levels, read_ceilings, read_leds
from .leds import read_position
from .placing import clear_of, mount
from .section import Ids, Section
from .wiring import BusName, Wiring, read_bus, read_line

read_gamma = number(0.2, 5)


class ChipEntry(NamedTuple):
    """What the file says of a chip, beside its LEDs."""

    spec: ChipSpec
    wiring: Wiring
    tuning: Tuning

    def planner(self) -> ChipPlanner[Any]:
        """Build the planner for this chip."""
        return self.spec.planner(self.tuning)


def sdb_sharers(entries: Mapping[str, ChipEntry], chip: str) -> list[str]:
    line = entries[chip].wiring.sdb
    return [n for n, each in entries.items() if line and n != chip and each.wiring.sdb == line]


def sync_masters(entries: Mapping[str, ChipEntry], chip: str) -> list[str]:
    """The config does not say whose slave a chip is: of its family, those on its bus if any."""
    spec, wiring, _ = entries[chip]
    if spec.settings.sync != "slave":
        return []
    masters = [
        name
        for name, each in entries.items()
        if each.spec.family is spec.family and each.spec.settings.sync == "master"
    ]
    return [name for name in masters if entries[name].wiring.bus == wiring.bus] or masters


def read_chip(  # noqa: PLR0913, PLR0917
    section: Section, chip_id: str, key: str, gamma: float, origin: Point, ids: Ids
) -> tuple[ChipLayout, ChipEntry] | None:
    """None for a chip whose model is unknown, since the model says which other keys there are."""
    board = section.get("board", partial(find_board, section), None)
    model = section.get("model", find_model, board and board.model)
    bus = section.require("bus", read_bus, "1")
    if model is None:
        if section.node("model").value is None and section.node("board").value is None:
            section.require("model", find_model, EXAMPLE.name)
        return None

    usual = board.address if board and board.address and board.suits(model) else model.addresses[0]
    wiring = Wiring(
        bus or BusName(""),
        section.get("address", model.address, 0 if section.node("address").value else usual),
        **section.read_all(dict.fromkeys(model.pins, read_line)),
    )
    if (wiring.bus.simulated_hertz or 0) > model.fastest_clock:
        section.report(f"an {model.name} runs at up to {model.fastest_clock // 1000} kHz", "bus")

    spec = _read_spec(section, model, board if board and board.suits(model) else None, wiring)
    name = section.get("name", text, key)
    tuning = Tuning(
        section.get("gamma", read_gamma, gamma),
        section.get("current_limit", read_current_limit, DEFAULT_LIMIT),
        section.get("engine", choice("auto", "software"), "auto") == "auto",
    )
    chip = ChipLayout(id=chip_id, name=name, size=model.size, leds=(), gamma=tuning.gamma)
    ceilings = read_ceilings(section, spec.settings, board)
    chip.leds, by_board_id = read_leds(section, chip, spec.settings, board, ceilings, ids)
    chip.highest_levels = highest_levels(chip, model, ceilings)
    mount(section, chip.leds)
    chip.origin = section.get("origin", read_position, clear_of(origin, chip.leds))
    if board and by_board_id:
        chip.zones = tuple(board_zones(section, chip, board, by_board_id, ids))
    section.finish()
    return chip, ChipEntry(spec, wiring, tuning)


def _read_spec(section: Section, model: Model, board: Board | None, wiring: Wiring) -> ChipSpec:
    """Read the keys of the chip's family, with the board's resistor as a default."""
    board_resistor = board.set_resistor if board else None

    def read_keys(readers: Mapping[str, Reader[Any]]) -> dict[str, Any]:
        values = section.read_all(readers)
        if board_resistor and "set_resistor" in readers:
            values.setdefault("set_resistor", board_resistor)
        return values

    family = family_of(model)
    settings = section.attempt(family.read_settings, model, read_keys)
    settings = settings or family.read_settings(model, lambda _: {})
    if board_resistor and settings.resistor is None:
        section.report(f"an {model.name} takes no set_resistor: remove it from the board", "board")
    at_board_address = board is not None and board.address == wiring.address
    return ChipSpec(family, replace(settings, at_board_address=at_board_address))
