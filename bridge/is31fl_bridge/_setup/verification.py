"""Runs a chip's trials, and puts it back as it was."""

from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial

from .._chips.shared.trials import DIFFERS, Bench, Check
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
    """Raises `BusError` if the bus cannot be opened, or if a bridge has the chip."""
    spec, wired = config.chips[chip].spec, wired_outputs(config.layout.chips[chip])
    port = access.port(chip, [output for output in spec.model.outputs if output in wired])
    port.bus.claim(port.address)
    driver = spec.driver(port)
    was_low = driver.sdb_is_low()
    last_frame = None
    if last_plan:
        last_frame = last_plan.frame(port.clock.monotonic(), asleep=last_plan.shut_down)
    hush = partial(access.hush_sharers, chip)
    bench = Bench(
        port=port,
        driver=driver,
        blank=access.blank(chip),
        intb=access.intb(chip),
        ask=ask,
        last_frame=last_frame,
        before_taking_over=hush,
        highest_levels=config.layout.chips[chip].highest_levels,
    )
    tried = False
    try:
        try:
            for check in spec.family.verify(bench):
                tried = True
                yield check
        finally:
            if bench.taken:
                _put_back(bench)
            if was_low:
                driver.lower_sdb()
    except BusError as error:
        yield Check("every_transfer_is_answered" if tried else "answers", DIFFERS, str(error))


def _put_back(bench: Bench) -> None:
    driver = bench.driver
    driver.forget()
    driver.show(bench.blank)
    with suppress(BusError):  # a chip may refuse it, and is dark even so
        driver.reset()
    if bench.last_frame:
        driver.show(bench.last_frame)
