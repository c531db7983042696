"""The config keys."""

from dataclasses import dataclass

from ..._values import boolean
from ..shared.model import Model
from ..shared.settings import ReadKeys, Settings, read_set_resistor

_PEAK_TO_AVERAGE = 10.5


@dataclass(frozen=True, kw_only=True)
class Settings3731(Settings):
    """How one chip is set up. Only its resistor sets the current."""

    average_ma: float  # of one dot at full PWM
    deghost: bool | None  # None leaves the undocumented register alone
    address_guard: bool
    power_check: bool

    @property
    def peak_milliamps(self) -> float:
        return self.average_ma * _PEAK_TO_AVERAGE


def read_settings(model: Model, keys: ReadKeys) -> Settings3731:
    average = 64.7 / read_set_resistor(keys, least=18_000, usual=20_000) * 1000
    values = keys(dict.fromkeys(("deghost", "address_guard", "power_check"), boolean))
    return Settings3731(
        model=model,
        average_ma=average,
        deghost=values.get("deghost"),
        address_guard=values.get("address_guard", True),
        power_check=values.get("power_check", True),
    )
