"""A chip's settings: read in the user's units, kept in the chip's own."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._values import Reader, boolean, choice, field, quantity, quote
from .models import Frequency, Model

CURRENTS_3196 = (20, 15, 10, 5, 40, 35, 30, 25)  # mA, by code
_DIVISORS_3235 = (1, 2, 3, 4)
_MATRIX_DUTY = 1 / 12.75
_DEGHOSTING = 32_000
_OFF = ("off", "none", "false", "no")


@dataclass(frozen=True)
class Settings:
    """How a chip is set up. What a family lacks keeps its default."""

    model: Model
    full_ma: float  # of one output, with every register at its top
    frequency: Frequency
    gcc: int = 255
    divisors: tuple[int, ...] = ()
    pull_up: int = 0
    pull_down: int = 0
    sync: str = "off"
    enabled: bool = True
    breathing_mark: int | None = None
    eeprom_guard: bool = True
    test_mode_guard: bool = False

    def milliamps(self, pwm: bytes, gcc: int) -> float:
        """The average LED current of the whole chip, by formulas (1) to (3) of its datasheet."""
        if self.model.family == "matrix":
            return sum(pwm) / 256 * self.full_ma * gcc / 256 * _MATRIX_DUTY
        if self.divisors:
            duty = sum(level / divisor for level, divisor in zip(pwm, self.divisors, strict=True))
            return duty / 256 * self.full_ma * self.enabled
        return sum(pwm) / 256 * self.full_ma


def _nearest(unit: str, offered: Collection[float]) -> Reader[float]:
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


def resistor_reader(model: Model) -> Reader[float]:
    """Read `set_resistor`, which comes first because the currents on offer depend on it."""
    return quantity("ohms", 2000 if model.family == "3235" else 10_000, 500_000)


def _full_ma(model: Model, set_resistor: float) -> float:
    return (840 if model.family == "matrix" else 58.5 * 1.3) / set_resistor * 1000


def setting_readers(model: Model, set_resistor: float) -> dict[str, Reader[Any]]:
    """The settings that this model has, by config key."""
    if model.family == "3196":
        return {
            "current": _nearest("mA", CURRENTS_3196),
            "sync": choice("off", "master", "slave"),
            "breathing_mark": model.output,
        }
    full = _full_ma(model, set_resistor)
    readers: dict[str, Reader[Any]] = {
        "set_resistor": resistor_reader(model),
        "pwm_frequency": _nearest("Hz", [each.hertz for each in model.frequencies]),
    }
    if model.family == "3235":
        current = _nearest("mA", [full / divisor for divisor in _DIVISORS_3235])

        def per_output(value: object) -> dict[str, float]:
            if not isinstance(value, Mapping):
                raise InputError("must give mA by output, such as {OUT1: 11.5}")
            return {model.output(name): field(name, current, each) for name, each in value.items()}

        return {**readers, "current": current, "output_current": per_output, "enabled": boolean}
    if model.has_test_mode:
        readers["test_mode_guard"] = boolean
    return {
        **readers,
        "current": quantity("mA", round(full / 256, 2), round(full, 1)),
        "pull_up": _nearest("ohms", model.pull_ups),
        "pull_down": _nearest("ohms", model.pull_downs),
        "sync": choice("off", "master", "slave"),
        "eeprom_guard": boolean,
    }


def make_settings(model: Model, values: Mapping[str, Any]) -> Settings:
    """Settings from values that `setting_readers` has read."""
    sync = values.get("sync", "off")
    if model.family == "3196":
        mark = values.get("breathing_mark")
        if mark and sync != "off":
            raise InputError("breathing_mark and sync need the same pin (CLK/V_BM): remove one")
        return Settings(
            model,
            values.get("current", CURRENTS_3196[0]),
            Frequency(0),
            sync=sync,
            breathing_mark=model.outputs[mark] if mark else None,
        )
    full = _full_ma(model, values.get("set_resistor", model.set_resistor))
    current = values.get("current", full)
    by_hertz = {each.hertz: each for each in model.frequencies}
    frequency = by_hertz.get(values.get("pwm_frequency", 0), model.frequencies[0])
    if model.family == "3235":
        own = values.get("output_current", {})
        divisors = tuple(round(full / own.get(name, current)) for name in model.outputs)
        return Settings(
            model, full, frequency, divisors=divisors, enabled=values.get("enabled", True)
        )
    return Settings(
        model,
        full,
        frequency,
        gcc=max(1, min(255, round(current / full * 256))),
        pull_up=model.pull_ups[values.get("pull_up", _DEGHOSTING)],
        pull_down=model.pull_downs[values.get("pull_down", _DEGHOSTING)],
        sync=sync,
        eeprom_guard=values.get("eeprom_guard", True),
        test_mode_guard=values.get("test_mode_guard", False),
    )
