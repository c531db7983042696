"""The config keys."""

from dataclasses import dataclass
from typing import Any

from ..._values import Reader, boolean, quantity
from ..shared.settings import ReadKeys, Settings, one_of, read_set_resistor, read_sync
from .models import Frequency, MatrixModel

_DEGHOSTING = 32_000
_RATED_MA = 42


@dataclass(frozen=True, kw_only=True)
class MatrixSettings(Settings):
    """How one chip is set up."""

    model: MatrixModel
    full_ma: float  # of one output, with every register at its top
    frequency: Frequency
    gcc: int
    pull_up: int
    pull_down: int
    eeprom_guard: bool
    test_mode_guard: bool
    power_check: bool
    current_given: bool

    @property
    def peak_milliamps(self) -> float:
        return self.full_ma * (self.gcc / 256 if self.gcc < 255 else 1)

    @property
    def remarks(self) -> tuple[str, ...]:
        peak, full = self.peak_milliamps, self.full_ma
        if self.current_given and peak > _RATED_MA + full / 256:
            return (f"current is above the datasheet's {_RATED_MA} mA: the chip may be harmed",)
        if full > _RATED_MA and not self.current_given:
            held = f"the current is held to the datasheet's {_RATED_MA} mA"
            return (f"set_resistor would allow {full:.0f} mA, so {held}",)
        return ()

    @property
    def pwm_hertz(self) -> int:
        return self.frequency.hertz


def read_settings(model: MatrixModel, keys: ReadKeys) -> MatrixSettings:
    full = 840 / read_set_resistor(keys, least=10_000, usual=20_000) * 1000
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
    gcc = round(values["current"] / full * 256) if "current" in values else _RATED_MA * 256 // full
    return MatrixSettings(
        model=model,
        sync=values.get("sync", "off"),
        full_ma=full,
        frequency=frequencies.get(values.get("pwm_frequency", 0), model.frequencies[0]),
        gcc=max(1, min(255, int(gcc))),
        pull_up=model.pull_ups[values.get("pull_up", _DEGHOSTING)],
        pull_down=model.pull_downs[values.get("pull_down", _DEGHOSTING)],
        eeprom_guard=values.get("eeprom_guard", True),
        test_mode_guard=values.get("test_mode_guard", False),
        power_check=values.get("power_check", True),
        current_given="current" in values,
    )
