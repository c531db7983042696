"""The planner. It dims by the global current, which keeps all 256 steps."""

from operator import mul

from ..._lights.model.color import scale_table
from ..._lights.render.canvas import Canvas
from ..._lights.render.placement import Engine
from ..._lights.render.plan import Controls, Plan, compose
from ..shared.planner import ChipPlanner
from .settings import Settings3741


class Planner3741(ChipPlanner[Settings3741]):
    """Its frames carry the global current (GCC). That is the driver's marker, so it is never 0."""

    def _plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
        engine = self._engine(canvas, controls, old, now)
        still, peaks, motion = compose(canvas, engine, self.tuning.gamma)
        per_step, limit = self._milliamps_per_step(peaks), self._limit(controls)
        most = limit / per_step if per_step else 255
        dimmed = max(1, round(self.settings.gcc * controls.dimmer / 100))
        gcc = max(1, min(dimmed, int(most)))
        factor = min(1.0, most) if controls.dimmer else 0.0  # PWM does what the current cannot
        if factor < 1:
            still, peaks = (each.translate(scale_table(factor)) for each in (still, peaks))
            per_step = self._milliamps_per_step(peaks)

        def load(pwm: bytes) -> float:
            return self._milliamps_per_step(pwm) * gcc / limit

        return Plan(
            pwm=still,
            peaks=peaks,
            milliamps=per_step * gcc,
            drive=gcc,
            engine=engine,
            motion=motion,
            factor=factor,
            load=load,
        )

    def _milliamps_per_step(self, pwm: bytes) -> float:
        """The whole chip's average LED current at GCC 1, by the datasheet's formulas (1) to (3)."""
        settings, scaling = self.settings, self.settings.scaling
        even = scaling.count(255) == len(scaling)
        load: int = 255 * sum(pwm) if even else sum(map(mul, pwm, scaling))
        return load / 256**3 * settings.resistor.full_ma * settings.duty
