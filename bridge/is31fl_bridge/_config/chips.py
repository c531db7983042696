"""One entry of the `chips` section."""

from collections.abc import Mapping
from functools import partial

from .._chips.models import Model, find_model
from .._chips.settings import make_settings, resistor_reader, setting_readers
from .._errors import InputError
from .._lights.color import profile
from .._lights.layout import Chip, Led
from .._values import choice, number, quantity, text, to_id
from .boards import Board, find_board
from .leds import LedEntry, every_output, grid_leds, listed_leds, read_correction
from .section import Ids, Section
from .wiring import BusName, Wiring, read_bus, read_line

read_gamma = number(0.2, 5)
_FAST_MODE = 400_000


def read_chip(
    section: Section, chip_id: str, key: str, gamma: float, ids: Ids
) -> tuple[Chip, Wiring] | None:
    """None for a chip whose model is unknown, since the model says which other keys there are."""
    board = section.get("board", partial(find_board, section), None)
    model = section.get("model", find_model, board and board.model)
    bus = section.require("bus", read_bus, "1")
    if model is None:
        if section.node("model").value is None and section.node("board").value is None:
            section.require("model", find_model, "IS31FL3733")
        return None

    pins = ("sdb", "iicrst", "intb") if model.family == "matrix" else ("sdb",)
    wiring = Wiring(
        bus or BusName(""),
        section.get(
            "address", model.address, 0 if section.node("address").value else model.addresses[0]
        ),
        **section.read_all(dict.fromkeys(pins, read_line)),
    )
    if model.family != "matrix" and (wiring.bus.simulated_hertz or 0) > _FAST_MODE:
        section.report(f"an {model.name} runs at up to 400 kHz", "bus")

    resistor = model.set_resistor
    if model.family != "3196":
        resistor = section.get("set_resistor", resistor_reader(model), resistor)
    values = section.read_all(setting_readers(model, resistor))
    chip = Chip(
        chip_id,
        section.get("name", text, key),
        section.attempt(make_settings, model, values) or make_settings(model, {}),
        (),
        section.get("gamma", read_gamma, gamma),
        section.get("current_limit", quantity("mA", 1, 10_000), 500.0),
        section.get("engine", choice("auto", "software"), "auto") == "auto",
    )
    chip.leds = _read_leds(section, chip, board, ids)
    section.finish()
    return chip, wiring


def _read_leds(section: Section, chip: Chip, board: Board | None, ids: Ids) -> tuple[Led, ...]:
    model = chip.settings.model
    correction = section.get("correction", read_correction, {})
    named = list(listed_leds(section.section("leds"), model, ids))
    generated = _generated(section, model, board, fallback=not named)
    _report_shared_outputs(section, named)
    _report_shared_outputs(section, generated)

    # An LED that the user names takes the place of the board's LED on the same outputs.
    by_output = {output: entry for entry in named for output in entry.outputs.values()}
    leds: dict[str, Led] = {}
    for entry in generated:
        if namer := next(filter(None, map(by_output.get, entry.outputs.values())), None):
            placed = namer._replace(position=namer.position or entry.position)
            leds.setdefault(namer.id, _led(placed, chip, correction, generated=False))
            continue
        try:
            made = to_id(f"{chip.id}_{entry.id}")
            ids.claim(made, f"an LED of the chip {chip.id}")
        except InputError as error:
            section.report(str(error))
            break
        leds[made] = _led(entry._replace(id=made), chip, correction, generated=True)
    for entry in named:
        leds.setdefault(entry.id, _led(entry, chip, correction, generated=False))
    return tuple(leds.values())


def _generated(
    section: Section, model: Model, board: Board | None, *, fallback: bool
) -> list[LedEntry]:
    if section.node("grid").value:
        if board:
            section.report("give board or grid, not both", "grid")
        return grid_leds(section.section("grid"), model)
    if board and any(
        name not in model.outputs for led in board.leds for name in led.outputs.values()
    ):
        section.report(f"the board is for an {board.model.name}, not an {model.name}", "board")
        return []
    if board:
        return [entry._replace(line=section.node("board").line) for entry in board.leds]
    return every_output(model, section.line) if fallback else []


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


def _led(entry: LedEntry, chip: Chip, correction: Mapping[str, float], *, generated: bool) -> Led:
    model, gains = chip.settings.model, {**correction, **(entry.correction or {})}
    places = tuple(model.outputs[output] for output in entry.outputs.values())
    row, column = divmod(
        min(places, default=0) // round(model.size / len(model.outputs)), model.columns
    )
    return Led(
        entry.id,
        entry.name,
        chip.id,
        profile(tuple(entry.outputs), tuple(gains.get(c, 1.0) for c in entry.outputs), chip.gamma),
        tuple(entry.outputs.values()),
        places,
        entry.position or (column, row),
        generated,
    )
