"""The trials of `verify`."""

from collections.abc import Iterator

from ..shared.trials import HOLDS, Bench, Check, judged, write_only_basics
from .identity import AMONG_MEMORIES, answers_reads
from .settings import Settings3235


def verify(bench: Bench) -> Iterator[Check]:
    bus, address, _, _, clock = bench.port
    settings = bench.driver.settings
    assert isinstance(settings, Settings3235)  # noqa: S101  # for the type checker
    if address == AMONG_MEMORIES:
        memory = answers_reads(bus, address, clock)
        yield judged(
            "unlike_a_memory",
            not memory,
            "it answers no read",
            "it answers a read, as an EEPROM does: set `eeprom_guard: false` if you are sure",
        )
        if memory and settings.eeprom_guard:
            yield Check("answers", HOLDS, "it gives data")
            return
    yield from write_only_basics(bench)
