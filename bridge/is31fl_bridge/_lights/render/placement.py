"""Where each breath runs, in a chip's engine or in software, and helpers to decide that."""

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
    """Which engine runs a breath on one chip, why, and with which real times."""

    engine: EngineType
    reason: str
    timeline: Timeline
    slot: int | None = None  # from 0, where the engine has several


Placements = Mapping[Run, Placement]


@dataclass(frozen=True)
class Engine:
    """What a chip's breathing engine runs. Families subclass it; this class is an idle engine."""

    placements: Placements = field(default_factory=dict)
    epoch: object = None

    def pwm(self) -> dict[int, int]:
        """Return the PWM bytes of the outputs that the engine drives, before the dimmer."""
        return {}

    def program(self, now: float) -> Any:
        """Return the settings that the chip's breathing engine should have at a time, if any.

        Their type is known only to the chip's family.
        """
        del now

    def next_change(self, now: float) -> float:
        """Return when `program` next gives something else."""
        del now
        return math.inf

    def ends_by_itself(self, run: Run) -> bool:
        """Return whether the chip stops this breath after its last cycle, without being told to."""
        return self.placements[run].slot in self.flag_times()

    def flag_times(self) -> dict[int, float]:
        """Return when the chip should report that a breath has finished, by the engine's slot."""
        return {}

    def ends_at(self, run: Run) -> float:
        """Return when a breath with a cycle count is surely over, even if the chip runs slow."""
        return self.placements[run].timeline.ends_at

    def replan_at(self) -> float:
        """Return when the breaths must be assigned to the engine anew, even with no new command."""
        return math.inf


IDLE = Engine()


def software_reason(run: Run, peaks: dict[int, Peak]) -> str | None:
    """Return why a breath must run in software whatever the chip, or None if it need not."""
    if run.breath.engine == EngineType.SOFTWARE:
        return "the breath asks for software"
    return None if any(peak.level for peak in peaks.values()) else "none of its outputs is lit"


def is_close_enough(real: float, asked: float) -> bool:
    """Return whether the duration that a chip can do is within 25% of the one asked for."""
    return abs(real - asked) <= _TIME_TOLERANCE * asked + _INSTANT


def timing_mismatch(asked: Times, real: Times) -> str | None:
    """Return a message on the first phase of a breath that a chip misses by over 25%, if any."""
    for phase, wanted, nearest in zip(PHASES, asked, real, strict=True):
        if not is_close_enough(nearest, wanted):
            return f"the chip's nearest {phase} is {nearest:g} s, over 25% from {wanted:g} s"
    return None


def just_started(run: Run, before: Placements, now: float) -> bool:
    """Return whether a breath began under 0.1 s ago, and is not yet among those of `before`."""
    return run not in before and now - run.started < _JUST_STARTED


def current_timeline(run: Run, before: Placements) -> Timeline:
    """Return the timing that a breath has in `before`, or the one asked for if it is new."""
    return before[run].timeline if run in before else run.timeline()


def place_in_software(run: Run, reason: str, before: Placements, now: float) -> Placement:
    """Assign a running breath to software, which continues from where it is with exact times."""
    return Placement(
        EngineType.SOFTWARE,
        reason,
        run.timeline().continued_from(current_timeline(run, before), now),
    )


def place_all_in_software(runs: Iterable[Run], reason: str, old: Engine, now: float) -> Engine:
    """Assign all of these running breaths to software, and leave the chip's own engine idle."""
    return Engine({run: place_in_software(run, reason, old.placements, now) for run in runs})


def was_in_hardware(run: Run, before: Placements) -> bool:
    """Return whether the chip's own engine, and not software, ran this breath in `before`."""
    return run in before and before[run].engine == EngineType.HARDWARE
