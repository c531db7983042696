"""The planner. Every breath runs in software."""

from ..shared.planner import PwmPlanner
from .settings import Settings3235


class Planner3235(PwmPlanner[Settings3235]):
    """Each output has its own share of the current."""

    def _milliamps(self, pwm: bytes) -> float:
        settings = self.settings
        duty = sum(level / divisor for level, divisor in zip(pwm, settings.divisors, strict=True))
        return duty / 256 * settings.resistor.full_ma * settings.enabled
