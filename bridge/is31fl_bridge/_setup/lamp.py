"""Lights one output of a chip at a time, with no bridge running."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from .._chips.shared.driver import AnyFrame, CannotTestError, DiagnosingDriver, Driver
from .._config import Config
from .._errors import BusError
from .direct import DirectAccess


class Lamp:
    """A chip with every output wired, whatever the config lists."""

    def __init__(self, driver: Driver[Any], blank: AnyFrame) -> None:
        self._driver = driver
        self._blank = blank

    def light(self, output: str | None) -> None:
        model = self._driver.settings.model
        self._driver.show(
            self._blank._replace(pwm=model.lighting(output)) if output else self._blank
        )

    def empty_outputs(self) -> set[str]:
        """Where the open test finds no LED. Nowhere, on a chip that cannot tell."""
        if isinstance(self._driver, DiagnosingDriver):
            with suppress(CannotTestError):
                return set(self._driver.self_test(self._blank).open)
        return set()


@contextmanager
def lamp_on(config: Config, chip: str) -> Iterator[Lamp]:
    """Leaves the chip as it is at power-on."""
    spec = config.chips[chip].spec
    with closing(DirectAccess(config)) as access:
        access.hush_sharers(chip)
        driver = spec.driver(access.port(chip, spec.model.outputs))
        lamp = Lamp(driver, access.blank(chip))
        lamp.light(None)
        try:
            yield lamp
        finally:
            with suppress(BusError):
                lamp.light(None)
                driver.reset()
