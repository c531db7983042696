"""The config keys of the IS31FL3731."""

from dataclasses import dataclass, field

from ..._validate.values import boolean
from ..shared.model import Model
from ..shared.resistor import SetResistor
from ..shared.settings import ReadKeys, Settings, read_set_resistor

_PEAK_TO_AVERAGE = 10.5
_RESISTOR = SetResistor(volts=64.7 * _PEAK_TO_AVERAGE, usual_ohms=20_000, rated_ohms=18_000)


@dataclass(frozen=True, kw_only=True)
class Settings3731(Settings):
    """The settings of one 3731. Only its resistor sets the current."""

    resistor: SetResistor = field()
    deghost: bool | None  # None leaves the undocumented register alone
    address_guard: bool
    power_check: bool

    @property
    def peak_milliamps(self) -> float:
        return self.resistor.full_ma

    @property
    def average_ma(self) -> float:
        """Return the average current of one dot at full PWM."""
        return self.resistor.full_ma / _PEAK_TO_AVERAGE


def read_settings(model: Model, keys: ReadKeys) -> Settings3731:
    """Parse and validate a chip's config keys."""
    resistor = read_set_resistor(keys, _RESISTOR)
    values = keys(dict.fromkeys(("deghost", "address_guard", "power_check"), boolean))
    return Settings3731(
        model=model,
        resistor=resistor,
        deghost=values.get("deghost"),
        address_guard=values.get("address_guard", True),
        power_check=values.get("power_check", True),
    )
