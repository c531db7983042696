"""A chip's settings: read in the user's units, kept in the chip's own."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from ..._util.errors import InputError
from ..._validate.values import Reader, choice, field, quantity, quote
from .model import Model
from .resistor import SetResistor, read_resistance

# Reads some keys of a chip's entry, and gives the values of those that are there.
ReadKeys = Callable[[Mapping[str, Reader[Any]]], dict[str, Any]]

read_sync = choice("off", "master", "slave")
_OFF = ("off", "none", "false", "no")


@dataclass(frozen=True, kw_only=True)
class Settings(ABC):
    """What all families' settings have."""

    model: Model
    sync: str = "off"
    resistor: SetResistor | None = None  # None where the datasheet fixes it
    current_given: bool = False
    at_board_address: bool = False  # the config names a board, and leaves it at its own address

    @property
    @abstractmethod
    def peak_milliamps(self) -> float:
        """Of the strongest output."""

    @property
    def outputs(self) -> Mapping[str, int]:
        """Those of the model that these settings leave in use."""
        return self.model.outputs

    @property
    def current_share(self) -> float:
        """Return the strongest output's current, as a share of what full registers give."""
        return self.peak_milliamps / self.resistor.full_ma if self.resistor else 1.0

    @property
    def default_ceiling(self) -> float:
        """Return the share of the PWM that keeps an output's average current within the rating.

        It is below 1 only where no register can lower the current enough.
        """
        resistor = self.resistor
        if resistor is None or self.current_given or not resistor.is_too_high(self.peak_milliamps):
            return 1.0
        return resistor.rated_ma / self.peak_milliamps

    @property
    def remarks(self) -> tuple[str, ...]:
        """Return what the owner should know about the chip's current."""
        if (resistor := self.resistor) is None:
            return ()
        remarks = []
        if resistor.given_ohms is None:
            remarks.append(
                f"set_resistor is only assumed to be {resistor.usual_ohms / 1000:g}k: "
                "with a smaller one, real currents are higher than shown and can exceed the limit"
            )
        rating = f"the datasheet's {resistor.rated_ma:.0f} mA"
        if self.default_ceiling < 1:
            remarks.append(
                f"set_resistor gives peaks above {rating}, and no register lowers them enough, "
                f"so the default ceiling is {self.default_ceiling:.2g}"
            )
        elif resistor.is_too_high(self.peak_milliamps):
            remarks.append(f"current is above {rating}: the chip may be harmed")
        elif resistor.full_ma > resistor.rated_ma and not self.current_given:
            remarks.append(
                f"set_resistor would allow {resistor.full_ma:.0f} mA, "
                f"so the current is held to {rating}"
            )
        return tuple(remarks)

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


def read_set_resistor(keys: ReadKeys, of_model: SetResistor) -> SetResistor:
    """Read `set_resistor`. Call this first, since the currents on offer depend on it."""
    values = keys({"set_resistor": read_resistance})
    return of_model._replace(given_ohms=values.get("set_resistor"))
