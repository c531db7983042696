"""The checks of `verify` for the IS31FL3235 family."""

from collections.abc import Iterator

from ..shared.trials import Check, ChipUnderTest, Verdict, check_write_only_chip, make_check
from .identity import EEPROM_ADDRESS, answers_reads
from .settings import Settings3235


def verify(chip: ChipUnderTest) -> Iterator[Check]:
    """Check that the device is not an EEPROM, that it answers, and that its outputs light."""
    port = chip.port
    settings: Settings3235 = chip.driver.settings
    if port.address == EEPROM_ADDRESS:
        is_memory = answers_reads(port.bus, port.address, port.clock)
        yield make_check(
            "unlike_a_memory",
            not is_memory,
            "it answers no read",
            "it answers a read, as an EEPROM does: set `eeprom_guard: false` if you are sure",
        )
        if is_memory and settings.eeprom_guard:
            yield Check("answers", Verdict.HOLDS, "it answers a read")
            return
    yield from check_write_only_chip(chip)
