"""The checks of `verify` for the IS31FL3731."""

from collections.abc import Iterator
from itertools import pairwise

from ..._lights.model.breath import Times
from ..._lights.render.placement import FLAG_TOLERANCE
from ..shared.trials import (
    POWER_LOSS_UNNOTICED,
    USE_SOFTWARE,
    Check,
    ChipUnderTest,
    Verdict,
    check_outputs_light,
    make_check,
    skipped_checks,
)
from . import registers as reg
from .identity import NeighbourGuard
from .settings import Settings3731
from .timing import FrameBreath, frame_times

_TIMES = frame_times(Times(0.416, 0.22, 0.416, 0.224))
_TIMED_CYCLES = 4
_POLL = 0.01
_NEVER_TRIED = {
    "ramp_follows_gamma_table": "it needs a light meter",
    "deghosting_works": "set `deghost: true`, and look at the unlit LEDs in the dark",
}


def verify(chip: ChipUnderTest) -> Iterator[Check]:
    """Check that the device is a 3731, that it reads back, and that LEDs light and breathe."""
    settings: Settings3731 = chip.driver.settings
    if was_dark := chip.driver.sdb_is_low():
        chip.before_taking_over()
        chip.driver.raise_sdb()  # The chip does not answer while SDB is low.
    other = NeighbourGuard(chip.port.bus, chip.port.address).neighbour()
    identity = make_check(
        "unlike_a_neighbour",
        not other,
        "it answers like no multiplexer and no pressure sensor",
        f"it answers like {other}: check the address, or set `address_guard: false`",
    )
    if other and settings.address_guard:
        yield identity
        return
    running = _read_function(chip, reg.SHUTDOWN)
    yield Check("answers", Verdict.HOLDS, f"its shutdown register reads {running:02X}h")
    yield identity
    reads_back = _reads_back(chip)
    rejected = settings.address_guard and not (reads_back or _is_known_board(chip, settings))
    if_not = (
        f"check the address, or set `address_guard: false`: then {POWER_LOSS_UNNOTICED}"
        if rejected
        else POWER_LOSS_UNNOTICED
    )
    yield make_check("functions_read_back", reads_back, "so a power loss shows", if_not)
    if rejected:
        return
    if chip.take_over(is_blank=reads_back and not (running or was_dark)):
        outputs = list(chip.port.outputs)
        yield from check_outputs_light(chip, outputs)
        if reads_back:
            yield _check_clock(chip)
        yield chip.ask_user(
            "engine_breathes",
            [
                chip.blank._replace(
                    pwm=chip.pwm(*outputs[:1]), program=FrameBreath(object(), _TIMES)
                )
            ],
            f"Does the LED at {''.join(outputs[:1])} fade in and out, again and again?",
            USE_SOFTWARE,
        )
    else:
        yield from skipped_checks("engine")
    yield from (Check(name, Verdict.NOT_TRIED, reason) for name, reason in _NEVER_TRIED.items())


def _is_known_board(chip: ChipUnderTest, settings: Settings3731) -> bool:
    """Return whether the device is at a configured board's own address, and is no other device.

    The driver uses such a device even if its registers do not read back.
    """
    if not settings.at_board_address:
        return False
    chip.write(reg.COMMAND, bytes([reg.FUNCTION_PAGE]))
    return not NeighbourGuard(chip.port.bus, chip.port.address).neighbour_without_marker()


def _read_function(chip: ChipUnderTest, register: int) -> int:
    """Read a register of the function page, and then select the first frame's page again."""
    chip.write(reg.COMMAND, bytes([reg.FUNCTION_PAGE]))
    value = chip.read(register)
    chip.write(reg.COMMAND, bytes([reg.STILL_FRAME]))
    return value


def _reads_back(chip: ChipUnderTest) -> bool:
    """Return whether the register that reveals a power loss reads back, and restore its value."""
    original = _read_function(chip, reg.AUDIO_RATE)
    matches = []
    for value in (original ^ 0x55, original):
        chip.write(reg.COMMAND, bytes([reg.FUNCTION_PAGE]))
        chip.write(reg.AUDIO_RATE, bytes([value]))
        matches.append(_read_function(chip, reg.AUDIO_RATE) == value)
    return all(matches)


def _check_clock(chip: ChipUnderTest) -> Check:
    """Measure the engine's speed, by playing dark frames and polling the frame state register."""
    clock = chip.port.clock
    period = sum(_TIMES)
    chip.driver.show(chip.blank._replace(program=FrameBreath(object(), _TIMES)))
    ends = clock.monotonic() + _TIMED_CYCLES * period
    samples = []
    while (now := clock.monotonic()) < ends:
        samples.append((now, _read_function(chip, reg.FRAME_STATE) & 0x07))
        clock.sleep(_POLL)
    chip.driver.show(chip.blank)
    changes = [now for (_, old), (now, new) in pairwise(samples) if old != new]
    if len(changes) < 2:
        return Check("engine_clock", Verdict.DIFFERS, f"the frames do not play: {USE_SOFTWARE}")
    share = (changes[-1] - changes[0]) / (len(changes) - 1) / period
    took = f"a cycle takes {share:.0%} of its time"
    return make_check(
        "engine_clock", abs(share - 1) <= FLAG_TOLERANCE, took, f"{took}: {USE_SOFTWARE}"
    )
