"""A chip's settings: read in the user's units, kept in the chip's own."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from ..._errors import InputError
from ..._values import Reader, choice, field, quantity, quote
from .model import Model

# Reads some keys of a chip's entry, and gives the values of those that are there.
ReadKeys = Callable[[Mapping[str, Reader[Any]]], dict[str, Any]]

read_sync = choice("off", "master", "slave")
_OFF = ("off", "none", "false", "no")


@dataclass(frozen=True, kw_only=True)
class Settings(ABC):
    """What all families' settings have."""

    model: Model
    sync: str = "off"

    @property
    @abstractmethod
    def peak_milliamps(self) -> float:
        """Of the strongest output."""

    @property
    def outputs(self) -> Mapping[str, int]:
        """Those of the model that these settings leave in use."""
        return self.model.outputs

    @property
    def remarks(self) -> tuple[str, ...]:
        """What the owner should know of how the keys were taken."""
        return ()

    @property
    def pwm_hertz(self) -> int | None:
        """None where the datasheet gives none."""
        return None


def one_of(unit: str, offered: Collection[float]) -> Reader[float]:
    """One of a few values. Datasheets round them, so 5% off is near enough."""

    def read(value: object) -> float:
        if 0 in offered and str(value).strip().lower() in _OFF:
            return 0
        wanted = quantity(unit, 0, 10**6)(value)
        nearest = min(offered, key=lambda each: abs(each - wanted))
        if abs(nearest - wanted) > 0.05 * nearest:
            listed = ", ".join(f"{round(each, 1):g}" for each in sorted(offered))
            raise InputError(f"this chip offers {listed} {unit}, not {quote(value)}")
        return nearest

    return read


def by_output(model: Model, read: Reader[float]) -> Reader[dict[str, float]]:
    """The currents of single outputs."""

    def read_all(value: object) -> dict[str, float]:
        if not isinstance(value, Mapping):
            first = next(iter(model.outputs))
            raise InputError(f"must give mA by output, such as {{{first}: 11.5}}")
        return {model.output(name): field(name, read, each) for name, each in value.items()}

    return read_all


def read_set_resistor(keys: ReadKeys, least: float, usual: float) -> float:
    """Read before the other keys, since the currents on offer depend on it."""
    read = keys({"set_resistor": quantity("ohms", least, 500_000)})
    return float(read.get("set_resistor", usual))
