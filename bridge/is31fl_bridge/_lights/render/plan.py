"""A chip's plan: everything that it will show until the next change."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from ..model.breath import EngineType, Run, Timeline
from .canvas import BreathingOutputs, Canvas
from .motion import Motion
from .placement import IDLE, Engine

DriveT = TypeVar("DriveT")
ProgramT = TypeVar("ProgramT")
Load = Callable[[bytes], float]  # the share of the current limit that some PWM bytes would take


class Controls(NamedTuple):
    """A chip's run-time settings, and the other limits on its plan."""

    dimmer: float = 100
    power: bool | None = None  # on, until it has been set
    extras: Mapping[str, Any] = MappingProxyType({})  # its family's own, where they have been set
    supply_limit: float = math.inf  # mA that its supply has been found to hold
    unattended: bool = False  # no later plan will follow by itself


class Frame(NamedTuple, Generic[DriveT, ProgramT]):
    """All that a chip displays at one moment. Only its family knows the two types."""

    pwm: bytes
    drive: DriveT  # what acts on all outputs alike, such as a global current
    program: ProgramT | None = None  # for the breathing engine
    asleep: bool = False
    load: Load | None = None  # at this drive


@dataclass(eq=False, kw_only=True, slots=True)
class Plan:
    """What a chip shows, as a function of time.

    It is never changed once made, so a bus thread can draw frames from it at its own pace.
    """

    pwm: bytes  # of the outputs that software does not move
    peaks: bytes  # the same, with those at their highest
    milliamps: float
    drive: Any
    engine: Engine = IDLE
    motion: Motion | None = None
    factor: float = 1  # from levels to PWM
    load: Load | None = None
    stays_awake: bool = False
    muted: bool = False  # the owner wants no light at all from this chip
    shut_down: bool = False

    @property
    def dark(self) -> bool:
        """Return whether no output is lit or will be, so that the chip could sleep."""
        return self.shut_down or not (self.milliamps or self.engine.placements or self.stays_awake)

    def frame(self, now: float, *, asleep: bool = False) -> Frame[Any, Any]:
        """Return the PWM bytes and other settings that the chip should have at a time."""
        pwm = self.pwm
        if self.motion:
            moving = int.from_bytes(self.motion.levels(now, self.factor))
            pwm = (int.from_bytes(pwm) | moving).to_bytes(len(pwm))
        return Frame(pwm, self.drive, self.engine.program(now), asleep, self.load)

    def next_change(self, now: float) -> float:
        """Return when `frame` next gives something else."""
        return min(
            self.engine.next_change(now), self.motion.next_change(now) if self.motion else math.inf
        )


class Planner(Protocol):
    """Turns a canvas into a plan for one chip. Each family has one, and it keeps no state."""

    @property
    def has_engine(self) -> bool:
        """Return whether the chip has a breathing engine that may be used."""

    def plan(self, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
        """Work out the PWM bytes, current and breaths with which the chip shows a canvas.

        `old` is what its breathing engine has run so far. Those breaths continue without a jump.
        """

    def details(self, plan: Plan, run: Run, now: float) -> dict[str, int]:
        """Return the register values that make the chip run a breath, by address, for display."""


def compose(canvas: Canvas, engine: Engine, gamma: float) -> tuple[bytes, bytes, Motion | None]:
    """Return a chip's fixed PWM levels, its highest levels, and what software must animate.

    The first has 0 for the outputs that software breathes or fades, and the second has their peaks.
    The third is None if there are no such outputs.
    """
    still = canvas.still_levels()
    if not (canvas.breathing or canvas.fading):
        return still, still, None
    standing = bytearray(still)
    for place, level in engine.pwm().items():
        standing[place] = level
    peaks = standing.copy()
    waves = list(_waves(canvas.breathing, engine))
    for _, _, outputs in waves:
        for place, level in outputs.items():
            peaks[place] = level
    for place, (_, start, target) in canvas.fading.items():
        peaks[place] = max(start, target)
    motion = Motion(len(still), waves, canvas.fading, gamma) if waves or canvas.fading else None
    return bytes(standing), bytes(peaks), motion


def _waves(
    breathing: BreathingOutputs, engine: Engine
) -> Iterator[tuple[Timeline, float, dict[int, int]]]:
    """Yield the outputs that software breathes, in sets that share their timing and delay.

    Each item is the timeline, the delay in seconds, and the peak levels by output index.
    """
    for run, (engine_type, _, timeline, _) in engine.placements.items():
        if engine_type == EngineType.SOFTWARE:
            by_delay: dict[float, dict[int, int]] = {}
            for place, (level, lag, _, _) in breathing[run].items():
                if level:
                    by_delay.setdefault(lag * timeline.stagger, {})[place] = level
            yield from ((timeline, delay, peaks) for delay, peaks in by_delay.items())
