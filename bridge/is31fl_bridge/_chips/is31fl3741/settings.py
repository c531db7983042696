"""The config keys of the IS31FL3741 family."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..._validate.values import boolean, integer, quantity
from ..shared.resistor import SetResistor
from ..shared.settings import ReadKeys, Settings, by_output, one_of, read_set_resistor
from .models import SW_LINES, Model3741

_PULLS = {0: 0, 500: 1, 1000: 2, 2000: 3, 4000: 4, 8000: 5, 16_000: 6, 32_000: 7}
_DEFAULT_PULL_OHMS = 32_000
_RESISTOR = SetResistor(volts=383, usual_ohms=10_000, rated_ohms=10_000)
_LIT_SHARE = 32 / 36  # of an SW line's turn; the rest is blanking


@dataclass(frozen=True, kw_only=True)
class Settings3741(Settings):
    """The settings of one chip of this family."""

    model: Model3741
    resistor: SetResistor = field()
    pwm_hertz: int = field()
    gcc: int
    scaling: bytes
    pull_up: int
    pull_down: int
    scan_lines: int
    high_threshold: bool
    address_guard: bool
    power_check: bool

    @property
    def duty(self) -> float:
        """Return the share of the time for which one SW line is lit."""
        return _LIT_SHARE / self.scan_lines if self.scan_lines > 1 else 1

    @property
    def outputs(self) -> Mapping[str, int]:
        return dict(list(self.model.outputs.items())[: self.scan_lines * self.model.columns])

    @property
    def peak_milliamps(self) -> float:
        return self.resistor.full_ma * self.gcc / 256 * max(self.scaling) / 256


def read_settings(model: Model3741, keys: ReadKeys) -> Settings3741:
    """Parse and validate a chip's config keys."""
    resistor = read_set_resistor(keys, _RESISTOR)
    full = resistor.full_ma
    read_current = quantity("mA", round(min(full, resistor.rated_ma) / 256, 2), round(full, 1))
    values = keys(
        {
            "pwm_frequency": one_of("Hz", model.frequencies),
            "current": read_current,
            "output_current": by_output(model, read_current),
            "pull_up": one_of("ohms", _PULLS),
            "pull_down": one_of("ohms", _PULLS),
            "scan_lines": integer(1, SW_LINES),
            "logic_high": one_of("V", (1.4, 2.4)),
            "address_guard": boolean,
            "power_check": boolean,
        }
    )
    current = values.get("current", full * resistor.rated_steps / 256)
    output_currents = values.get("output_current", {})
    # The strongest output sets the global current, and the scaling registers reduce it for the
    # others. Scaling also gives currents below one step of the global current.
    strongest = max(current, full / 256, *output_currents.values())
    scaling = bytearray(model.size)
    for name, place in model.outputs.items():
        scaling[place] = _register_value(output_currents.get(name, current) / strongest)
    return Settings3741(
        model=model,
        resistor=resistor,
        current_given="current" in values or bool(output_currents),
        pwm_hertz=values.get("pwm_frequency", next(iter(model.frequencies))),
        gcc=_register_value(strongest / full),
        scaling=bytes(scaling),
        pull_up=_PULLS[values.get("pull_up", _DEFAULT_PULL_OHMS)],
        pull_down=_PULLS[values.get("pull_down", _DEFAULT_PULL_OHMS)],
        scan_lines=values.get("scan_lines", SW_LINES),
        high_threshold=values.get("logic_high", 0) > 2,
        address_guard=values.get("address_guard", True),
        power_check=values.get("power_check", True),
    )


def _register_value(share: float) -> int:
    """Convert a share of full scale to a register value from 1 to 255."""
    return max(1, min(255, round(share * 256)))
