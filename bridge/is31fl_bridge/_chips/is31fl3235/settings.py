"""The config keys of the IS31FL3235 family."""

from dataclasses import dataclass, field
from typing import Any

from ..._validate.values import Reader, boolean
from ..shared.resistor import SetResistor
from ..shared.settings import ReadKeys, Settings, by_output, one_of, read_set_resistor
from .models import Model3235

_DIVISORS = (1, 2, 3, 4)


@dataclass(frozen=True, kw_only=True)
class Settings3235(Settings):
    """The settings of one chip of this family."""

    model: Model3235
    resistor: SetResistor = field()
    divisors: tuple[int, ...]  # of each output's current
    enabled: bool
    eeprom_guard: bool

    @property
    def peak_milliamps(self) -> float:
        return self.resistor.full_ma / min(self.divisors)


def read_settings(model: Model3235, keys: ReadKeys) -> Settings3235:
    """Parse and validate a chip's config keys."""
    default_resistor = SetResistor(
        volts=58.5 * 1.3, usual_ohms=3300, rated_ohms=model.rated_resistor
    )
    resistor = read_set_resistor(keys, default_resistor)
    full = resistor.full_ma
    offered = [full / divisor for divisor in _DIVISORS] if model.has_current_control else [full]
    readers: dict[str, Reader[Any]] = {"eeprom_guard": boolean}
    if model.has_current_control:
        read_current = one_of("mA", offered)
        readers = {
            "pwm_frequency": one_of("Hz", model.frequencies),
            "current": read_current,
            "output_current": by_output(model, read_current),
            "enabled": boolean,
        }
    values = keys(readers)
    default = next((each for each in offered if each <= resistor.rated_ma), offered[-1])
    current = values.get("current", default)
    output_currents = values.get("output_current", {})
    return Settings3235(
        model=model,
        resistor=resistor,
        # Where even the default is too high, one output's current does not lift the ceiling.
        current_given="current" in values
        or (bool(output_currents) and not resistor.is_too_high(default)),
        pwm_hertz=values.get("pwm_frequency", next(iter(model.frequencies), None)),
        divisors=tuple(round(full / output_currents.get(name, current)) for name in model.outputs),
        enabled=values.get("enabled", True),
        eeprom_guard=values.get("eeprom_guard", "eeprom_guard" in readers),
    )
