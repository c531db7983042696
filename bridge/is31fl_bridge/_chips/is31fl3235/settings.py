"""The config keys."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..._errors import InputError
from ..._values import boolean, field
from ..shared.settings import ReadKeys, Settings, one_of, read_set_resistor
from .models import Model3235

_DIVISORS = (1, 2, 3, 4)


@dataclass(frozen=True, kw_only=True)
class Settings3235(Settings):
    """How one chip is set up."""

    model: Model3235
    full_ma: float  # of one output, with every register at its top
    frequency: int
    divisors: tuple[int, ...]  # of each output's current
    enabled: bool

    @property
    def peak_milliamps(self) -> float:
        return self.full_ma / min(self.divisors)

    @property
    def pwm_hertz(self) -> int:
        return self.frequency


def read_settings(model: Model3235, keys: ReadKeys) -> Settings3235:
    full = 58.5 * 1.3 / read_set_resistor(keys, least=2000, usual=3300) * 1000
    read_current = one_of("mA", [full / divisor for divisor in _DIVISORS])

    def read_by_output(value: object) -> dict[str, float]:
        if not isinstance(value, Mapping):
            raise InputError("must give mA by output, such as {OUT1: 11.5}")
        return {model.output(name): field(name, read_current, each) for name, each in value.items()}

    values = keys(
        {
            "pwm_frequency": one_of("Hz", model.frequencies),
            "current": read_current,
            "output_current": read_by_output,
            "enabled": boolean,
        }
    )
    current, own = values.get("current", full), values.get("output_current", {})
    return Settings3235(
        model=model,
        full_ma=full,
        frequency=values.get("pwm_frequency", model.frequencies[0]),
        divisors=tuple(round(full / own.get(name, current)) for name in model.outputs),
        enabled=values.get("enabled", True),
    )
