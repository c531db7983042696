"""Builds a chip's LEDs and zones from its `board`, `grid` and `leds` keys."""

from collections.abc import Iterator, Mapping
from functools import partial

from .._chips.shared.model import Model
from .._chips.shared.settings import Settings
from .._lights.model.color import ColorMode, highest_level, profile
from .._lights.model.layout import ChipLayout, Led, Zone
from .boards import Board, describe_model_mismatch
from .leds import (
    LedEntry,
    has_no_outputs,
    make_led_per_output,
    read_ceiling,
    read_correction,
    read_grid_leds,
    read_listed_leds,
    read_tint,
    report_shared_outputs,
)
from .section import Ids, Section


def build_board_zones(
    section: Section, chip: ChipLayout, board: Board, leds: dict[str, Led], ids: Ids
) -> Iterator[Zone]:
    """Yield the LED groups that a board file defines, as zones of the given chip.

    Each zone's id and name are prefixed with the chip's.
    """
    for zone in board.zones:
        zone_id = section.attempt(
            ids.reserve, f"{chip.id}_{zone.id}", f"a zone of the chip {chip.id}"
        )
        if zone_id is None:
            return
        if members := dict.fromkeys(leds[each] for each in zone.members if each in leds):
            yield Zone(
                id=zone_id, name=f"{chip.name} {zone.name}", leds=tuple(members), ring=zone.ring
            )


def read_leds(  # noqa: PLR0913, PLR0917
    section: Section,
    chip: ChipLayout,
    settings: Settings,
    board: Board | None,
    ceilings: Mapping[str, float],
    ids: Ids,
) -> tuple[tuple[Led, ...], dict[str, Led]]:
    """Build a chip's LEDs from its board or grid and from its own `leds` list.

    Return all the LEDs, and a mapping from each id within the board or grid to its LED.
    """
    model = settings.model
    correction = section.get("correction", read_correction, board.correction if board else {})
    make_led = partial(_build_led, chip, model, correction, ceilings)
    tint = section.get("tint", read_tint, None)
    listed = section.section("leds")
    default_to_outputs = all(map(has_no_outputs, listed.nodes.values()))
    generated = _generate_entries(section, settings, board, default_to_outputs=default_to_outputs)
    generated_ids = {f"{chip.id}_{entry.id}" for entry in generated}
    named = list(read_listed_leds(listed, model, ids, generated_ids))
    overrides = {each.id: each for each in named if each.id in generated_ids and not each.outputs}
    named = [each for each in named if each.id not in overrides]
    report_shared_outputs(section, named)
    report_shared_outputs(section, [] if board else generated)  # `read_board` checks a board.
    _report_unused_outputs(section, settings, [*named, *generated])

    # An LED that the user names takes the place of the board's LED on the same outputs.
    by_output = {output: entry for entry in named for output in entry.outputs.values()}
    leds: dict[str, Led] = {}
    by_board_id = {}
    for entry in generated:
        if replacement := next(filter(None, map(by_output.get, entry.outputs.values())), None):
            led = make_led(_inherit_appearance(entry, replacement), generated=False)
            by_board_id[entry.id] = leds.setdefault(replacement.id, led)
            continue
        led_id = section.attempt(
            ids.reserve, f"{chip.id}_{entry.id}", f"an LED of the chip {chip.id}"
        )
        if led_id is None:
            break
        is_named = led_id in overrides
        own = _apply_override(entry, overrides.pop(led_id)) if is_named else entry
        leds[led_id] = make_led(own._replace(id=led_id), generated=not is_named)
        by_board_id[entry.id] = leds[led_id]
    for entry in overrides.values():
        section.document.report(entry.line, f"LED {entry.id}: another LED has taken its outputs")
    for entry in named:
        leds.setdefault(entry.id, make_led(entry, generated=False))
    for led in leds.values():
        led.tint = (led.tint or tint) if led.color_mode == ColorMode.BRIGHTNESS else None
    return tuple(leds.values()), by_board_id


