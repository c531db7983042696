"""Reads one entry of the `chips` section."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from .._chips.registry import EXAMPLE, family_of, find_model
from .._chips.shared.family import ChipSpec
from .._chips.shared.model import Model
from .._chips.shared.planner import DEFAULT_LIMIT, ChipPlanner, Tuning, read_current_limit
from .._chips.shared.settings import Sync
from .._lights.model.layout import ChipLayout, Point
from .._validate.values import Reader, choice, number, text
from .boards import Board, find_board
from .chip_leds import build_board_zones, compute_highest_levels, read_ceilings, read_leds
from .leds import read_position
from .placing import apply_orientation, shift_past_overhang
from .section import Ids, Section
from .wiring import BusName, Wiring, read_bus, read_line

read_gamma = number(0.2, 5)


class ChipEntry(NamedTuple):
    """A chip's configuration, apart from its LEDs."""

    spec: ChipSpec
    wiring: Wiring
    tuning: Tuning

    def planner(self) -> ChipPlanner[Any]:
        """Build the object that turns this chip's LED states into the values to write to it."""
        return self.spec.planner(self.tuning)


def find_sdb_sharers(entries: Mapping[str, ChipEntry], chip: str) -> list[str]:
    """Return the ids of the other chips whose shutdown pin (SDB) is on this chip's GPIO line."""
    line = entries[chip].wiring.sdb
    return [
        name for name, each in entries.items() if line and name != chip and each.wiring.sdb == line
    ]


def find_sync_masters(entries: Mapping[str, ChipEntry], chip: str) -> list[str]:
    """Return the ids of the chips that may supply this chip's clock, if it is a sync slave.

    The config does not say which master a slave follows. The candidates are the masters of the same
    family on the same bus or, if there are none, on any bus.
    """
    spec, wiring, _ = entries[chip]
    if spec.settings.sync != Sync.SLAVE:
        return []
    masters = [
        name
        for name, each in entries.items()
        if each.spec.family is spec.family and each.spec.settings.sync == Sync.MASTER
    ]
    return [name for name in masters if entries[name].wiring.bus == wiring.bus] or masters


def read_chip(  # noqa: PLR0913, PLR0917
    section: Section, chip_id: str, key: str, gamma: float, origin: Point, ids: Ids
) -> tuple[ChipLayout, ChipEntry] | None:
    """Read one chip's entry, and return its LED layout and its configuration.

    Return None if the model is unknown, because the model decides which other keys are valid.
    """
    board = section.get("board", partial(find_board, section), None)
    model = section.get("model", find_model, board.model if board else None)
    bus = section.require("bus", read_bus, "1")
    if model is None:
        if section.node("model").value is None and section.node("board").value is None:
            section.require("model", find_model, EXAMPLE.name)
        return None

    compatible_board = board if board and board.is_compatible(model) else None
    default_address = (compatible_board and compatible_board.address) or model.addresses[0]
    if section.node("address").value:
        default_address = 0  # An invalid address must not also be reported as a clash.
    wiring = Wiring(
        bus=bus or BusName(""),
        address=section.get("address", model.address, default_address),
        **section.read_all(dict.fromkeys(model.pins, read_line)),
    )
    if (wiring.bus.simulated_hertz or 0) > model.fastest_clock:
        section.report(f"an {model.name} runs at up to {model.fastest_clock // 1000} kHz", "bus")

    spec = _read_spec(section, model, compatible_board, wiring)
    name = section.get("name", text, key)
    tuning = Tuning(
        gamma=section.get("gamma", read_gamma, gamma),
        current_limit=section.get("current_limit", read_current_limit, DEFAULT_LIMIT),
        use_engine=section.get("engine", choice("auto", "software"), "auto") == "auto",
    )
    chip = ChipLayout(id=chip_id, name=name, size=model.size, leds=(), gamma=tuning.gamma)
    ceilings = read_ceilings(section, spec.settings, board)
    chip.leds, by_board_id = read_leds(section, chip, spec.settings, board, ceilings, ids)
    chip.highest_levels = compute_highest_levels(chip, model, ceilings)
    apply_orientation(section, chip.leds)
    chip.origin = section.get("origin", read_position, shift_past_overhang(origin, chip.leds))
    if board and by_board_id:
        chip.zones = tuple(build_board_zones(section, chip, board, by_board_id, ids))
    section.finish()
    return chip, ChipEntry(spec, wiring, tuning)


def _read_spec(section: Section, model: Model, board: Board | None, wiring: Wiring) -> ChipSpec:
    """Read the config keys that are specific to the chip's family, such as its current.

    The value of the current-setting resistor defaults to the board's.
    """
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
