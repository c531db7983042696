"""The planner of the IS31FL3235 family. Every breath runs in software."""

from ..shared.planner import PwmPlanner
from .settings import Settings3235


class Planner3235(PwmPlanner[Settings3235]):
    """The planner for chips on which each output has its own current divisor."""

    def _milliamps(self, pwm: bytes) -> float:
        settings = self.settings
        duty = sum(level / divisor for level, divisor in zip(pwm, settings.divisors, strict=True))
        return duty / 256 * settings.resistor.full_ma * settings.enabled
