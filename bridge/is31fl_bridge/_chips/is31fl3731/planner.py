"""The planner. The engine takes a breath only if that is all that the chip shows."""

import math
from dataclasses import dataclass

from ..._lights.model.breath import EngineType, Run, Times
from ..._lights.render.canvas import BreathingOutputs, Canvas
from ..._lights.render.placement import (
    Engine,
    Placement,
    current_timeline,
    just_started,
    place_all_in_software,
    software_reason,
    timing_mismatch,
    was_in_hardware,
)
from ..._lights.render.plan import Controls, Plan
from ..shared.audio import Audio, audio_of
from ..shared.planner import PwmPlanner
from .settings import Settings3731
from .timing import Play, frame_times

_AT_THE_RISE = 0.1  # seconds into it, within which the engine takes a breath over unseen


@dataclass(frozen=True, kw_only=True)
class _Playing(Engine):
    times: Times
    peaks: dict[int, int]

    def pwm(self) -> dict[int, int]:
        return self.peaks

    def program(self, now: float) -> Play:
        del now
        return Play(self.epoch, self.times)


@dataclass(frozen=True, kw_only=True)
class _Waiting(Engine):
    """The engine can only begin with a rise, so software goes on until the next."""

    until: float

    def replan_at(self) -> float:
        return self.until


class Planner3731(PwmPlanner[Settings3731]):
    """Its frames carry the audio settings."""

    ENGINE = True

    def _milliamps(self, pwm: bytes) -> float:
        return sum(pwm) / 256 * self.settings.average_ma

    def _drive(self, controls: Controls) -> Audio:
        return audio_of(controls)

    def _assign_engines(
        self, canvas: Canvas, controls: Controls, old: Engine, now: float
    ) -> Engine:
        demands, before = canvas.breathing, old.placements
        if reason := _objection(canvas, controls):
            return place_all_in_software(demands, reason, old, now)
        first = min(demands, key=lambda run: (not was_in_hardware(run, before), run.started))
        times = frame_times(first.breath.times)
        if was_in_hardware(first, before):
            return _playing(demands, before[first], old.epoch)
        so_far = current_timeline(first, before)
        cycles = (now - so_far.origin) / so_far.period
        lit_now = first in before or just_started(first, before, now)
        if lit_now and not controls.unattended and cycles % 1 * so_far.period > _AT_THE_RISE:
            waiting = place_all_in_software(
                demands, "the engine takes over at the next rise", old, now
            )
            until = so_far.time_of(4 * math.ceil(cycles)) + 1e-6
            return _Waiting(waiting.placements, until=until)
        timeline = so_far._replace(times=times, stagger=0.0, origin=now)
        return _playing(
            demands, Placement(EngineType.HARDWARE, "the whole frame breathes", timeline), object()
        )

    def _registers(self, plan: Plan, run: Run, now: float) -> dict[int, int]:
        del run
        return plan.engine.program(now).registers() if isinstance(plan.engine, _Playing) else {}


def _playing(demands: BreathingOutputs, placement: Placement, epoch: object) -> Engine:
    peaks = {place: peak.level for each in demands.values() for place, peak in each.items()}
    placements = dict.fromkeys(demands, placement)
    return _Playing(placements, epoch, times=placement.timeline.times, peaks=peaks)


def _objection(canvas: Canvas, controls: Controls) -> str | None:
    if audio_of(controls).enabled:
        return "the chip is in audio mode"
    if any(canvas.pwm_peaks()):
        return "another LED on the chip is lit, and its engine breathes the whole frame"
    if len({(frame_times(run.breath.times), run.breath.start) for run in canvas.breathing}) > 1:
        return "the chip has other breaths, and its engine runs only one"
    objections = (
        software_reason(run, peaks) or _unfaithful(run) for run, peaks in canvas.breathing.items()
    )
    return next(filter(None, objections), None)


def _unfaithful(run: Run) -> str | None:
    breath = run.breath
    if breath.cycles:
        return "the chip's engine runs only endless breaths"
    if breath.engine == EngineType.HARDWARE:
        return None
    if run.staggered:
        return "the chip cannot stagger the colours of an LED"
    real = frame_times(breath.times)
    asked = breath.times
    if real.rise:  # its shortest hold and rest are under a frame of software, and count as none
        asked = asked._replace(hold=asked.hold or real.hold, rest=asked.rest or real.rest)
    return timing_mismatch(asked, real)
