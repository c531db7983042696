"""The planner of the IS31FL3731. A breath runs in hardware only if nothing else is lit."""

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
from ..shared.audio import Audio, audio_settings
from ..shared.planner import PwmPlanner
from .settings import Settings3731
from .timing import FrameBreath, frame_times

# Within this many seconds of the start of a rise, the engine can take a breath over unnoticed.
_TAKEOVER_WINDOW = 0.1


@dataclass(frozen=True, kw_only=True)
class _PlayingEngine(Engine):
    """The engine while it breathes the whole frame."""

    times: Times
    peaks: dict[int, int]

    def pwm(self) -> dict[int, int]:
        return self.peaks

    def program(self, now: float) -> FrameBreath:
        del now
        return FrameBreath(self.epoch, self.times)


@dataclass(frozen=True, kw_only=True)
class _WaitingEngine(Engine):
    """An idle engine that takes over from software at the next rise, where it has to begin."""

    until: float

    def replan_at(self) -> float:
        return self.until


class Planner3731(PwmPlanner[Settings3731]):
    """The planner for a 3731. The `drive` of its frames holds the audio settings."""

    ENGINE = True

    def _milliamps(self, pwm: bytes) -> float:
        return sum(pwm) / 256 * self.settings.average_ma

    def _drive(self, controls: Controls) -> Audio:
        return audio_settings(controls)

    def _assign_engines(
        self, canvas: Canvas, controls: Controls, old: Engine, now: float
    ) -> Engine:
        breathing = canvas.breathing
        previous = old.placements
        if reason := _rejection_reason(canvas, controls):
            return place_all_in_software(breathing, reason, old, now)
        first = min(breathing, key=lambda run: (not was_in_hardware(run, previous), run.started))
        if was_in_hardware(first, previous):
            return _build_engine(breathing, previous[first], old.epoch)
        current = current_timeline(first, previous)
        cycles = (now - current.origin) / current.period
        lit_now = first in previous or just_started(first, previous, now)
        if lit_now and not controls.unattended and cycles % 1 * current.period > _TAKEOVER_WINDOW:
            waiting = place_all_in_software(
                breathing, "the engine takes over at the next rise", old, now
            )
            until = current.time_of(4 * math.ceil(cycles)) + 1e-6
            return _WaitingEngine(waiting.placements, until=until)
        timeline = current._replace(times=frame_times(first.breath.times), stagger=0.0, origin=now)
        return _build_engine(
            breathing,
            Placement(EngineType.HARDWARE, "the whole frame breathes", timeline),
            object(),
        )

    def _registers(self, plan: Plan, run: Run, now: float) -> dict[int, int]:
        del run
        return (
            plan.engine.program(now).registers() if isinstance(plan.engine, _PlayingEngine) else {}
        )


def _build_engine(breathing: BreathingOutputs, placement: Placement, epoch: object) -> Engine:
    """Return the state of an engine that runs all these breaths in hardware, in step."""
    peaks = {place: peak.level for each in breathing.values() for place, peak in each.items()}
    placements = dict.fromkeys(breathing, placement)
    return _PlayingEngine(placements, epoch, times=placement.timeline.times, peaks=peaks)


def _rejection_reason(canvas: Canvas, controls: Controls) -> str | None:
    """Return why the engine cannot run the canvas's breaths, or None if it can."""
    if audio_settings(controls).enabled:
        return "the chip is in audio mode"
    if any(canvas.pwm_peaks()):
        return "another LED on the chip is lit, and its engine breathes the whole frame"
    if len({(frame_times(run.breath.times), run.breath.start) for run in canvas.breathing}) > 1:
        return "the chip has other breaths, and its engine runs only one"
    reasons = (
        software_reason(run, peaks) or _mismatch_reason(run)
        for run, peaks in canvas.breathing.items()
    )
    return next(filter(None, reasons), None)


def _mismatch_reason(run: Run) -> str | None:
    """Return why the chip cannot run a breath closely enough to what was asked, or None."""
    breath = run.breath
    if breath.cycles:
        return "the chip's engine runs only endless breaths"
    if breath.engine == EngineType.HARDWARE:
        return None
    if run.staggered:
        return "the chip cannot stagger the colours of an LED"
    real = frame_times(breath.times)
    asked = breath.times
    # The chip's shortest hold and rest are under one software frame, so they count as zero.
    if real.rise:
        asked = asked._replace(hold=asked.hold or real.hold, rest=asked.rest or real.rest)
    return timing_mismatch(asked, real)
