"""Dialects: ways in which a real chip may differ from the simulator. docs/health.md lists them."""

from typing import Any, NamedTuple

from .._util.errors import InputError
from .._validate.hints import suggest
from .._validate.values import quote
from .chip import SimulatedChip
from .matrix import VARIANTS

_MATRIX = tuple(VARIANTS)
_3196 = ("IS31FL3196A",)
_3731 = ("IS31FL3731",)
_3741 = ("IS31FL3741", "IS31FL3741A")
_WITH_ENGINE = (*_MATRIX, *_3196, *_3731)
_WITH_SELF_TEST = (*_MATRIX, *_3741)


class Dialect(NamedTuple):
    """One such difference: the models that may have it, and the chip attributes that it sets."""

    models: tuple[str, ...]
    attributes: dict[str, Any]


DIALECTS = {
    "slow_clock": Dialect(_WITH_ENGINE, {"oscillator": 0.92}),
    "slightly_slow_clock": Dialect(_WITH_ENGINE, {"oscillator": 0.97}),
    "fast_clock": Dialect(_WITH_ENGINE, {"oscillator": 1.08}),
    "wild_clock": Dialect(_WITH_ENGINE, {"oscillator": 0.75}),
    "linear_ramp": Dialect(_WITH_ENGINE, {"linear_ramp": True}),
    "no_engine": Dialect(_MATRIX, {"has_engine": False}),
    "pwm_scales_breath": Dialect(_MATRIX, {"pwm_scales_breath": True}),
    "slots_restart_alone": Dialect(_MATRIX, {"slots_restart_alone": True}),
    "modes_wait_for_restart": Dialect(_MATRIX, {"modes_wait_for_restart": True}),
    "update_restarts": Dialect(_MATRIX, {}),  # The simulator allows no update during a breath.
    "no_finish_flag": Dialect(_MATRIX, {"raises_finish_flag": False}),
    "lock_reads_closed": Dialect(_MATRIX, {"lock_reads": 0x00}),
    "lock_reads_open": Dialect(_MATRIX, {"lock_reads": 0xC5}),
    "traffic_closes_lock": Dialect(_MATRIX, {"traffic_closes_lock": True}),
    "much_traffic_closes_lock": Dialect(_MATRIX, {"lock_writes": 8}),
    "lock_closes_at_once": Dialect(_MATRIX, {"lock_seconds": 0.02}),
    "lock_closes_in_a_second": Dialect(_MATRIX, {"lock_seconds": 0.7}),
    "lock_closes_in_seconds": Dialect(_MATRIX, {"lock_seconds": 2.5}),
    "lock_closes_late": Dialect(_MATRIX, {"lock_seconds": 20}),
    "unused_read_ff": Dialect((*_MATRIX, *_3731), {"unused_reads": 0xFF}),
    "unused_read_noise": Dialect(_3731, {"unused_read_noise": True}),
    "unused_refuse_reads": Dialect((*_MATRIX, *_3731), {"unused_reads": None}),
    "registers_read_back": Dialect(_MATRIX, {"registers_read_back": True}),
    "reads_do_not_increment": Dialect(_MATRIX, {"reads_increment": False}),
    "refuses_fault_read": Dialect(_WITH_SELF_TEST, {"refuses_fault_read": True}),
    "faults_read_ff": Dialect(_WITH_SELF_TEST, {"faults_read": 0xFF}),
    "tests_undriven_dots": Dialect(_WITH_SELF_TEST, {"tests_undriven_dots": True}),
    "needs_no_rest": Dialect(("IS31FL3736A",), {"needs_rest_when_fast": False}),
    "refuses_gaps": Dialect(
        ("IS31FL3736A", "IS31FL3736", "IS31FL3737", "IS31FL3737B"), {"refuses_gaps": True}
    ),
    "stays_in_test_mode": Dialect(("IS31FL3733",), {"stays_in_test_mode": True}),
    "writes_increment": Dialect(_3196, {"writes_increment": True}),
    "groups_restart_alone": Dialect(_3196, {"groups_restart_alone": True}),
    "runs_without_update": Dialect(_3196, {"runs_without_update": True}),
    "holds_from_next_cycle": Dialect(_3196, {"holds_from_next_cycle": True}),
    "has_frequency_register": Dialect(
        ("IS31FL3235", "IS31FL3236", "IS31FL3741"), {"plain_has_frequency": True}
    ),
    "answers_reads": Dialect(("SN3218", "IS31FL3218"), {"answers_reads": True}),
    "functions_read_zero": Dialect((*_3731, *_3741), {"functions_read_back": False}),
    "frames_do_not_fade": Dialect(_3731, {"fades_between_frames": False}),
    "mode_write_restarts": Dialect(_3731, {"mode_write_restarts": True}),
    "other_identity": Dialect(_3741, {"identity": 0x00}),
}


def dialects_of(model: str) -> list[str]:
    """Return the names of the quirks (dialects) that can be simulated for a model."""
    return [name for name, dialect in DIALECTS.items() if model in dialect.models]


def find_dialect(model: str, name: object) -> Dialect:
    """Return a model's simulated quirk by name, or raise `InputError` with a suggestion."""
    known = dialects_of(model)
    if name not in known:
        raise InputError(f"an {model} has no dialect {quote(name)}{suggest(str(name), known)}")
    return DIALECTS[str(name)]


def apply_dialect(chip: SimulatedChip, dialect: Dialect) -> None:
    """Give a simulated chip a quirk, by setting the attributes that the dialect lists."""
    for name, value in dialect.attributes.items():
        getattr(chip, name)  # This raises for a misspelt name, which would otherwise test nothing.
        setattr(chip, name, value)
