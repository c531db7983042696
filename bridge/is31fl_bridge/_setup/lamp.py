"""Lights some outputs of a chip, with no bridge running."""

from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from .._chips.shared.driver import AnyFrame, CannotTestError, DiagnosingDriver, Driver
from .._config import Config
from .._util.errors import BusError
from .direct import DirectAccess


class Lamp:
    """A chip whose outputs are lit gently, for somebody to look at."""

    def __init__(self, driver: Driver[Any], blank: AnyFrame, highest_levels: bytes) -> None:
        self._driver = driver
        self._blank = blank
        self._highest_levels = highest_levels

    def light(self, *outputs: str) -> None:
        pwm = self._driver.settings.model.lighting(outputs, self._highest_levels)
        self._driver.show(self._blank._replace(pwm=pwm))

    def empty_outputs(self) -> set[str]:
        """Where the open test finds no LED. Nowhere, on a chip that cannot tell."""
        if isinstance(self._driver, DiagnosingDriver):
            with suppress(CannotTestError):
                return set(self._driver.self_test(self._blank).open)
        return set()


@contextmanager
def lamp_on(config: Config, chip: str, wired: Collection[str]) -> Iterator[Lamp]:
    """Leaves the chip as it is at power-on."""
    spec = config.chips[chip].spec
    with closing(DirectAccess(config)) as access:
        access.hush_sharers(chip)
        driver = spec.driver(access.port(chip, wired))
        driver.knows_wiring = False
        lamp = Lamp(driver, access.blank(chip), config.layout.chips[chip].highest_levels)
        lamp.light()
        try:
            yield lamp
        finally:
            with suppress(BusError):
                lamp.light()
                driver.reset()
