"""One entry of the `chips` section."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from .._chips.registry import EXAMPLE, family_of, find_model
from .._chips.shared.family import ChipSpec
from .._chips.shared.model import Model
from .._chips.shared.planner import Tuning
from .._chips.shared.settings import Settings
from .._errors import InputError
from .._lights.color import profile
from .._lights.layout import Chip, Led, Point, Zone
from .._values import choice, number, quantity, text, to_id
from .boards import Board, find_board, wrong_model
from .leds import (
    LedEntry,
    every_output,
    grid_leds,
    listed_leds,
    read_correction,
    read_position,
    read_tint,
)
from .placing import mount
from .section import Ids, Section
from .wiring import BusName, Wiring, read_bus, read_line

read_gamma = number(0.2, 5)


class ChipEntry(NamedTuple):
    """What the file says of a chip, beside its LEDs."""

    spec: ChipSpec
    wiring: Wiring
    tuning: Tuning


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
) -> tuple[Chip, ChipEntry] | None:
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

    family = family_of(model)
    settings = section.attempt(family.read_settings, model, section.read_all)
    spec = ChipSpec(family, settings or family.read_settings(model, lambda _: {}))
    name = section.get("name", text, key)
    tuning = Tuning(
        section.get("gamma", read_gamma, gamma),
        section.get("current_limit", quantity("mA", 1, 10_000), 500.0),
        section.get("engine", choice("auto", "software"), "auto") == "auto",
    )
    chip = Chip(chip_id, name, model.size, spec.planner(tuning), (), tuning.gamma)
    chip.origin = section.get("origin", read_position, origin)
    chip.leds, by_board_id = _read_leds(section, chip, spec.settings, board, ids)
    mount(section, chip.leds)
    if board and by_board_id:
        chip.zones = tuple(_board_zones(section, chip, board, by_board_id, ids))
    section.finish()
    return chip, ChipEntry(spec, wiring, tuning)


def _board_zones(
    section: Section, chip: Chip, board: Board, leds: dict[str, Led], ids: Ids
) -> Iterator[Zone]:
    for zone in board.zones:
        try:
            made = to_id(f"{chip.id}_{zone.id}")
            ids.claim(made, f"a zone of the chip {chip.id}")
        except InputError as error:
            section.report(str(error))
            return
        if members := dict.fromkeys(leds[each] for each in zone.members if each in leds):
            yield Zone(made, f"{chip.name} {zone.name}", tuple(members), ring=zone.ring)


def _read_leds(
    section: Section, chip: Chip, settings: Settings, board: Board | None, ids: Ids
) -> tuple[tuple[Led, ...], dict[str, Led]]:
    """All of them, and those of a board or a grid by the ids that they have there."""
    model = settings.model
    correction = section.get("correction", read_correction, {})
    tint = section.get("tint", read_tint, None)
    named = list(listed_leds(section.section("leds"), model, ids))
    generated = _generated(section, settings, board, fallback=not named)
    _report_shared_outputs(section, named)
    _report_shared_outputs(section, generated)
    _report_unused_outputs(section, settings, [*named, *generated])

    # An LED that the user names takes the place of the board's LED on the same outputs.
    by_output = {output: entry for entry in named for output in entry.outputs.values()}
    leds: dict[str, Led] = {}
    by_board_id = {}
    for entry in generated:
        if namer := next(filter(None, map(by_output.get, entry.outputs.values())), None):
            placed = namer._replace(
                position=namer.position or entry.position,
                tint=namer.tint or entry.tint,
                drawn_at=None if namer.position else entry.drawn_at,
            )
            led = _led(placed, chip, model, correction, generated=False)
            by_board_id[entry.id] = leds.setdefault(namer.id, led)
            continue
        try:
            made = to_id(f"{chip.id}_{entry.id}")
            ids.claim(made, f"an LED of the chip {chip.id}")
        except InputError as error:
            section.report(str(error))
            break
        led = _led(entry._replace(id=made), chip, model, correction, generated=True)
        leds[made] = by_board_id[entry.id] = led
    for entry in named:
        leds.setdefault(entry.id, _led(entry, chip, model, correction, generated=False))
    for led in leds.values():
        led.tint = (led.tint or tint) if led.color_mode == "brightness" else None
    return tuple(leds.values()), by_board_id


def _generated(
    section: Section, settings: Settings, board: Board | None, *, fallback: bool
) -> list[LedEntry]:
    model = settings.model
    if section.node("grid").value:
        if board:
            section.report("give board or grid, not both", "grid")
        return grid_leds(section.section("grid"), model)
    if board and not board.suits(model):
        section.report(wrong_model(str(section.node("board").value), board, model), "board")
        return []
    if board:
        return [entry._replace(line=section.node("board").line) for entry in board.leds]
    return every_output(settings.outputs, section.line) if fallback else []


def _report_unused_outputs(section: Section, settings: Settings, entries: list[LedEntry]) -> None:
    in_use = settings.outputs
    for entry in entries:
        if unused := [name for name in entry.outputs.values() if name not in in_use]:
            why = f"LED {entry.id}: the chip's settings leave {unused[0]} without current"
            section.document.report(entry.line, why)
            return


def _report_shared_outputs(section: Section, entries: list[LedEntry]) -> None:
    users: dict[str, LedEntry] = {}
    for entry in entries:
        for output in entry.outputs.values():
            if other := users.get(output):
                section.document.report(
                    entry.line,
                    f"LED {entry.id}: {output} is already used by {other.id} on line {other.line}",
                )
            users[output] = entry


def _led(
    entry: LedEntry, chip: Chip, model: Model, correction: Mapping[str, float], *, generated: bool
) -> Led:
    gains = {**correction, **(entry.correction or {})}
    places = tuple(model.outputs[output] for output in entry.outputs.values())
    first = min((model.order[output] for output in entry.outputs.values()), default=0)
    row, column = divmod(first, model.columns)
    return Led(
        entry.id,
        entry.name,
        chip.id,
        profile(tuple(entry.outputs), tuple(gains.get(c, 1.0) for c in entry.outputs), chip.gamma),
        tuple(entry.outputs.values()),
        places,
        entry.position or (column, row),
        generated,
        entry.tint,
        entry.drawn_at,
    )
