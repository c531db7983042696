"""Lights chosen outputs of a chip while no bridge is running."""

from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from .._chips.shared.driver import AnyFrame, CannotTestError, DiagnosingDriver, Driver
from .._config import Config
from .._util.errors import BusError
from .direct import DirectAccess


class OutputTester:
    """A chip whose outputs are lit dimly, for the user to identify its LEDs."""

    def __init__(self, driver: Driver[Any], blank: AnyFrame, highest_levels: bytes) -> None:
        self._driver = driver
        self._blank = blank
        self._highest_levels = highest_levels

    def light(self, *outputs: str) -> None:
        """Light these outputs dimly, and turn all others off."""
        pwm = self._driver.settings.model.pwm_for(outputs, self._highest_levels)
        self._driver.show(self._blank._replace(pwm=pwm))

    def find_open_outputs(self) -> set[str]:
        """Run the chip's self-test, and return the outputs that have no working LED connected.

        The set is empty if the chip cannot run the test.
        """
        if isinstance(self._driver, DiagnosingDriver):
            with suppress(CannotTestError):
                return set(self._driver.self_test(self._blank).open)
        return set()


@contextmanager
def open_output_tester(config: Config, chip: str, wired: Collection[str]) -> Iterator[OutputTester]:
    """Yield an `OutputTester` for a chip, and reset the chip when the `with` block ends.

    `wired` names the outputs that may have an LED.
    """
    spec = config.chips[chip].spec
    with closing(DirectAccess(config)) as access:
        access.blank_sdb_sharers(chip)
        driver = spec.driver(access.port(chip, wired))
        driver.knows_wiring = False
        tester = OutputTester(
            driver, access.blank_frame(chip), config.layout.chips[chip].highest_levels
        )
        tester.light()
        try:
            yield tester
        finally:
            with suppress(BusError):
                tester.light()
                driver.reset()
