"""The one interface between a chip family and the rest of the bridge."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from ..._bus import Bus
from .controls import COMMON, Control
from .driver import DiagnosingDriver, Driver, Port
from .model import Model
from .planner import ChipPlanner, Tuning
from .settings import ReadKeys, Settings

if TYPE_CHECKING:
    from .trials import Bench, Check

ModelT = TypeVar("ModelT", bound=Model)
SettingsT = TypeVar("SettingsT", bound=Settings)


class Sighting(NamedTuple):
    """What a harmless look at an address shows."""

    answers: bool | None  # None where the adapter cannot ask
    fits: bool = False  # it could be a chip of the family that looked
    note: str = ""
    likely: bool = True  # false where other devices are as likely, and would mind a wrong guess


@dataclass(frozen=True, eq=False, kw_only=True)
class Family(Generic[ModelT, SettingsT]):
    """Chips that one driver serves."""

    models: Sequence[ModelT]
    read_settings: Callable[[ModelT, ReadKeys], SettingsT]
    planner: Callable[[SettingsT, Tuning], ChipPlanner[SettingsT]]
    driver: type[Driver[SettingsT]]
    recognise: Callable[[Bus, int], Sighting]
    controls: Sequence[Control] = ()

    def verify(self, bench: "Bench") -> Iterator["Check"]:
        """By the module `trials` beside its driver, which a running bridge never loads."""
        yield from import_module("..trials", self.driver.__module__).verify(bench)


class ChipSpec(NamedTuple):
    """One chip's family and settings: all that is needed to plan for it and to drive it."""

    family: Family[Any, Any]
    settings: Settings

    @property
    def model(self) -> Model:
        return self.settings.model

    @property
    def controls(self) -> tuple[Control, ...]:
        return (*COMMON, *self.family.controls)

    @property
    def can_test(self) -> bool:
        return issubclass(self.family.driver, DiagnosingDriver)

    @property
    def notices_power_loss(self) -> bool:
        return self.family.driver.NOTICES_POWER_LOSS

    def planner(self, tuning: Tuning) -> ChipPlanner[Any]:
        return self.family.planner(self.settings, tuning)

    def driver(self, port: Port) -> Driver[Any]:
        return self.family.driver(port, self.settings)
