"""The checks of `verify`. Nothing can be read from this chip, so a user has to watch the LEDs."""

from collections.abc import Iterator

from ..._lights.model.breath import Times
from ..shared.driver import AnyFrame
from ..shared.trials import (
    USE_SOFTWARE,
    Check,
    ChipUnderTest,
    Verdict,
    check_write_only_chip,
    make_check,
)
from .restarts import DRIFT
from .timing import OneShot, OneShotGroup

_BREATH = Times(1.04, 0, 1.04, 0.52)
_LONG_FLASH = Times(0.0001, 8.32, 0.0001, 0.26)
_REACTION_TIME = 0.4


def verify(chip: ChipUnderTest) -> Iterator[Check]:
    """Check the outputs and the breathing engine, by asking the user what the LEDs do."""
    yield from check_write_only_chip(chip)
    outputs = list(chip.port.outputs)
    if not outputs:
        return
    output = outputs[0]
    yield chip.ask_user(
        "engine_breathes",
        [_breathing_frame(chip, output, _BREATH)],
        f"Does the LED at {output} breathe, about every 2.6 seconds?",
        USE_SOFTWARE,
    )
    yield chip.ask_user(
        "holds_at_the_peak",
        [_breathing_frame(chip, output, _BREATH, stop_lit=True)],
        f"Did the LED at {output} rise once, and stay lit?",
        USE_SOFTWARE,
    )
    yield _check_clock(chip, output)
    yield _check_restart(chip, output)
    yield Check(
        "writes_need_no_increment", Verdict.NOT_TRIED, "the bridge writes one register at a time"
    )
    yield Check("ramp_follows_gamma_table", Verdict.NOT_TRIED, "it needs a light meter")


def _breathing_frame(
    chip: ChipUnderTest, output: str, times: Times, *, stop_lit: bool | None = None
) -> AnyFrame:
    """Return a frame in which one output breathes in hardware."""
    group = OneShotGroup(times=(times,) * 3, stop_lit=stop_lit)
    number = chip.driver.settings.model.outputs[output] // 3
    program = OneShot(object(), tuple(group if each == number else None for each in (0, 1)))
    return chip.blank._replace(pwm=chip.pwm(output), program=program)


def _check_clock(chip: ChipUnderTest, output: str) -> Check:
    """Check the chip's clock speed: light an LED, and have the user say when it goes dark."""
    began = chip.port.clock.monotonic()
    check = chip.ask_user(
        "engine_clock",
        [_breathing_frame(chip, output, _LONG_FLASH, stop_lit=False)],
        f"The LED at {output} is lit for about 8 seconds. Answer yes the moment that it goes dark",
        f"it does not hold at the end of a cycle: {USE_SOFTWARE}",
    )
    if check.result != Verdict.HOLDS:
        return check
    took = chip.port.clock.monotonic() - began
    expected = _LONG_FLASH.hold
    detail = f"{took:.1f} s for {expected:g} s"
    near = expected / (1 + DRIFT) <= took <= expected / (1 - DRIFT) + _REACTION_TIME
    return make_check(check.name, near, detail, f"{detail}: unless you were late, {USE_SOFTWARE}")


def _check_restart(chip: ChipUnderTest, output: str) -> Check:
    """Check that writing the time update register restarts a breath with unchanged times.

    On a chip that restarts only for new times, the LED would stay in its long rest.
    """
    if chip.ask and chip.taken:
        chip.driver.show(_breathing_frame(chip, output, _BREATH._replace(rest=31.2)))
        chip.port.clock.sleep(1.5 * sum(_BREATH[:3]))
    return chip.ask_user(
        "update_restarts_every_group",
        [_breathing_frame(chip, output, _BREATH._replace(rest=31.2))],
        f"Does the LED at {output} breathe a second time, just now?",
        f"counted breaths may be off by one: {USE_SOFTWARE}",
    )
