"""The config keys of the matrix family."""

from dataclasses import dataclass, field
from typing import Any

from ..._validate.values import Reader, boolean, quantity
from ..shared.resistor import SetResistor
from ..shared.settings import ReadKeys, Settings, Sync, one_of, read_set_resistor, read_sync
from .models import Frequency, MatrixModel

_DEFAULT_PULL_OHMS = 32_000
_RESISTOR = SetResistor(volts=840, usual_ohms=20_000, rated_ohms=20_000)


@dataclass(frozen=True, kw_only=True)
class MatrixSettings(Settings):
    """The settings of one matrix chip."""

    model: MatrixModel
    resistor: SetResistor = field()
    frequency: Frequency
    gcc: int
    pull_up: int
    pull_down: int
    eeprom_guard: bool
    test_mode_guard: bool
    power_check: bool

    @property
    def peak_milliamps(self) -> float:
        return self.resistor.full_ma * (self.gcc / 256 if self.gcc < 255 else 1)


def read_settings(model: MatrixModel, keys: ReadKeys) -> MatrixSettings:
    """Parse and validate a chip's config keys."""
    resistor = read_set_resistor(keys, _RESISTOR)
    full = resistor.full_ma
    frequencies = {each.hertz: each for each in model.frequencies}
    readers: dict[str, Reader[Any]] = {"pwm_frequency": one_of("Hz", frequencies)}
    if model.has_test_mode:
        readers["test_mode_guard"] = boolean
    values = keys(
        {
            **readers,
            "current": quantity("mA", round(full / 256, 2), round(full, 1)),
            "pull_up": one_of("ohms", model.pull_ups),
            "pull_down": one_of("ohms", model.pull_downs),
            "sync": read_sync,
            "eeprom_guard": boolean,
            "power_check": boolean,
        }
    )
    gcc = round(values["current"] / full * 256) if "current" in values else resistor.rated_steps
    frequency = frequencies.get(values.get("pwm_frequency", 0), model.frequencies[0])
    return MatrixSettings(
        model=model,
        sync=values.get("sync", Sync.OFF),
        resistor=resistor,
        frequency=frequency,
        pwm_hertz=frequency.hertz,
        gcc=max(1, min(255, gcc)),
        pull_up=model.pull_ups[values.get("pull_up", _DEFAULT_PULL_OHMS)],
        pull_down=model.pull_downs[values.get("pull_down", _DEFAULT_PULL_OHMS)],
        eeprom_guard=values.get("eeprom_guard", True),
        test_mode_guard=values.get("test_mode_guard", False),
        power_check=values.get("power_check", True),
        current_given="current" in values,
    )
