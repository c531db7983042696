"""From a chip's canvas to its plan: the dimmer, the current limit, and who runs each breath."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from ..._lights.model.breath import Run
from ..._lights.model.color import scale_table
from ..._lights.render.canvas import Canvas
from ..._lights.render.placement import IDLE, Engine, place_all_in_software
from ..._lights.render.plan import Controls, Plan, compose
from ..._validate.values import quantity
from .settings import Settings

SettingsT = TypeVar("SettingsT", bound=Settings)
DEFAULT_LIMIT = 500.0  # mA
read_current_limit = quantity("mA", 1, 10_000)
_LEAST_FACTOR = 1 / 256
_LEAST_LIMIT = 0.001  # mA, so that it can divide


class Tuning(NamedTuple):
    """The keys of a chip's entry that every planner heeds."""

    gamma: float = 1
    current_limit: float = DEFAULT_LIMIT
    use_engine: bool = True


class ChipPlanner(ABC, Generic[SettingsT]):
    """What all planners share. A family with an engine overrides `_assign_engines`."""

    ENGINE: ClassVar[bool] = False

    def __init__(self, settings: SettingsT, tuning: Tuning) -> None:
        self.settings = settings
        self.tuning = tuning

    @property
    def has_engine(self) -> bool:
        return self.ENGINE and self.tuning.use_engine

    def plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
        if canvas.urgent and (controls.power is False or controls.dimmer < 100):
            canvas = canvas.copy()
            canvas.dim_all_but_urgent(0 if controls.power is False else controls.dimmer / 100)
            controls = controls._replace(dimmer=100, power=True)
        if controls.power is False:
            # Breaths keep their time unseen, so that they end or return as they should.
            unseen = place_all_in_software(canvas.breathing, "the chip's power is off", old, now)
            blank = self._plan(Canvas(self.settings.model.size), controls, IDLE, now)
            return replace(blank, engine=unseen, muted=True, shut_down=True)
        plan = self._plan(canvas, controls, old, now)
        return plan if controls.dimmer else replace(plan, muted=True)

    def details(self, plan: Plan, run: Run, now: float) -> dict[str, int]:
        registers = self._registers(plan, run, now)
        return {f"0x{register:02X}": value for register, value in registers.items()}

    def blank(self, dimmer: float = 100) -> Plan:
        """The plan that lights nothing."""
        return self.plan(Canvas(self.settings.model.size), Controls(dimmer), IDLE, 0)

    @abstractmethod
    def _plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan: ...

    def _limit(self, controls: Controls) -> float:
        return max(_LEAST_LIMIT, min(self.tuning.current_limit, controls.supply_limit))

    def _engine(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Engine:
        if not canvas.breathing:
            return IDLE
        if self.ENGINE and not self.tuning.use_engine:
            reason = "the config keeps this chip's engine unused"
            return place_all_in_software(canvas.breathing, reason, old, now)
        return self._assign_engines(canvas, controls, old, now)

    def _assign_engines(
        self, canvas: Canvas, controls: Controls, old: Engine, now: float
    ) -> Engine:
        del controls
        return place_all_in_software(
            canvas.breathing, "this chip has no breathing engine", old, now
        )

    def _registers(self, plan: Plan, run: Run, now: float) -> dict[int, int]:
        """Those that make a hardware breath."""
        del plan, run, now
        return {}


class PwmPlanner(ChipPlanner[SettingsT]):
    """For a chip with no fine global current: the dimmer and the limit scale its PWM."""

    def _plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
        engine = self._engine(canvas, controls, old, now)
        still, peaks, motion = compose(canvas, engine, self.tuning.gamma)
        factor, limit = controls.dimmer / 100, self._limit(controls)
        scaled = peaks if factor == 1 else peaks.translate(scale_table(factor))
        milliamps = self._milliamps(scaled)
        if milliamps > limit:
            factor = self._largest_factor(peaks, limit)
            scaled = peaks.translate(scale_table(factor))
            milliamps = self._milliamps(scaled)
        pwm = scaled if motion is None else still.translate(scale_table(factor))

        def load(pwm: bytes) -> float:
            return self._milliamps(pwm) / limit

        return Plan(
            pwm=pwm,
            peaks=scaled,
            milliamps=milliamps,
            drive=self._drive(controls),
            engine=engine,
            motion=motion,
            factor=factor,
            load=load,
        )

    def _largest_factor(self, peaks: bytes, limit: float) -> float:
        """Outputs at their lowest step stay lit, so the others may have to give more."""

        def fits(factor: float) -> bool:
            return self._milliamps(peaks.translate(scale_table(factor))) <= limit

        low, high = _LEAST_FACTOR, limit / self._milliamps(peaks)
        if high <= low or fits(high):
            return high
        while high - low > _LEAST_FACTOR:
            middle = (low + high) / 2
            low, high = (middle, high) if fits(middle) else (low, middle)
        return low

    @abstractmethod
    def _milliamps(self, pwm: bytes) -> float:
        """The average LED current of the whole chip, by its datasheet's formula."""

    def _drive(self, controls: Controls) -> Any:
        del controls
