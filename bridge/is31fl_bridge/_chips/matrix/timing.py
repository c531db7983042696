"""The times that the auto breath mode (ABM) engine can run, and their register codes."""

from functools import cache, lru_cache
from typing import NamedTuple

from ..._lights.model.breath import Timeline, Times
from ..shared.timing import doubling_table, nearest
from .models import Frequency

ABM_SLOTS = 3
ABM_MAX_LOOPS = 4095
_ABM_STEP = 0.21


@cache
def _abm_tables(frequency: Frequency) -> tuple[dict[float, int], ...]:
    """Return the tables from seconds to register codes for the rise, hold, fall and rest."""
    step = _ABM_STEP * frequency.time_scale
    ramp = doubling_table(step, 8)
    no_rest = {} if frequency.needs_rest else {0.0: 0}
    return (
        ramp,
        {0.0: 0, **doubling_table(step, 8, 1)},
        ramp,
        {**no_rest, **doubling_table(step, 10, 1)},
    )


@lru_cache(maxsize=64)
def abm_times(wanted: Times, frequency: Frequency) -> Times:
    """Return the breath times nearest to `wanted` that a matrix chip can run."""
    return Times(*map(nearest, _abm_tables(frequency), wanted))


class AbmSlot(NamedTuple):
    """The settings of one of a matrix chip's three breath slots."""

    times: Times  # from `abm_times`
    begin: int = 0  # the first phase, from 0 for T1
    loops: int = 0  # 0 is endless
    end_lit: bool = False

    @classmethod
    def from_timeline(cls, timeline: Timeline, boundary: int) -> "AbmSlot":
        """Return the slot settings that run a breath from the start of phase number `boundary`."""
        # The bridge counts longer breaths itself.
        counted = 0 < timeline.cycles <= ABM_MAX_LOOPS
        loops = max(1, timeline.cycles_left(boundary)) if counted else 0
        return cls(timeline.times, boundary % 4, loops, timeline.end_lit)

    def timeline(self, started: float) -> Timeline:
        """Return the timing of this slot's breath, if the engine is started at `started`."""
        # An initial rest is not part of a cycle.
        boundary = -1 if self.begin == 3 else self.begin
        return Timeline(self.times, 0.0, self.loops, self.end_lit).aligned(boundary, started)

    def registers(self, frequency: Frequency) -> bytes:
        """Return the slot's four register bytes."""
        t1, t2, t3, t4 = map(dict.__getitem__, _abm_tables(frequency), self.times)
        loop = self.end_lit << 6 | self.begin << 4 | self.loops >> 8
        return bytes([t1 << 5 | t2 << 1, t3 << 5 | t4 << 1, loop, self.loops & 0xFF])


class Abm(NamedTuple):
    """The engine's program: the three slots, and which dots use them."""

    epoch: object  # The engine restarts whenever this is a different object.
    modes: bytes  # for each dot: 0, or its slot from 1
    slots: tuple[AbmSlot | None, ...]  # as they would have to be if the engine started now
