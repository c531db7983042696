"""A chip's settings, which are parsed from the user's units and stored in the chip's."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, TypeVar

from ..._util.errors import InputError
from ..._validate.values import Reader, choice, field, quantity, quote
from .model import Model
from .resistor import SetResistor, read_resistance

# Parses the given keys of a chip's config entry, and returns the values of those that are present.
ReadKeys = Callable[[Mapping[str, Reader[Any]]], dict[str, Any]]

_OFF = ("off", "none", "false", "no")


class Sync(StrEnum):
    """A chip's role among chips that share a clock."""

    OFF = "off"
    MASTER = "master"
    SLAVE = "slave"


@dataclass(frozen=True, kw_only=True)
class Settings(ABC):
    """The settings that every family has."""

    model: Model
    sync: Sync = Sync.OFF
    resistor: SetResistor | None = None  # None where the datasheet fixes it
    pwm_hertz: int | None = None  # None where the datasheet gives none
    current_given: bool = False
    at_board_address: bool = False  # the config names a board, and leaves it at its own address

    @property
    @abstractmethod
    def peak_milliamps(self) -> float:
        """Return the peak current of the strongest output."""

    @property
    def outputs(self) -> Mapping[str, int]:
        """Return the model's outputs that are usable with these settings."""
        return self.model.outputs

    @property
    def current_share(self) -> float:
        """Return the strongest output's current, as a share of the most its resistor allows."""
        return self.peak_milliamps / self.resistor.full_ma if self.resistor else 1.0

    @property
    def default_ceiling(self) -> float:
        """Return the share of full PWM that keeps an output within the datasheet's current.

        This limits the average current. It is below 1 only where no register can lower the peak
        current enough.
        """
        resistor = self.resistor
        if resistor is None or self.current_given or not resistor.is_too_high(self.peak_milliamps):
            return 1.0
        return resistor.rated_ma / self.peak_milliamps

    @property
    def notes(self) -> tuple[str, ...]:
        """Return notes and warnings for the user about the chip's current."""
        if (resistor := self.resistor) is None:
            return ()
        notes = []
        if resistor.given_ohms is None:
            notes.append(
                f"set_resistor is only assumed to be {resistor.usual_ohms / 1000:g}k: "
                "with a smaller one, real currents are higher than shown and can exceed the limit"
            )
        rating = f"the datasheet's {resistor.rated_ma:.0f} mA"
        if self.default_ceiling < 1:
            notes.append(
                f"set_resistor gives peaks above {rating}, and no register lowers them enough, "
                f"so the default ceiling is {self.default_ceiling:.2g}"
            )
        elif resistor.is_too_high(self.peak_milliamps):
            notes.append(f"current is above {rating}: the chip may be harmed")
        elif resistor.full_ma > resistor.rated_ma and not self.current_given:
            notes.append(
                f"set_resistor would allow {resistor.full_ma:.0f} mA, "
                f"so the current is held to {rating}"
            )
        return tuple(notes)


SettingsT = TypeVar("SettingsT", bound=Settings)


def read_sync(value: object) -> Sync:
    """Parse a chip's role among chips that share a clock: `off`, `master` or `slave`."""
    return Sync(choice(*Sync)(value))


def one_of(unit: str, offered: Collection[float]) -> Reader[float]:
    """Build a parser for a quantity that must be one of the offered values.

    Datasheets round these values, so the parser accepts one that is up to 5% off.
    """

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
    """Build a parser for a mapping from output names to currents."""

    def read_all(value: object) -> dict[str, float]:
        if not isinstance(value, Mapping):
            first = next(iter(model.outputs))
            raise InputError(f"must give mA by output, such as {{{first}: 11.5}}")
        return {model.output(name): field(name, read, each) for name, each in value.items()}

    return read_all


def read_set_resistor(keys: ReadKeys, default: SetResistor) -> SetResistor:
    """Parse `set_resistor`. Call this first, since the available currents depend on it."""
    values = keys({"set_resistor": read_resistance})
    return replace(default, given_ohms=values.get("set_resistor"))
