"""Lights one output of a chip at a time, with no bridge running."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from .._bus import NO_PINS
from .._bus.gpio import Gpio
from .._chips import DRIVERS
from .._chips.driver import Driver
from .._chips.frame import Frame
from .._chips.matrix import MatrixDriver
from .._chips.settings import Settings
from .._config import Wiring
from .._errors import BusError
from .._service.hardware import open_bus

# A matrix dot is on for a twelfth of the time. The others would dazzle at full scale.
_MATRIX_LEVEL, _STEADY_LEVEL = 255, 64


class Lamp:
    """A chip with every output wired, whatever the config lists."""

    def __init__(self, driver: Driver) -> None:
        self._driver = driver

    def light(self, output: str | None) -> None:
        self._driver.show(self._frame(output))

    def empty_outputs(self) -> set[str]:
        """Where the open test finds no LED. Nowhere, on a chip that cannot tell."""
        if not isinstance(self._driver, MatrixDriver):
            return set()
        return set(self._driver.self_test(self._frame(None)).open)

    def _frame(self, output: str | None) -> Frame:
        settings = self._driver.settings
        pwm = bytearray(settings.model.size)
        if output:
            matrix = settings.model.family == "matrix"
            pwm[settings.model.outputs[output]] = _MATRIX_LEVEL if matrix else _STEADY_LEVEL
        return Frame(bytes(pwm), settings.gcc)


@contextmanager
def lamp_on(wiring: Wiring, settings: Settings) -> Iterator[Lamp]:
    """Leaves the chip dark."""
    bus, gpio, model = open_bus(wiring.bus), Gpio(), settings.model
    with ExitStack() as stack:
        stack.callback(bus.close)
        stack.callback(gpio.close)
        pins = NO_PINS if wiring.bus.simulated else gpio.pins(wiring.sdb, wiring.iicrst)
        if hasattr(bus, "add"):
            bus.add(model.name, wiring.address)
        lamp = Lamp(DRIVERS[model.family](bus, wiring.address, settings, model.outputs, pins))
        lamp.light(None)
        try:
            yield lamp
        finally:
            with suppress(BusError):
                lamp.light(None)
