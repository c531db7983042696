"""The checks of `verify` for the IS31FL3741 family."""

from collections.abc import Iterator

from ..shared.paging import unlock_and_select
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
from .identity import has_chip_id
from .registers import CONFIG, FUNCTION_PAGE, GCC, PWM_PAGES
from .settings import Settings3741


def verify(chip: ChipUnderTest) -> Iterator[Check]:
    """Check the device's ID, that registers read back and reset, its self-test and its LEDs."""
    settings: Settings3741 = chip.driver.settings
    id_matches = has_chip_id(chip.port.bus, chip.port.address)
    yield Check("answers", Verdict.HOLDS, "it answers a read")
    yield make_check(
        "identity",
        id_matches,
        "its ID register holds its address",
        "its ID does not match: check the address, or set `address_guard: false` if you are sure",
    )
    if not id_matches and settings.address_guard:
        return
    # A page that reads all zeros might be unreadable, but a reset chip's pulls read 55h.
    config, current, pulls = (_read_function(chip, CONFIG + offset) for offset in range(3))
    if not chip.take_over(is_blank=not (config or current) and bool(pulls)):
        yield from skipped_checks("functions_read_back", "self_test")
        return
    reads_back = _read_function(chip, GCC) == chip.blank.drive
    yield make_check(
        "functions_read_back", reads_back, "so a power loss shows", POWER_LOSS_UNNOTICED
    )
    chip.driver.reset()
    yield make_check(
        "reset_clears_current", not _read_function(chip, GCC), "it reads 00h", POWER_LOSS_UNNOTICED
    )
    outputs = yield from check_self_test(chip)
    yield from check_outputs_light(chip, outputs or list(chip.port.outputs))


def _read_function(chip: ChipUnderTest, register: int) -> int:
    """Read a register of the function page, bypassing the driver."""
    chip.driver.forget()
    unlock_and_select(chip.write, FUNCTION_PAGE)
    value = chip.read(register)
    unlock_and_select(chip.write, PWM_PAGES[0])
    return value