def read_ceilings(section: Section, settings: Settings, board: Board | None) -> dict[str, float]:
    """Return the fraction of full PWM that each output may reach, unless its LED sets its own.

    The chip's `ceiling` key applies if it is given. Otherwise the limit is the lower of the board's
    and the one that keeps the output within its rated current.
    """
    outputs = settings.model.outputs
    if (chip_ceiling := section.get("ceiling", read_ceiling, None)) is not None:
        return dict.fromkeys(outputs, chip_ceiling)
    board_ceilings = board.ceilings if board else {}
    default = settings.default_ceiling
    return {output: min(board_ceilings.get(output, 1.0), default) for output in outputs}


def compute_highest_levels(chip: ChipLayout, model: Model, ceilings: Mapping[str, float]) -> bytes:
    """Return the highest value allowed in each of a chip's PWM registers.

    The limit is the `ceiling` of the output's LED or, if it has no LED, its entry in `ceilings`.
    """
    led_ceilings = {output: led.profile.ceiling for led in chip.leds for output in led.outputs}
    highest = bytearray(model.size)
    for output, ceiling in {**ceilings, **led_ceilings}.items():
        highest[model.outputs[output]] = highest_level(ceiling)
    return bytes(highest)


def _inherit_appearance(generated: LedEntry, own: LedEntry) -> LedEntry:
    """Return the user's LED entry, with a missing position or tint taken from `generated`.

    `generated` is the board's, grid's or default LED that the user's entry replaces.
    """
    return own._replace(
        position=own.position or generated.position,
        tint=own.tint or generated.tint,
        drawn_at=None if own.position else generated.drawn_at,
    )


def _apply_override(generated: LedEntry, own: LedEntry) -> LedEntry:
    """Return a board's, grid's or default LED, changed by the user's entry of the same id.

    The user's entry names no outputs, so the LED keeps its own.
    """
    return _inherit_appearance(generated, own)._replace(
        name=own.name or generated.name,
        outputs=generated.outputs,
        correction=own.correction or generated.correction,
    )


def _generate_entries(
    section: Section, settings: Settings, board: Board | None, *, default_to_outputs: bool
) -> list[LedEntry]:
    """Return the LEDs of the chip's grid or board.

    A chip with neither gets one LED for each output if `default_to_outputs`, and else none.
    """
    model = settings.model
    if section.node("grid").value:
        if board:
            section.report("give board or grid, not both", "grid")
        return read_grid_leds(section.section("grid"), model)
    if board and not board.is_compatible(model):
        section.report(
            describe_model_mismatch(str(section.node("board").value), board, model), "board"
        )
        return []
    if board:
        # The LEDs' ceilings are already in `board.ceilings`, which the chip's `ceiling` overrides.
        line = section.node("board").line
        return [entry._replace(line=line, ceiling=None) for entry in board.leds]
    return make_led_per_output(settings.outputs, section.line) if default_to_outputs else []


def _report_unused_outputs(section: Section, settings: Settings, entries: list[LedEntry]) -> None:
    """Report the first LED that is on an output which the chip's settings disable."""
    in_use = settings.outputs
    for entry in entries:
        if unused := [name for name in entry.outputs.values() if name not in in_use]:
            message = f"LED {entry.id}: the chip's settings leave {unused[0]} without current"
            section.document.report(entry.line, message)
            return


def _build_led(  # noqa: PLR0913
    chip: ChipLayout,
    model: Model,
    correction: Mapping[str, float],
    ceilings: Mapping[str, float],
    entry: LedEntry,
    *,
    generated: bool,
) -> Led:
    """Build an LED from its entry, with the chip's white balance and PWM limits as defaults."""
    correction = {**correction, **(entry.correction or {})}
    gains = tuple(correction.get(channel, 1.0) for channel in entry.outputs)
    ceiling = entry.ceiling
    if ceiling is None:
        ceiling = min((ceilings[output] for output in entry.outputs.values()), default=1.0)
    first = min((model.order[output] for output in entry.outputs.values()), default=0)
    row, column = divmod(first, model.columns)
    return Led(
        id=entry.id,
        name=entry.name,
        chip=chip.id,
        profile=profile(tuple(entry.outputs), gains, chip.gamma, ceiling),
        outputs=tuple(entry.outputs.values()),
        places=tuple(model.outputs[output] for output in entry.outputs.values()),
        position=entry.position or (column, row),
        generated=generated,
        tint=entry.tint,
        drawn_at=entry.drawn_at,
    )
