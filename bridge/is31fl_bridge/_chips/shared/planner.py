"""Turns a chip's canvas into a plan: applies the dimmer and current limit, and picks engines."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, Generic, NamedTuple

from ..._lights.model.breath import Run
from ..._lights.model.color import scale_table
from ..._lights.render.canvas import Canvas
from ..._lights.render.placement import IDLE, Engine, place_all_in_software
from ..._lights.render.plan import Controls, Plan, compose
from ..._validate.values import quantity
from .settings import SettingsT

DEFAULT_LIMIT = 500.0  # mA
read_current_limit = quantity("mA", 1, 10_000)
_MIN_FACTOR = 1 / 256
_MIN_LIMIT = 0.001  # mA; above 0, because the load is divided by the limit


class Tuning(NamedTuple):
    """The config keys of a chip that every planner uses."""

    gamma: float = 1
    current_limit: float = DEFAULT_LIMIT
    use_engine: bool = True


class ChipPlanner(ABC, Generic[SettingsT]):
    """The base planner. A family with a breathing engine overrides `_assign_engines`."""

    ENGINE: ClassVar[bool] = False

    def __init__(self, settings: SettingsT, tuning: Tuning) -> None:
        self.settings = settings
        self.tuning = tuning

    @property
    def has_engine(self) -> bool:
        """Return whether the chip has a breathing engine that the config lets it use."""
        return self.ENGINE and self.tuning.use_engine

    def plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
        """Turn the wanted LED levels into the chip's PWM, and decide where each breath runs.

        `old` is the engine's state in the previous plan. Outputs that the canvas marks as urgent
        ignore the dimmer and the power switch.
        """
        if canvas.urgent and (controls.power is False or controls.dimmer < 100):
            canvas = canvas.copy()
            canvas.dim_all_but_urgent(0 if controls.power is False else controls.dimmer / 100)
            controls = controls._replace(dimmer=100, power=True)
        if controls.power is False:
            # Breaths keep running in software while dark, so they end or resume on time.
            in_software = place_all_in_software(
                canvas.breathing, "the chip's power is off", old, now
            )
            blank = self._plan(Canvas(self.settings.model.size), controls, IDLE, now)
            return replace(blank, engine=in_software, muted=True, shut_down=True)
        plan = self._plan(canvas, controls, old, now)
        return plan if controls.dimmer else replace(plan, muted=True)

    def details(self, plan: Plan, run: Run, now: float) -> dict[str, int]:
        """Return the register values of a hardware breath by hex address, for display."""
        registers = self._registers(plan, run, now)
        return {f"0x{register:02X}": value for register, value in registers.items()}

    def blank(self, dimmer: float = 100) -> Plan:
        """Return a plan in which every output is dark."""
        return self.plan(Canvas(self.settings.model.size), Controls(dimmer), IDLE, 0)

    @abstractmethod
    def _plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
        """Compute the PWM, the current and where each breath runs, for a chip whose power is on."""

    def _limit(self, controls: Controls) -> float:
        """Return the current limit in mA: the configured one, or the supply's if that is lower."""
        return max(_MIN_LIMIT, min(self.tuning.current_limit, controls.supply_limit))

    def _engine(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Engine:
        """Assign each breath to hardware or software. The config may force software."""
        if not canvas.breathing:
            return IDLE
        if self.ENGINE and not self.tuning.use_engine:
            reason = "the config keeps this chip's engine unused"
            return place_all_in_software(canvas.breathing, reason, old, now)
        return self._assign_engines(canvas, controls, old, now)

    def _assign_engines(
        self, canvas: Canvas, controls: Controls, old: Engine, now: float
    ) -> Engine:
        """Decide which breaths run in hardware. By default, none does."""
        del controls
        return place_all_in_software(
            canvas.breathing, "this chip has no breathing engine", old, now
        )

    def _registers(self, plan: Plan, run: Run, now: float) -> dict[int, int]:
        """Return the register values that make up a hardware breath."""
        del plan, run, now
        return {}


class PwmPlanner(ChipPlanner[SettingsT]):
    """A planner that dims and limits by scaling PWM, for chips with no fine global current."""

    def _plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
        engine = self._engine(canvas, controls, old, now)
        still, peaks, motion = compose(canvas, engine, self.tuning.gamma)
        factor = controls.dimmer / 100
        limit = self._limit(controls)
        scaled = peaks if factor == 1 else peaks.translate(scale_table(factor))
        milliamps = self._milliamps(scaled)
        if milliamps > limit:
            factor = self._largest_factor(peaks, limit)
            scaled = peaks.translate(scale_table(factor))
            milliamps = self._milliamps(scaled)
        pwm = scaled if motion is None else still.translate(scale_table(factor))
        return Plan(
            pwm=pwm,
            peaks=scaled,
            milliamps=milliamps,
            drive=self._drive(controls),
            engine=engine,
            motion=motion,
            factor=factor,
            load=lambda levels: self._milliamps(levels) / limit,
        )

    def _largest_factor(self, peaks: bytes, limit: float) -> float:
        """Find the largest PWM scale factor that keeps the current within the limit.

        Outputs at their lowest step stay lit, so the others may have to dim more than in
        proportion.
        """

        def fits(factor: float) -> bool:
            return self._milliamps(peaks.translate(scale_table(factor))) <= limit

        low = _MIN_FACTOR
        high = limit / self._milliamps(peaks)
        if high <= low or fits(high):
            return high
        while high - low > _MIN_FACTOR:
            middle = (low + high) / 2
            if fits(middle):
                low = middle
            else:
                high = middle
        return low

    @abstractmethod
    def _milliamps(self, pwm: bytes) -> float:
        """Return the average LED current of the whole chip, by its datasheet's formula."""

    def _drive(self, controls: Controls) -> Any:
        """Return the settings that act on all outputs alike, such as audio. By default, None."""
        del controls
