"""Runs the checks of `verify` on a chip, and then restores the chip."""

from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial

from .._chips.shared.trials import Check, ChipUnderTest, Verdict
from .._config import Config
from .._hardware.pool import wired_outputs
from .._lights.render.plan import Plan
from .._util.errors import BusError
from .direct import DirectAccess


def verify_chip(
    config: Config,
    access: DirectAccess,
    chip: str,
    last_plan: Plan | None,
    ask: Callable[[str, str], bool | None] | None,
) -> Generator[Check, None, None]:
    """Test the bridge's assumptions about a chip, and yield the result of each check.

    Afterwards the chip shows `last_plan` again, which is what the bridge left on it when it
    stopped. Raise `BusError` if the bus cannot be opened, or if a running bridge is using the chip.
    """
    spec = config.chips[chip].spec
    wired = wired_outputs(config.layout.chips[chip])
    port = access.port(chip, [output for output in spec.model.outputs if output in wired])
    port.bus.claim(port.address)
    driver = spec.driver(port)
    sdb_was_low = driver.sdb_is_low()
    last_frame = None
    if last_plan:
        last_frame = last_plan.frame(port.clock.monotonic(), asleep=last_plan.shut_down)
    bench = ChipUnderTest(
        port=port,
        driver=driver,
        blank=access.blank_frame(chip),
        intb=access.intb(chip),
        ask=ask,
        last_frame=last_frame,
        before_taking_over=partial(access.blank_sdb_sharers, chip),
        highest_levels=config.layout.chips[chip].highest_levels,
    )
    any_check_ran = False
    try:
        try:
            for check in spec.family.verify(bench):
                any_check_ran = True
                yield check
        finally:
            if bench.taken:
                _restore(bench)
            if sdb_was_low:
                driver.lower_sdb()
    except BusError as error:
        yield Check(
            "every_transfer_is_answered" if any_check_ran else "answers",
            Verdict.DIFFERS,
            str(error),
        )


def _restore(bench: ChipUnderTest) -> None:
    """Reset the chip, and light its LEDs again as the bridge left them, if that is known."""
    driver = bench.driver
    driver.forget()
    driver.show(bench.blank)
    with suppress(BusError):  # A chip may refuse the reset, but it is already dark.
        driver.reset()
    if bench.last_frame:
        driver.show(bench.last_frame)
