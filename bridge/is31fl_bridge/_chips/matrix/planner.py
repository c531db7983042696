"""The planner of the matrix family.

It dims by the global current, which keeps all 256 PWM steps and any hardware breath.
"""

from functools import lru_cache

from ..._lights.model.breath import Run
from ..._lights.model.color import scale_table
from ..._lights.render.canvas import Canvas
from ..._lights.render.placement import Engine, place_all_in_software
from ..._lights.render.plan import Controls, Plan, compose
from ..shared.planner import ChipPlanner
from .registers import GCC
from .settings import MatrixSettings
from .slots import MatrixEngine, plan_matrix

_DUTY = 1 / 12.75
# A frame is summed for its plan, and again before and after it is on the chip.
_total = lru_cache(maxsize=4)(sum)


class MatrixPlanner(ChipPlanner[MatrixSettings]):
    """The planner for a matrix chip. The `drive` of its frames is the global current (GCC)."""

    ENGINE = True

    def _plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
        engine = self._engine(canvas, controls, old, now)
        plan = self._plan_with(engine, canvas, controls, old)
        if isinstance(engine, MatrixEngine) and plan.milliamps > self._limit(controls):
            reason = "the engine's lowest current would be above the current limit"
            software = place_all_in_software(canvas.breathing, reason, old, now)
            return self._plan_with(software, canvas, controls, old)
        return plan

    def _plan_with(self, engine: Engine, canvas: Canvas, controls: Controls, old: Engine) -> Plan:
        """Compute the PWM and global current for a canvas, dimmed and within the current limit.

        `engine` says which breaths run in hardware.
        """
        still, peaks, motion = compose(canvas, engine, self.tuning.gamma)
        gcc = self._dimmed_gcc(controls)
        factor = 1.0
        limit = self._limit(controls)
        if isinstance(engine, MatrixEngine):
            factor = gcc / engine.gcc
            gcc = engine.gcc
        elif (
            controls.unattended
            and isinstance(old, MatrixEngine)
            and max(peaks) * gcc <= 255 * old.gcc <= 255 * gcc
        ):
            # Keep the engine's current. The bridge's next start cannot read the current from the
            # chip, and will likely set this one again.
            factor = gcc / old.gcc
            gcc = old.gcc
        if not controls.dimmer:
            gcc = 0
        scaled = peaks if factor == 1 else peaks.translate(scale_table(factor))
        milliamps = self._milliamps(scaled, gcc)
        if milliamps > limit:
            gcc = max(1, int(gcc * limit / milliamps))
            milliamps = self._milliamps(scaled, gcc)
        if milliamps > limit and not isinstance(engine, MatrixEngine):
            # The current is at its minimum, so the PWM is scaled down.
            factor *= limit / milliamps
            scaled = peaks.translate(scale_table(factor))
            milliamps = self._milliamps(scaled, gcc)
        pwm = scaled if motion is None else still.translate(scale_table(factor))
        return Plan(
            pwm=pwm,
            peaks=scaled,
            milliamps=milliamps,
            drive=gcc,
            engine=engine,
            motion=motion,
            factor=factor,
            load=lambda levels: self._milliamps(levels, gcc) / limit,
        )

    def _dimmed_gcc(self, controls: Controls) -> int:
        """Return the value of the global current register (GCC), scaled by the dimmer.

        At dimmer 0 this is the undimmed value, so that breaths stay in hardware.
        """
        share = controls.dimmer / 100
        return max(1, round(self.settings.gcc * share)) if share else self.settings.gcc

    def _milliamps(self, pwm: bytes, gcc: int) -> float:
        """Return the whole chip's average LED current, by the datasheets' formulas (1) to (3)."""
        return _total(bytes(pwm)) / 256 * self.settings.resistor.full_ma * gcc / 256 * _DUTY

    def _assign_engines(
        self, canvas: Canvas, controls: Controls, old: Engine, now: float
    ) -> Engine:
        steady_peak = max(canvas.pwm_peaks())
        gcc = self._dimmed_gcc(controls)
        return plan_matrix(self.settings, canvas.breathing, steady_peak, gcc, old, now)

    def _registers(self, plan: Plan, run: Run, now: float) -> dict[int, int]:
        engine = plan.engine
        slot = engine.registers(run, now) if isinstance(engine, MatrixEngine) else {}
        return {GCC: plan.drive, **slot}
