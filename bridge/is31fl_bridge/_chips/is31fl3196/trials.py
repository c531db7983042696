"""The trials of `verify`. Nothing can be read from this chip, so all need eyes."""

from collections.abc import Iterator

from ..._lights.model.breath import Times
from ..shared.driver import AnyFrame
from ..shared.trials import HOLDS, NOT_TRIED, USE_SOFTWARE, Bench, Check, judged, write_only_basics
from .pacing import DRIFT
from .timing import OneShot, OneShotGroup

_BREATH = Times(1.04, 0, 1.04, 0.52)
_LONG_FLASH = Times(0.0001, 8.32, 0.0001, 0.26)
_REACTION = 0.4


def verify(bench: Bench) -> Iterator[Check]:
    yield from write_only_basics(bench)
    outputs = list(bench.port.outputs)
    if not outputs:
        return
    output = outputs[0]
    yield bench.look(
        "engine_breathes",
        [_breathing(bench, output, _BREATH)],
        f"Does the LED at {output} breathe, about every 2.6 seconds?",
        USE_SOFTWARE,
    )
    yield bench.look(
        "holds_at_the_peak",
        [_breathing(bench, output, _BREATH, stop_lit=True)],
        f"Did the LED at {output} rise once, and stay lit?",
        USE_SOFTWARE,
    )
    yield _clock(bench, output)
    yield _restart(bench, output)
    yield Check("writes_need_no_increment", NOT_TRIED, "the bridge writes one register at a time")
    yield Check("ramp_follows_gamma_table", NOT_TRIED, "it needs a light meter")


def _breathing(
    bench: Bench, output: str, times: Times, *, stop_lit: bool | None = None
) -> AnyFrame:
    group = OneShotGroup((times,) * 3, stop_lit=stop_lit)
    number = bench.driver.settings.model.outputs[output] // 3
    program = OneShot(object(), tuple(group if each == number else None for each in (0, 1)))
    return bench.blank._replace(pwm=bench.pwm(output), program=program)


def _clock(bench: Bench, output: str) -> Check:
    began = bench.port.clock.monotonic()
    check = bench.look(
        "engine_clock",
        [_breathing(bench, output, _LONG_FLASH, stop_lit=False)],
        f"The LED at {output} is lit for about 8 seconds. Answer yes the moment that it goes dark",
        f"it does not hold at the end of a cycle: {USE_SOFTWARE}",
    )
    if check.result != HOLDS:
        return check
    took, meant = bench.port.clock.monotonic() - began, _LONG_FLASH.hold
    detail = f"{took:.1f} s for {meant:g} s"
    near = meant / (1 + DRIFT) <= took <= meant / (1 - DRIFT) + _REACTION
    return judged(check.name, near, detail, f"{detail}: unless you were late, {USE_SOFTWARE}")


def _restart(bench: Bench, output: str) -> Check:
    """The same times again: a group that is restarted only by new ones stays in its long rest."""
    if bench.ask and bench.taken:
        bench.driver.show(_breathing(bench, output, _BREATH._replace(rest=31.2)))
        bench.port.clock.sleep(1.5 * sum(_BREATH[:3]))
    return bench.look(
        "update_restarts_every_group",
        [_breathing(bench, output, _BREATH._replace(rest=31.2))],
        f"Does the LED at {output} breathe a second time, just now?",
        f"counted breaths may be one off: {USE_SOFTWARE}",
    )
