"""The interface between a chip family and the rest of the bridge."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from ..._bus import Bus
from .controls import COMMON, Control
from .driver import DiagnosingDriver, Driver, Port
from .model import Model
from .planner import ChipPlanner, Tuning
from .settings import ReadKeys, Settings, SettingsT

if TYPE_CHECKING:
    from .trials import Check, ChipUnderTest

ModelT = TypeVar("ModelT", bound=Model)


@dataclass(frozen=True, kw_only=True)
class ProbeResult:
    """The result of a harmless probe of an I2C address."""

    answers: bool | None  # None if the adapter cannot send the probe
    fits: bool = False  # whether the device could be a chip of this family
    note: str = ""
    # This is false if other devices are as likely, and a wrong guess would disturb them.
    likely: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Family(Generic[ModelT, SettingsT]):
    """A group of chip models that share a driver, a planner and config keys."""

    models: Sequence[ModelT]
    read_settings: Callable[[ModelT, ReadKeys], SettingsT]
    planner: Callable[[SettingsT, Tuning], ChipPlanner[SettingsT]]
    driver: type[Driver[SettingsT]]
    probe: Callable[[Bus, int], ProbeResult]
    controls: Sequence[Control] = ()

    def verify(self, chip: "ChipUnderTest") -> Iterator["Check"]:
        """Test the driver's assumptions on a chip, and yield the result of each check.

        The checks are in the module `trials` beside the driver, which a running bridge never loads.
        """
        yield from import_module("..trials", self.driver.__module__).verify(chip)


class ChipSpec(NamedTuple):
    """One chip's family and settings: all that is needed to plan for it and to drive it."""

    family: Family[Any, Any]
    settings: Settings

    @property
    def model(self) -> Model:
        """Return the chip's model."""
        return self.settings.model

    @property
    def controls(self) -> tuple[Control, ...]:
        """Return the settings that can change at run time: dimmer, power and the family's own."""
        return (*COMMON, *self.family.controls)

    @property
    def can_test(self) -> bool:
        """Return whether the chip can detect open and shorted LEDs."""
        return issubclass(self.family.driver, DiagnosingDriver)

    @property
    def notices_power_loss(self) -> bool:
        """Return whether the chip's driver can detect a power loss."""
        return self.family.driver.NOTICES_POWER_LOSS

    def planner(self, tuning: Tuning) -> ChipPlanner[Any]:
        """Create the object that turns wanted LED levels into this chip's PWM and breaths."""
        return self.family.planner(self.settings, tuning)

    def driver(self, port: Port) -> Driver[Any]:
        """Create the object that writes this chip's registers through `port`."""
        return self.family.driver(port, self.settings)
