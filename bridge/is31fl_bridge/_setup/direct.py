"""Direct access to a config's chips, for use while no bridge is running."""

from collections.abc import Collection
from contextlib import ExitStack, suppress

from .._bus import NO_PINS, Bus, InputLine
from .._bus.gpio import Gpio
from .._chips.shared.driver import AnyFrame, Port
from .._config import Config
from .._config.chips import find_sdb_sharers
from .._config.wiring import BusName
from .._hardware.buses import Simulator, clock_of, open_bus
from .._util.errors import BusError


class DirectAccess:
    """The buses and GPIO lines of a config, opened on first use and closed together."""

    def __init__(self, config: Config) -> None:
        self._chips = config.chips
        self._buses: dict[BusName, Bus] = {}
        self._gpio = Gpio()
        self._stack = ExitStack()
        self._stack.callback(self._gpio.close)

    def port(self, chip: str, outputs: Collection[str]) -> Port:
        """Open a chip's bus and control pins, and return them in the form that its driver takes.

        `outputs` names the chip's outputs that have an LED.
        """
        spec, wiring, _ = self._chips[chip]
        if wiring.bus not in self._buses:
            self._buses[wiring.bus] = open_bus(wiring.bus)
            self._stack.callback(self._buses[wiring.bus].close)
        bus = self._buses[wiring.bus]
        if isinstance(bus, Simulator) and wiring.address not in bus.chips:
            bus.add(spec.model.name, wiring.address)
        pins = NO_PINS if wiring.bus.simulated else self._gpio.pins(wiring.sdb, wiring.iicrst)
        return Port(
            bus=bus, address=wiring.address, outputs=outputs, pins=pins, clock=clock_of(bus)
        )

    def intb(self, chip: str) -> InputLine | None:
        """Open a chip's interrupt line, or return None if it has none in the config."""
        wiring = self._chips[chip].wiring
        if not wiring.intb:
            return None
        if wiring.bus.simulated and isinstance(bus := self.port(chip, ()).bus, Simulator):
            return bus.chips[wiring.address].intb
        return self._gpio.input(wiring.intb)

    def blank_frame(self, chip: str) -> AnyFrame:
        """Return the values that a chip's driver must write to turn all of its outputs off."""
        return self._chips[chip].planner().blank().frame(0)

    def blank_sdb_sharers(self, chip: str) -> None:
        """Turn off the LEDs of other chips on this chip's shutdown (SDB) line, if it is low.

        Raising SDB wakes them too, and they would show whatever their registers still hold.
        """
        for other in find_sdb_sharers(self._chips, chip):
            with suppress(BusError):  # A chip that does not answer cannot light up.
                driver = self._chips[other].spec.driver(self.port(other, ()))
                if driver.sdb_is_low():
                    driver.identify(self.blank_frame(other))

    def close(self) -> None:
        """Close every bus and GPIO line that was opened."""
        self._stack.close()
