"""Open a bus by its name in the config, and tell a simulated bus from a real one."""

from typing import TYPE_CHECKING, Protocol, runtime_checkable

from .._bus import Bus
from .._util.clock import SYSTEM_CLOCK, Clock

if TYPE_CHECKING:
    from .._config.wiring import BusName
    from .._sim.chip import SimulatedChip


@runtime_checkable
class Simulator(Protocol):
    """What a simulated bus has beyond a `Bus`. As a protocol, it does not load the simulator."""

    chips: "dict[int, SimulatedChip]"
    clock: Clock

    def add(self, model: str, address: int) -> "SimulatedChip":
        """Put a simulated chip on the bus."""

    def add_samples(self) -> None:
        """Add one simulated chip of each supported family, for an address scan to find."""


def clock_of(bus: Bus) -> Clock:
    """Return a simulated bus's own clock, or the system clock for a real bus."""
    return bus.clock if isinstance(bus, Simulator) else SYSTEM_CLOCK


def open_bus(name: "BusName", clock: Clock = SYSTEM_CLOCK) -> Bus:
    """Open a Linux or a simulated bus, and import only the one that is needed."""
    if name.simulated_hertz is None:
        from .._bus.linux import LinuxBus

        return LinuxBus(name.name)
    from .._sim.bus import SimulatedBus

    return SimulatedBus(name.simulated_hertz, clock, name.name)
