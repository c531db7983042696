"""Opens a bus by its name in the config, and loads only the kind that is needed."""

from .._bus import Bus
from .._clock import SYSTEM_CLOCK, Clock
from .._config.wiring import BusName


def open_bus(name: BusName, clock: Clock = SYSTEM_CLOCK) -> Bus:
    if name.simulated_hertz is None:
        from .._bus.linux import LinuxBus

        return LinuxBus(name.name)
    from .._sim.bus import SimulatedBus

    return SimulatedBus(name.simulated_hertz, clock, name.name)
