"""The checks of `verify` for the matrix family. Those of the engine are in `engine_trials`."""

from collections.abc import Generator, Iterator

from ..._util.errors import BusError
from ..shared.paging import LOCK, UNLOCKED, unlock_and_select
from ..shared.trials import (
    POWER_LOSS_UNNOTICED,
    Check,
    ChipUnderTest,
    Verdict,
    check_outputs_light,
    check_self_test,
    make_check,
    skipped_checks,
)
from .engine_trials import EngineTrials
from .identity import MemoryGuard
from .registers import BIT_TABLE, CONTROL_PAGE, INTERRUPT_MASK, INTERRUPTS, OPEN, PWM_PAGE, STATUS
from .settings import MatrixSettings

_LOCK_WAIT = 3.0
_BUSY_WRITES = 50
_NEVER_TRIED = {
    "ramp_follows_gamma_table": "it needs a light meter",
    "pull_resistors_match": "it needs an ohmmeter",
    "only_driven_dots_are_tested": "the bridge drives every dot for the test",
    "fast_frequency_needs_a_rest": "the bridge never uses a rest of 0 there",
    "update_leaves_breath_running": "the bridge writes a time update only to start a breath",
    "leaves_test_mode_by_00h": "entering test mode can change the chip for good",
}


def verify(chip: ChipUnderTest) -> Iterator[Check]:
    """Check the device's identity, its write lock, its self-test, its outputs and its engine."""
    settings: MatrixSettings = chip.driver.settings
    initial_lock = chip.read(LOCK)
    yield Check("answers", Verdict.HOLDS, f"its write lock reads {initial_lock:02X}h")
    is_memory = MemoryGuard(chip.port.bus, chip.port.address, chip.port.clock).is_memory()
    yield make_check(
        "unlike_a_memory",
        not is_memory,
        "unused registers read 00h, and it stores no page select",
        "it reads like an EEPROM: check the address, or set `eeprom_guard: false` if you are sure",
    )
    if is_memory and settings.eeprom_guard:
        return
    try:
        lock_checks = list(_check_lock(chip))
    finally:
        chip.write(LOCK, bytes([UNLOCKED if initial_lock == UNLOCKED else 0]))
    yield from lock_checks

    # The bridge and the library leave the lock open, and a reset closes it.
    is_marker = all(check.result == Verdict.HOLDS for check in lock_checks)
    if chip.take_over(is_blank=is_marker and initial_lock != UNLOCKED):
        yield _check_reset(chip)
        outputs = yield from _check_faults(chip)
        yield from check_outputs_light(chip, outputs)
        engine = EngineTrials(chip, settings, outputs or list(settings.model.outputs))
        yield from engine.check_by_flag()
        yield from engine.check_by_eye()
    else:
        yield from skipped_checks("self_test", "engine")
    yield from (Check(name, Verdict.NOT_TRIED, reason) for name, reason in _NEVER_TRIED.items())


def _unlock(chip: ChipUnderTest) -> None:
    chip.write(LOCK, bytes([UNLOCKED]))


def _select(chip: ChipUnderTest, page: int) -> None:
    """Select a register page directly, and make the driver forget what it has written."""
    unlock_and_select(chip.write, page)
    chip.driver.forget()


def _is_unlocked(chip: ChipUnderTest) -> bool:
    """Return whether the write lock reads as open."""
    return chip.read(LOCK) == UNLOCKED


def _check_lock(chip: ChipUnderTest) -> Iterator[Check]:
    """Check that a page select closes the write lock, and that it otherwise stays open.

    The driver relies on this to detect a power loss.
    """
    _select(chip, PWM_PAGE)
    yield make_check(
        "select_closes_lock", not _is_unlocked(chip), "it reads as closed", POWER_LOSS_UNNOTICED
    )
    _unlock(chip)
    chip.read(STATUS)
    reads_back = _is_unlocked(chip) and _is_unlocked(chip)
    yield make_check("lock_reads_back", reads_back, "it reads C5h while open", POWER_LOSS_UNNOTICED)
    if reads_back:
        chip.port.clock.sleep(_LOCK_WAIT)
        yield make_check(
            "lock_stays_open", _is_unlocked(chip), f"for {_LOCK_WAIT:g} s", POWER_LOSS_UNNOTICED
        )
        _unlock(chip)
        # The interrupt mask is the only register that no light depends on.
        for _ in range(_BUSY_WRITES):
            chip.write(INTERRUPT_MASK, INTERRUPTS)
        yield make_check(
            "lock_outlives_writes",
            _is_unlocked(chip),
            f"{_BUSY_WRITES} writes",
            POWER_LOSS_UNNOTICED,
        )


def _check_reset(chip: ChipUnderTest) -> Check:
    """Check that many PWM writes leave the write lock open, and that a reset closes it."""
    _select(chip, PWM_PAGE)
    _unlock(chip)
    for data in (chip.blank.pwm, *[b"\0"] * _BUSY_WRITES):
        chip.write(0, data)
    stayed_open = _is_unlocked(chip)
    try:
        chip.driver.reset()
    except BusError:
        return Check(
            "only_a_reset_closes_lock", Verdict.NOT_TRIED, "it refuses the read that resets it"
        )
    holds = stayed_open and not _is_unlocked(chip)
    return make_check(
        "only_a_reset_closes_lock", holds, "writes leave it open", POWER_LOSS_UNNOTICED
    )


def _check_faults(chip: ChipUnderTest) -> Generator[Check, None, list[str]]:
    """Check the self-test and burst reads, and return the outputs with no known fault."""
    working = yield from check_self_test(chip)
    if working is None:
        return list(chip.port.outputs)

    _select(chip, CONTROL_PAGE)
    single_reads = bytes(chip.read(OPEN + offset) for offset in range(2 * BIT_TABLE))
    if len(set(single_reads)) == 1:
        yield Check("reads_increment", Verdict.NOT_TRIED, "it needs an open or shorted output")
    else:
        same = chip.port.bus.read(chip.port.address, OPEN, len(single_reads)) == single_reads
        harmless = "no harm: the bridge reads one register at a time"
        yield make_check("reads_increment", same, "a burst reads as single reads do", harmless)
    return working
