"""Tells these chips from their neighbours, as far as that goes for chips that cannot be read."""

from collections.abc import Iterator
from contextlib import suppress

from ..._bus import Bus
from ..._clock import SYSTEM_CLOCK, Clock
from ..._errors import BusError
from ..shared.family import Sighting
from ..shared.trials import HOLDS, Bench, Check, judged, write_only_basics
from ..shared.write_only import knock
from .settings import Settings3235

AMONG_MEMORIES = 0x54
_OLED_ADDRESSES = (0x3C, 0x3D)
_READ_TRIES, _WRITE_CYCLE = 3, 0.006  # a memory answers nothing while it stores a write


def answers_reads(bus: Bus, address: int, clock: Clock = SYSTEM_CLOCK) -> bool:
    """A memory does, and an SN3218 does not."""
    for attempt in range(_READ_TRIES):
        clock.sleep(_WRITE_CYCLE * bool(attempt))
        with suppress(BusError):
            bus.read(address, 0, 1)
            return True
    return False


def recognise(bus: Bus, address: int) -> Sighting:
    if address == AMONG_MEMORIES and answers_reads(bus, address):
        return Sighting(answers=True)  # and gets no empty write, which corrupts some memories
    note = "or an OLED display, which answers the same" if address in _OLED_ADDRESSES else ""
    return knock(bus, address)._replace(note=note)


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
