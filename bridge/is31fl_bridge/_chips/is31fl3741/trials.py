"""The trials of `verify`."""

from collections.abc import Iterator

from ..shared.paging import COMMAND, LOCK, UNLOCKED
from ..shared.trials import (
    BLIND,
    HOLDS,
    Bench,
    Check,
    faults_can_be_read,
    judged,
    not_taken_over,
    outputs_light,
)
from .identity import is_this_chip
from .registers import CONFIG, FUNCTION_PAGE, GCC, PWM_PAGES
from .settings import Settings3741


def verify(bench: Bench) -> Iterator[Check]:
    settings = bench.driver.settings
    assert isinstance(settings, Settings3741)  # noqa: S101  # for the type checker
    known = is_this_chip(bench.port.bus, bench.port.address)
    yield Check("answers", HOLDS, "it answers a read")
    yield judged(
        "identity",
        known,
        "its ID register holds its address",
        "its ID is another: check the address, or set `address_guard: false` if you are sure",
    )
    if not known and settings.address_guard:
        return
    # A page that reads all zeros might be one that cannot be read, but its pulls start at 55h.
    config, current, pulls = (_read_function(bench, CONFIG + offset) for offset in range(3))
    if not bench.take_over(is_blank=not (config or current) and bool(pulls)):
        yield from not_taken_over("functions_read_back", "self_test")
        return
    reads_back = _read_function(bench, GCC) == bench.blank.drive
    yield judged("functions_read_back", reads_back, "so a power loss shows", BLIND)
    bench.driver.reset()
    yield judged("reset_clears_current", not _read_function(bench, GCC), "it reads 00h", BLIND)
    outputs = yield from faults_can_be_read(bench)
    yield from outputs_light(bench, outputs or list(bench.port.outputs))


def _read_function(bench: Bench, register: int) -> int:
    bus, address = bench.port.bus, bench.port.address

    def select(page: int) -> None:
        bus.write(address, LOCK, bytes([UNLOCKED]))
        bus.write(address, COMMAND, bytes([page]))

    bench.driver.forget()
    select(FUNCTION_PAGE)
    value = bus.read(address, register, 1)[0]
    select(PWM_PAGES[0])
    return value
