"""Lights one output of a chip at a time, with no bridge running."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from .._bus import NO_PINS
from .._bus.gpio import Gpio
from .._chips.shared.driver import AnyFrame, DiagnosingDriver, Driver, Port
from .._config import ChipEntry
from .._errors import BusError
from .._hardware.buses import open_bus


class Lamp:
    """A chip with every output wired, whatever the config lists."""

    def __init__(self, driver: Driver[Any], blank: AnyFrame) -> None:
        self._driver = driver
        self._blank = blank

    def light(self, output: str | None) -> None:
        model, pwm = self._driver.settings.model, bytearray(self._blank.pwm)
        if output:
            pwm[model.outputs[output]] = model.gentle_level
        self._driver.show(self._blank._replace(pwm=bytes(pwm)))

    def empty_outputs(self) -> set[str]:
        """Where the open test finds no LED. Nowhere, on a chip that cannot tell."""
        if not isinstance(self._driver, DiagnosingDriver):
            return set()
        return set(self._driver.self_test(self._blank).open)


@contextmanager
def lamp_on(entry: ChipEntry) -> Iterator[Lamp]:
    """Leaves the chip dark."""
    spec, wiring, tuning = entry
    bus, gpio = open_bus(wiring.bus), Gpio()
    with ExitStack() as stack:
        stack.callback(bus.close)
        stack.callback(gpio.close)
        pins = NO_PINS if wiring.bus.simulated else gpio.pins(wiring.sdb, wiring.iicrst)
        if hasattr(bus, "add"):
            bus.add(spec.model.name, wiring.address)
        driver = spec.driver(Port(bus, wiring.address, spec.model.outputs, pins))
        lamp = Lamp(driver, spec.planner(tuning).blank().frame(0))
        lamp.light(None)
        try:
            yield lamp
        finally:
            with suppress(BusError):
                lamp.light(None)
