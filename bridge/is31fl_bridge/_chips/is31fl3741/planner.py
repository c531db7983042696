"""The planner of the IS31FL3741 family. It dims by the global current, to keep 256 PWM steps."""

from operator import mul

from ..._lights.model.color import scale_table
from ..._lights.render.canvas import Canvas
from ..._lights.render.placement import Engine
from ..._lights.render.plan import Controls, Plan, compose
from ..shared.planner import ChipPlanner
from .settings import Settings3741


class Planner3741(ChipPlanner[Settings3741]):
    """The planner for a 3741. The `drive` of its frames is the global current (GCC).

    The GCC is also the driver's power marker, so it is never 0.
    """

    def _plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
        engine = self._engine(canvas, controls, old, now)
        still, peaks, motion = compose(canvas, engine, self.tuning.gamma)
        per_step = self._milliamps_per_step(peaks)
        limit = self._limit(controls)
        max_gcc = limit / per_step if per_step else 255
        dimmed = max(1, round(self.settings.gcc * controls.dimmer / 100))
        gcc = max(1, min(dimmed, int(max_gcc)))
        # Below the lowest current, the PWM is scaled down instead.
        factor = min(1.0, max_gcc) if controls.dimmer else 0.0
        if factor < 1:
            still, peaks = (each.translate(scale_table(factor)) for each in (still, peaks))
            per_step = self._milliamps_per_step(peaks)
        return Plan(
            pwm=still,
            peaks=peaks,
            milliamps=per_step * gcc,
            drive=gcc,
            engine=engine,
            motion=motion,
            factor=factor,
            load=lambda levels: self._milliamps_per_step(levels) * gcc / limit,
        )

    def _milliamps_per_step(self, pwm: bytes) -> float:
        """Return the chip's average LED current for each step of its global current register.

        This follows the datasheet's formulas (1) to (3).
        """
        scaling = self.settings.scaling
        unscaled = scaling.count(255) == len(scaling)
        total: int = 255 * sum(pwm) if unscaled else sum(map(mul, pwm, scaling))
        return total / 256**3 * self.settings.resistor.full_ma * self.settings.duty
