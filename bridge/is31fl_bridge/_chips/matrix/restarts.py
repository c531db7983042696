"""When to start a running engine again, on a chip that gives no sign of a power loss."""

import math
from collections.abc import Iterable
from itertools import count, takewhile

from ..._lights.model.breath import Timeline
from ..shared.marker import CHECK_GAP, REWRITE_BLIND
from .timing import Abm, AbmSlot

_SOONEST = REWRITE_BLIND / 2  # seconds from one start to the next
_HORIZON = 60.0  # how far ahead a moment is looked for
_ON_TIME = 0.05  # seconds past the start of a phase
_SMALL_JUMP = 0.03  # of the peak
_ROUNDING = 0.001  # seconds
_DARK_PHASES = (0, 3)  # the rise and the rest start in the dark


class Restarts:
    """Follows the slots from their start, by the datasheet's times.

    Figure 16 starts all slots together, each at the start of a phase. So it cannot be seen if it
    comes when every slot starts one anyway. Once such a moment has been missed, or if none is in
    sight, any moment will do at which the light hardly jumps.
    """

    def __init__(self, slots: Iterable[AbmSlot | None], now: float) -> None:
        self._timelines = {n: slot.timeline(now) for n, slot in enumerate(slots) if slot}
        self._last_start = now
        self._overdue = False
        self.due = -math.inf  # when `take` should next be called, once it has been

    def take(self, abm: Abm, now: float) -> Abm | None:
        """Return the program to start if it is time, with each slot taken up where it is."""
        in_use = {number: line for number, line in self._timelines.items() if abm.slots[number]}
        if self.due == -math.inf or in_use.keys() != self._timelines.keys():
            self._timelines = in_use
            self.due = self._choose(now)
        if now < self.due and not self._overdue:
            return None
        self._overdue = not all(_hardly_jumps(line, now) for line in in_use.values())
        program = None if self._overdue else self._resume(abm, now)
        if program or now >= self.due:
            self.due = self._choose(now)
        return program

    def _resume(self, abm: Abm, now: float) -> Abm:
        self._last_start = now
        slots = list(abm.slots)
        for number, timeline in self._timelines.items():
            boundary, late = _phase_at(timeline, now)
            slots[number] = AbmSlot.at(timeline, boundary)
            if late > _ON_TIME:  # a smaller delay is made up for by the next restart
                self._timelines[number] = timeline.aligned(boundary, now)
        return abm._replace(slots=tuple(slots))

    def _choose(self, now: float) -> float:
        """Return the last exact moment within the time of a rewrite, or the first after it."""
        soonest = max(now + _ON_TIME, self._last_start + _SOONEST)
        horizon = soonest + _HORIZON
        timelines = list(self._timelines.values())
        first = timelines[0]
        boundaries = map(first.time_of, count(first.position(soonest)[0] + 1))
        exact = [
            moment
            for moment in takewhile(lambda moment: moment < horizon, boundaries)
            if all(_phase_at(line, moment)[1] < _ROUNDING for line in timelines)
        ]
        in_time = [moment for moment in exact if moment <= self._last_start + REWRITE_BLIND]
        dark = [
            moment
            for moment in in_time
            if all(_phase_at(line, moment)[0] % 4 in _DARK_PHASES for line in timelines)
        ]
        return max(dark or in_time or exact[:1] or [horizon])


def _phase_at(timeline: Timeline, moment: float) -> tuple[int, float]:
    """Return the last boundary that a timeline has passed, and the seconds since."""
    boundary, _ = timeline.position(moment + _ROUNDING)
    return boundary, moment - timeline.time_of(boundary)


def _hardly_jumps(timeline: Timeline, now: float) -> bool:
    boundary, late = _phase_at(timeline, now)
    if timeline.cycles and timeline.cycles_left(boundary) < 1:
        return False  # the engine cannot run less than one cycle
    jump = abs(timeline.level(now) - timeline.level(now - late))
    return late <= _ON_TIME or (late <= CHECK_GAP and jump <= _SMALL_JUMP)
