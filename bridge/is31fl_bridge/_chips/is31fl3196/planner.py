"""The planner of the IS31FL3196A."""

from dataclasses import replace

from ..._lights.model.breath import Run
from ..._lights.render.canvas import Canvas
from ..._lights.render.placement import Engine, place_all_in_software
from ..._lights.render.plan import Controls, Plan
from ..shared.audio import Audio, audio_settings
from ..shared.planner import PwmPlanner
from .engine import OneShotEngine
from .groups import plan_one_shot
from .settings import Settings3196


class Planner3196(PwmPlanner[Settings3196]):
    """The planner for a 3196A. The `drive` of its frames holds the audio settings."""

    ENGINE = True

    def _plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
        plan = super()._plan(canvas, controls, old, now)
        return replace(plan, stays_awake=plan.drive.enabled)

    def _milliamps(self, pwm: bytes) -> float:
        return sum(pwm) / 256 * self.settings.current

    def _drive(self, controls: Controls) -> Audio:
        return audio_settings(controls)

    def _assign_engines(
        self, canvas: Canvas, controls: Controls, old: Engine, now: float
    ) -> Engine:
        if audio_settings(controls).enabled:
            return place_all_in_software(canvas.breathing, "the chip is in audio mode", old, now)
        return plan_one_shot(
            canvas.breathing, canvas.pwm_peaks(), old, now, unattended=controls.unattended
        )

    def _registers(self, plan: Plan, run: Run, now: float) -> dict[int, int]:
        return plan.engine.registers(run, now) if isinstance(plan.engine, OneShotEngine) else {}
