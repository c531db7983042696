"""The trials of `verify`."""

from collections.abc import Iterator
from itertools import pairwise

from ..._lights.model.breath import Times
from ..._lights.render.placement import FLAG_TOLERANCE
from ..shared.trials import (
    BLIND,
    DIFFERS,
    HOLDS,
    NOT_TRIED,
    USE_SOFTWARE,
    Bench,
    Check,
    judged,
    not_taken_over,
    outputs_light,
)
from . import registers as at
from .identity import NeighbourGuard
from .settings import Settings3731
from .timing import Play, frame_times

_TIMES = frame_times(Times(0.416, 0.22, 0.416, 0.224))
_TIMED_CYCLES, _POLL = 4, 0.01
_NEVER_TRIED = {
    "ramp_follows_gamma_table": "it needs a light meter",
    "deghosting_works": "set `deghost: true`, and look at the unlit LEDs in the dark",
}


def verify(bench: Bench) -> Iterator[Check]:
    settings = bench.driver.settings
    assert isinstance(settings, Settings3731)  # noqa: S101  # for the type checker
    if was_dark := bench.driver.sdb_is_low():
        bench.before_taking_over()
        bench.driver.raise_sdb()  # or it would not answer
    other = NeighbourGuard(bench.port.bus, bench.port.address).neighbour()
    unlike = judged(
        "unlike_a_neighbour",
        not other,
        "it answers like no multiplexer and no pressure sensor",
        f"it answers like {other}: check the address, or set `address_guard: false`",
    )
    if other and settings.address_guard:
        yield unlike
        return
    running = _read_function(bench, at.SHUTDOWN)
    yield Check("answers", HOLDS, f"its shutdown register reads {running:02X}h")
    yield unlike
    reads_back = _reads_back(bench)
    refused = settings.address_guard and not (reads_back or _is_the_board(bench, settings))
    if_not = f"check the address, or set `address_guard: false`: then {BLIND}" if refused else BLIND
    yield judged("functions_read_back", reads_back, "so a power loss shows", if_not)
    if refused:
        return
    if bench.take_over(is_blank=reads_back and not (running or was_dark)):
        outputs = list(bench.port.outputs)
        yield from outputs_light(bench, outputs)
        if reads_back:
            yield _engine_clock(bench)
        yield bench.look(
            "engine_breathes",
            [bench.blank._replace(pwm=bench.pwm(*outputs[:1]), program=Play(object(), _TIMES))],
            f"Does the LED at {''.join(outputs[:1])} fade in and out, again and again?",
            USE_SOFTWARE,
        )
    else:
        yield from not_taken_over("engine")
    yield from (Check(name, NOT_TRIED, why) for name, why in _NEVER_TRIED.items())


def _is_the_board(bench: Bench, settings: Settings3731) -> bool:
    """Return whether the driver would light a device that keeps no marker."""
    if not settings.at_board_address:
        return False
    port = bench.port
    port.bus.write(port.address, at.COMMAND, bytes([at.FUNCTION_PAGE]))
    return not NeighbourGuard(port.bus, port.address).neighbour_without_marker()


def _read_function(bench: Bench, register: int) -> int:
    bus, address = bench.port.bus, bench.port.address
    bus.write(address, at.COMMAND, bytes([at.FUNCTION_PAGE]))
    value = bus.read(address, register, 1)[0]
    bus.write(address, at.COMMAND, bytes([at.STILL_FRAME]))
    return value


def _reads_back(bench: Bench) -> bool:
    bus, address = bench.port.bus, bench.port.address
    found, heard = _read_function(bench, at.AUDIO_RATE), []
    for value in (found ^ 0x55, found):
        bus.write(address, at.COMMAND, bytes([at.FUNCTION_PAGE]))
        bus.write(address, at.AUDIO_RATE, bytes([value]))
        heard.append(_read_function(bench, at.AUDIO_RATE) == value)
    return all(heard)


def _engine_clock(bench: Bench) -> Check:
    """Plays dark frames, and times their changes by the frame state register."""
    clock, period = bench.port.clock, sum(_TIMES)
    bench.driver.show(bench.blank._replace(program=Play(object(), _TIMES)))
    ends, seen = clock.monotonic() + _TIMED_CYCLES * period, []
    while (now := clock.monotonic()) < ends:
        seen.append((now, _read_function(bench, at.FRAME_STATE) & 0x07))
        clock.sleep(_POLL)
    bench.driver.show(bench.blank)
    changes = [now for (_, old), (now, new) in pairwise(seen) if old != new]
    if len(changes) < 2:
        return Check("engine_clock", DIFFERS, f"the frames do not play: {USE_SOFTWARE}")
    share = (changes[-1] - changes[0]) / (len(changes) - 1) / period
    took = f"a cycle takes {share:.0%} of its time"
    return judged("engine_clock", abs(share - 1) <= FLAG_TOLERANCE, took, f"{took}: {USE_SOFTWARE}")
