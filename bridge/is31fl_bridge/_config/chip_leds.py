"""A chip's LEDs and zones, from its board, its grid and its own list."""

from collections.abc import Iterator, Mapping
from functools import partial

from .._chips.shared.model import Model
from .._chips.shared.settings import Settings
from .._lights.model.color import ColorMode, highest_level, profile
from .._lights.model.layout import ChipLayout, Led, Zone
from .._util.errors import InputError
from .._validate.values import to_id
from .boards import Board, wrong_model
from .leds import (
    LedEntry,
    every_output,
    grid_leds,
    listed_leds,
    names_only,
    read_ceiling,
    read_correction,
    read_tint,
    report_shared_outputs,
)
from .section import Ids, Section


def board_zones(
    section: Section, chip: ChipLayout, board: Board, leds: dict[str, Led], ids: Ids
) -> Iterator[Zone]:
    for zone in board.zones:
        try:
            made = to_id(f"{chip.id}_{zone.id}")
            ids.claim(made, f"a zone of the chip {chip.id}")
        except InputError as error:
            section.report(str(error))
            return
        if members := dict.fromkeys(leds[each] for each in zone.members if each in leds):
            yield Zone(
                id=made, name=f"{chip.name} {zone.name}", leds=tuple(members), ring=zone.ring
            )


def read_leds(  # noqa: PLR0913, PLR0917
    section: Section,
    chip: ChipLayout,
    settings: Settings,
    board: Board | None,
    ceilings: Mapping[str, float],
    ids: Ids,
) -> tuple[tuple[Led, ...], dict[str, Led]]:
    """All of them, and those of a board or a grid by the ids that they have there."""
    model = settings.model
    correction = section.get("correction", read_correction, board.correction if board else {})
    make_led = partial(_led, chip, model, correction, ceilings)
    tint = section.get("tint", read_tint, None)
    listed = section.section("leds")
    fallback = all(map(names_only, listed.nodes.values()))
    generated = _generated(section, settings, board, fallback=fallback)
    made_ids = {f"{chip.id}_{entry.id}" for entry in generated}
    named = list(listed_leds(listed, model, ids, made_ids))
    renamed = {each.id: each for each in named if each.id in made_ids and not each.outputs}
    named = [each for each in named if each.id not in renamed]
    report_shared_outputs(section, named)
    report_shared_outputs(section, [] if board else generated)  # a board checks its own
    _report_unused_outputs(section, settings, [*named, *generated])

    # An LED that the user names takes the place of the board's LED on the same outputs.
    by_output = {output: entry for entry in named for output in entry.outputs.values()}
    leds: dict[str, Led] = {}
    by_board_id = {}
    for entry in generated:
        if namer := next(filter(None, map(by_output.get, entry.outputs.values())), None):
            led = make_led(_in_place_of(entry, namer), generated=False)
            by_board_id[entry.id] = leds.setdefault(namer.id, led)
            continue
        try:
            made = to_id(f"{chip.id}_{entry.id}")
            ids.claim(made, f"an LED of the chip {chip.id}")
        except InputError as error:
            section.report(str(error))
            break
        own = _renamed(entry, renamed.pop(made)) if (is_named := made in renamed) else entry
        led = make_led(own._replace(id=made), generated=not is_named)
        leds[made] = by_board_id[entry.id] = led
    for entry in renamed.values():
        section.document.report(entry.line, f"LED {entry.id}: another LED has taken its outputs")
    for entry in named:
        leds.setdefault(entry.id, make_led(entry, generated=False))
    for led in leds.values():
        led.tint = (led.tint or tint) if led.color_mode == ColorMode.BRIGHTNESS else None
    return tuple(leds.values()), by_board_id


def read_ceilings(section: Section, settings: Settings, board: Board | None) -> dict[str, float]:
    """Return each output's ceiling, for the LEDs to which the config gives none of their own."""
    outputs = settings.model.outputs
    if (of_chip := section.get("ceiling", read_ceiling, None)) is not None:
        return dict.fromkeys(outputs, of_chip)
    of_board = board.ceilings if board else {}
    default = settings.default_ceiling
    return {output: min(of_board.get(output, 1.0), default) for output in outputs}


def highest_levels(chip: ChipLayout, model: Model, ceilings: Mapping[str, float]) -> bytes:
    """Return the level that the ceilings allow each place of a frame."""
    of_leds = {output: led.profile.ceiling for led in chip.leds for output in led.outputs}
    highest = bytearray(model.size)
    for output, ceiling in {**ceilings, **of_leds}.items():
        highest[model.outputs[output]] = highest_level(ceiling)
    return bytes(highest)


def _in_place_of(generated: LedEntry, own: LedEntry) -> LedEntry:
    return own._replace(
        position=own.position or generated.position,
        tint=own.tint or generated.tint,
        drawn_at=None if own.position else generated.drawn_at,
    )


def _renamed(generated: LedEntry, own: LedEntry) -> LedEntry:
    return _in_place_of(generated, own)._replace(
        name=own.name or generated.name,
        outputs=generated.outputs,
        correction=own.correction or generated.correction,
    )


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
        # Their ceilings count as the board's, which the chip's overrides.
        line = section.node("board").line
        return [entry._replace(line=line, ceiling=None) for entry in board.leds]
    return every_output(settings.outputs, section.line) if fallback else []


def _report_unused_outputs(section: Section, settings: Settings, entries: list[LedEntry]) -> None:
    in_use = settings.outputs
    for entry in entries:
        if unused := [name for name in entry.outputs.values() if name not in in_use]:
            why = f"LED {entry.id}: the chip's settings leave {unused[0]} without current"
            section.document.report(entry.line, why)
            return


def _led(  # noqa: PLR0913
    chip: ChipLayout,
    model: Model,
    correction: Mapping[str, float],
    ceilings: Mapping[str, float],
    entry: LedEntry,
    *,
    generated: bool,
) -> Led:
    correction = {**correction, **(entry.correction or {})}
    gains = tuple(correction.get(channel, 1.0) for channel in entry.outputs)
    ceiling = entry.ceiling
    if ceiling is None:
        ceiling = min((ceilings[output] for output in entry.outputs.values()), default=1.0)
    places = tuple(model.outputs[output] for output in entry.outputs.values())
    first = min((model.order[output] for output in entry.outputs.values()), default=0)
    row, column = divmod(first, model.columns)
    return Led(
        id=entry.id,
        name=entry.name,
        chip=chip.id,
        profile=profile(tuple(entry.outputs), gains, chip.gamma, ceiling),
        outputs=tuple(entry.outputs.values()),
        places=places,
        position=entry.position or (column, row),
        generated=generated,
        tint=entry.tint,
        drawn_at=entry.drawn_at,
    )
