"""Who runs each breath of a chip, and the test of faithful times."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..model.breath import PHASES, EngineType, Run, Timeline, Times
from .canvas import Peak

# A chip's clock may run some 10% off, so its finish flag counts for more than our own timer.
FLAG_TOLERANCE = 0.12
_TIME_TOLERANCE = 0.25
_INSTANT = 0.001  # an engine's 0.1 ms ramp counts as none
_JUST_STARTED = 0.1
LAST_CYCLE = "its last cycle is too far along for the engine to take it up again"


class Placement(NamedTuple):
    """Who runs a breath on one chip, why, and with which real times."""

    engine: str
    reason: str
    timeline: Timeline
    slot: int | None = None  # from 0, where the engine has several


Placements = Mapping[Run, Placement]


@dataclass(frozen=True)
class Engine:
    """What a chip's breathing engine runs. By itself, this class stands for an idle one."""

    placements: Placements = field(default_factory=dict)
    epoch: object = None

    def pwm(self) -> dict[int, int]:
        """The PWM bytes of the outputs that the engine drives, before the dimmer."""
        return {}

    def program(self, now: float) -> Any:
        """The engine's part of a frame, in a type that only its chip's driver knows."""
        del now

    def next_change(self, now: float) -> float:
        """When the program next changes."""
        del now
        return math.inf

    def ends_by_itself(self, run: Run) -> bool:
        """Whether the chip would stop at the end of a run with nobody to tell it."""
        return self.placements[run].slot in self.flag_times()

    def flag_times(self) -> dict[int, float]:
        """When each slot should raise its finish flag."""
        return {}

    def ends_at(self, run: Run) -> float:
        """When a counted run is surely over, though the chip's clock may be slow."""
        return self.placements[run].timeline.ends_at

    def replan_at(self) -> float:
        """When it needs a new plan although nothing has changed."""
        return math.inf


IDLE = Engine()


def software_reason(run: Run, peaks: dict[int, Peak]) -> str | None:
    if run.breath.engine == EngineType.SOFTWARE:
        return "the breath asks for software"
    return None if any(peak.level for peak in peaks.values()) else "none of its outputs is lit"


def is_close_enough(real: float, asked: float) -> bool:
    return abs(real - asked) <= _TIME_TOLERANCE * asked + _INSTANT


def timing_mismatch(asked: Times, real: Times) -> str | None:
    for phase, wanted, nearest in zip(PHASES, asked, real, strict=True):
        if not is_close_enough(nearest, wanted):
            return f"the chip's nearest {phase} is {nearest:g} s, over 25% from {wanted:g} s"
    return None


def just_started(run: Run, before: Placements, now: float) -> bool:
    return run not in before and now - run.started < _JUST_STARTED


def current_timeline(run: Run, before: Placements) -> Timeline:
    return before[run].timeline if run in before else run.timeline()


def place_in_software(run: Run, reason: str, before: Placements, now: float) -> Placement:
    """Exactly the times that were asked for, going on from wherever the run has got to."""
    return Placement(
        EngineType.SOFTWARE,
        reason,
        run.timeline().continued_from(current_timeline(run, before), now),
    )


def place_all_in_software(runs: Iterable[Run], reason: str, old: Engine, now: float) -> Engine:
    return Engine({run: place_in_software(run, reason, old.placements, now) for run in runs})


def was_in_hardware(run: Run, before: Placements) -> bool:
    return run in before and before[run].engine == EngineType.HARDWARE
