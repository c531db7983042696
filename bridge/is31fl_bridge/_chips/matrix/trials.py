"""The trials of `verify`: the lock and the fault registers here, and then the engine."""

from collections.abc import Generator, Iterator

from ..._util.errors import BusError
from ..shared.paging import COMMAND, LOCK, UNLOCKED
from ..shared.trials import (
    BLIND,
    HOLDS,
    NOT_TRIED,
    Bench,
    Check,
    faults_can_be_read,
    judged,
    not_taken_over,
    outputs_light,
)
from .engine_trials import EngineTrials
from .identity import MemoryGuard
from .registers import BIT_TABLE, CONTROL_PAGE, INTERRUPT_MASK, INTERRUPTS, OPEN, PWM_PAGE, STATUS
from .settings import MatrixSettings

_LOCK_WAIT, _BUSY_WRITES = 3.0, 50
_NEVER_TRIED = {
    "ramp_follows_gamma_table": "it needs a light meter",
    "pull_resistors_match": "it needs an ohmmeter",
    "only_driven_dots_are_tested": "the bridge drives every dot for the test",
    "fast_frequency_needs_a_rest": "the bridge never uses a rest of 0 there",
    "update_leaves_breath_running": "the bridge writes a time update only to start a breath",
    "leaves_test_mode_by_00h": "entering test mode can change the chip for good",
}


def verify(bench: Bench) -> Iterator[Check]:
    bus, address, _, _, clock = bench.port
    settings = bench.driver.settings
    assert isinstance(settings, MatrixSettings)  # noqa: S101  # for the type checker
    found = _read(bench, LOCK)
    yield Check("answers", HOLDS, f"its write lock reads {found:02X}h")
    memory = MemoryGuard(bus, address, clock).is_memory()
    yield judged(
        "unlike_a_memory",
        not memory,
        "unused registers read 00h, and it stores no page select",
        "it reads like an EEPROM: check the address, or set `eeprom_guard: false` if you are sure",
    )
    if memory and settings.eeprom_guard:
        return
    try:
        lock_checks = list(_lock(bench))
    finally:
        bus.write(address, LOCK, bytes([UNLOCKED if found == UNLOCKED else 0]))
    yield from lock_checks

    # The bridge and the library leave the lock open, and a reset closes it.
    is_marker = all(check.result == HOLDS for check in lock_checks)
    if bench.take_over(is_blank=is_marker and found != UNLOCKED):
        yield _reset(bench)
        outputs = yield from _faults(bench)
        yield from outputs_light(bench, outputs)
        yield from EngineTrials(bench, settings, outputs or list(settings.model.outputs)).run()
    else:
        yield from not_taken_over("self_test", "engine")
    yield from (Check(name, NOT_TRIED, why) for name, why in _NEVER_TRIED.items())


def _read(bench: Bench, register: int) -> int:
    return bench.port.bus.read(bench.port.address, register, 1)[0]


def _unlock(bench: Bench) -> None:
    bench.port.bus.write(bench.port.address, LOCK, bytes([UNLOCKED]))


def _select(bench: Bench, page: int) -> None:
    _unlock(bench)
    bench.port.bus.write(bench.port.address, COMMAND, bytes([page]))
    bench.driver.forget()


def _is_open(bench: Bench) -> bool:
    return _read(bench, LOCK) == UNLOCKED


def _lock(bench: Bench) -> Iterator[Check]:
    _select(bench, PWM_PAGE)
    yield judged("select_closes_lock", not _is_open(bench), "it reads as closed", BLIND)
    _unlock(bench)
    _read(bench, STATUS)
    reads_back = _is_open(bench) and _is_open(bench)
    yield judged("lock_reads_back", reads_back, "it reads C5h while open", BLIND)
    if reads_back:
        bench.port.clock.sleep(_LOCK_WAIT)
        yield judged("lock_stays_open", _is_open(bench), f"for {_LOCK_WAIT:g} s", BLIND)
        _unlock(bench)
        for _ in range(_BUSY_WRITES):  # of the one register that no light depends on
            bench.port.bus.write(bench.port.address, INTERRUPT_MASK, INTERRUPTS)
        yield judged("lock_outlives_writes", _is_open(bench), f"{_BUSY_WRITES} of them", BLIND)


def _reset(bench: Bench) -> Check:
    """With the traffic of a busy second before it."""
    _select(bench, PWM_PAGE)
    _unlock(bench)
    for data in (bench.blank.pwm, *[b"\0"] * _BUSY_WRITES):
        bench.port.bus.write(bench.port.address, 0, data)
    outlived = _is_open(bench)
    try:
        bench.driver.reset()
    except BusError:
        return Check("only_a_reset_closes_lock", NOT_TRIED, "it refuses the read that resets it")
    holds = outlived and not _is_open(bench)
    return judged("only_a_reset_closes_lock", holds, "writes leave it open", BLIND)


def _faults(bench: Bench) -> Generator[Check, None, list[str]]:
    """Returns the outputs that have a working LED, as far as is known."""
    working = yield from faults_can_be_read(bench)
    if working is None:
        return list(bench.port.outputs)

    _select(bench, CONTROL_PAGE)
    singly = bytes(_read(bench, OPEN + at) for at in range(2 * BIT_TABLE))
    if len(set(singly)) == 1:
        yield Check("reads_increment", NOT_TRIED, "it takes an open or shorted output to tell")
    else:
        same = bench.port.bus.read(bench.port.address, OPEN, len(singly)) == singly
        harmless = "no harm: the bridge reads one register at a time"
        yield judged("reads_increment", same, "a burst reads as single reads do", harmless)
    return working
