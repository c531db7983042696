"""Breaths, and where one stands at a given time."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple


class Times(NamedTuple):
    """The four phases of a breath, in seconds."""

    rise: float
    hold: float
    fall: float
    rest: float


PHASES = Times._fields
# Fits the gamma table that the datasheets recommend for breathing, so that both engines agree.
_CURVE = 1.75


class EngineType(StrEnum):
    """Who runs a breath. `AUTO` can only be asked for, and leaves the choice to the planner."""

    AUTO = "auto"
    HARDWARE = "hardware"
    SOFTWARE = "software"


class Breath(NamedTuple):
    """A pattern of rise, hold, fall and rest that repeats, as it was asked for."""

    times: Times
    cycles: int = 0
    start: str = "rise"
    end: str = "off"
    stagger: float = 0.0
    engine: str = EngineType.AUTO

    @property
    def first_boundary(self) -> int:
        """Return the phase in which the breath starts: 0 rise, 1 hold, 2 fall or -1 rest."""
        return -1 if self.start == "rest" else PHASES.index(self.start)

    def as_json(self) -> dict[str, Any]:
        """Return the breath as the JSON object that a command would give for it."""
        settings = self._asdict()
        return settings.pop("times")._asdict() | settings  # type: ignore[no-any-return]


class Timeline(NamedTuple):
    """A breath laid out in time.

    Phase boundaries are numbered: 0 is the start of the first rise, 4 that of the second, and
    -1 a rest before the first. As on the chips, a cycle counts when its fall ends, and a breath
    that ends lit adds a rest and a rise.
    """

    times: Times
    origin: float  # the time of boundary 0
    cycles: int = 0
    end_lit: bool = False
    stagger: float = 0.0

    @property
    def period(self) -> float:
        """Return the length of one cycle in seconds."""
        return sum(self.times)

    @property
    def ends_at(self) -> float:
        """Return when the most delayed colour channel finishes, or infinity if it is endless."""
        return self._first_end() + 2 * self.stagger

    def time_of(self, boundary: int) -> float:
        """Return when a phase begins. Phases count from 0 at the first rise, four to a cycle."""
        cycle, phase = divmod(boundary, 4)
        return self.origin + cycle * self.period + sum(self.times[:phase])

    def position(self, now: float) -> tuple[int, float]:
        """Return the number of the phase at a time, counted over all cycles, and the share done."""
        cycle, at = divmod(now - self.origin, self.period)
        for phase, length in enumerate(self.times):
            if at < length:
                return 4 * int(cycle) + phase, at / length
            at -= length
        return 4 * int(cycle) + 4, 0.0

    def level(self, now: float) -> float:
        """Return the brightness from 0 to 1 at a time, for a channel that no stagger delays."""
        if now >= self._first_end():
            return float(self.end_lit)
        if now < self.origin:
            return 0.0
        boundary, done = self.position(now)
        return math.pow((done, 1, 1 - done, 0)[boundary % 4], _CURVE)

    def still_until(self, now: float) -> float:
        """Return when the brightness next changes, or `now` during a rise or a fall.

        As with `level`, this is for a channel that no stagger delays.
        """
        if now >= self._first_end():
            return math.inf
        if now < self.origin:
            return self.origin
        boundary, _ = self.position(now)
        return self.time_of(boundary + 1) if boundary % 2 else now

    def cycles_left(self, boundary: int) -> int:
        """Return how many cycles have yet to end when the phase of this number begins."""
        return self.cycles - (boundary + 1) // 4

    def nearest_boundary(self, now: float) -> int:
        """Return the number of the phase whose beginning is closest to a time."""
        boundary, done = self.position(now)
        return max(-1, boundary + (done > 0.5))

    def aligned(self, boundary: int, at: float) -> "Timeline":
        """Return this timeline shifted so that phase number `boundary` begins at the time `at`."""
        return self._replace(origin=at - self._replace(origin=0.0).time_of(boundary))

    def continued_from(self, earlier: "Timeline", now: float) -> "Timeline":
        """Return this timeline shifted to be at the same cycle and point as `earlier` is now."""
        if earlier.times == self.times:
            return self._replace(origin=earlier.origin)
        boundary, done = earlier.position(now)
        return self.aligned(boundary, now - done * self.times[boundary % 4])

    def _first_end(self) -> float:
        """Return when the channels that no stagger delays finish their last cycle."""
        if not self.cycles:
            return math.inf
        return self.time_of(4 * self.cycles + (1 if self.end_lit else -1))


@dataclass(eq=False, slots=True)
class Run:
    """A running breath. The outputs that share one stay in step."""

    breath: Breath
    started: float
    spans_chips: bool = False
    staggered: bool = True  # false where no output lags, as on single-colour LEDs
    # What the planner last decided, by chip. An engine is remembered while the run is covered.
    engines: dict[str, EngineType] = field(default_factory=dict)
    ends: dict[str, float] = field(default_factory=dict)

    def timeline(self) -> Timeline:
        """Return the breath's timing exactly as it was asked for, not as a chip rounds it."""
        breath = self.breath
        stagger = breath.stagger * self.staggered
        asked = Timeline(breath.times, 0.0, breath.cycles, breath.end == "on", stagger)
        return asked.aligned(breath.first_boundary, self.started)

    def ends_at(self) -> float:
        """Return when the breath is over on all of its chips, which is never if it is endless."""
        if not self.breath.cycles:
            return math.inf
        return max(self.ends.values()) if self.ends else self.timeline().ends_at
