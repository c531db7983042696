"""Lumissil's IS31FL LED drivers, for Home Assistant, MQTT and plain Python.

The names here are the whole public API; docs/python.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._util.errors import BusError, InputError, Is31flError
from ._version import __version__ as __version__  # a re-export

if TYPE_CHECKING:
    from ._chips.shared.driver import Faults
    from ._library import Chip
    from ._sim.bus import SimulatedBus
    from ._sim.chip import DatasheetViolation
    from ._util.clock import ManualClock

__all__ = [
    "BusError",
    "Chip",
    "DatasheetViolation",
    "Faults",
    "InputError",
    "Is31flError",
    "ManualClock",
    "SimulatedBus",
]

# Imported on first use, since the service needs none of them.
_LAZY_MODULES = {
    "Chip": "_library",
    "DatasheetViolation": "_sim.chip",
    "Faults": "_chips.shared.driver",
    "ManualClock": "_util.clock",
    "SimulatedBus": "_sim.bus",
}


def __getattr__(name: str) -> Any:
    """Import a public name from its private module."""
    if name not in _LAZY_MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY_MODULES[name]}"), name)
