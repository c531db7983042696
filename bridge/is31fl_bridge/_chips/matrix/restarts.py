"""When to start a running engine again, on a chip that gives no sign of a power loss."""

import math
from collections.abc import Iterable
from itertools import count, takewhile

from ..._lights.breath import Timeline
from ..shared.marker import REWRITE_BLIND
from .timing import Abm, AbmSlot

# Seconds from one start to the next. At the latest, it comes even if it can be seen.
_SOONEST = REWRITE_BLIND / 2
_LATEST = 120.0
_TOLERANCE = 0.05  # by which a restart may miss its moment
_DARK_BOUNDARIES = (0, 3)  # the starts of the rise and of the rest


class Restarts:
    """Follows the slots from their start, by the datasheet's times.

    Figure 16 starts all slots together, each at the start of a phase. So it cannot be seen if it
    comes when every slot is about to start one anyway.
    """

    def __init__(self, slots: Iterable[AbmSlot | None], now: float) -> None:
        self._timelines = {
            number: Timeline(slot.times, 0.0, slot.loops, slot.end_lit).placed(_first(slot), now)
            for number, slot in enumerate(slots)
            if slot
        }
        self._last_start = now
        self._due: float | None = None

    def due(self, abm: Abm, now: float) -> float:
        """Return the time of the next restart, for the slots that are still in use."""
        if self._due is None or now > self._due + _TOLERANCE:
            timelines = [line for number, line in self._timelines.items() if abm.slots[number]]
            self._due = self._choose(timelines, now)
        return self._due

    def resume(self, abm: Abm, now: float) -> Abm:
        """Return the program that takes each slot up where it is, and count it as started."""
        self._last_start = now
        self._due = None
        slots = [
            slot and AbmSlot.at(self._timelines[n], self._timelines[n].nearest_boundary(now))
            for n, slot in enumerate(abm.slots)
        ]
        return abm._replace(slots=tuple(slots))

    def _choose(self, timelines: list[Timeline], now: float) -> float:
        """Return the last unseen moment before the chip's rewrite is due, or the first after."""
        soonest = max(now, self._last_start + _SOONEST)
        first, *_ = timelines
        latest = self._last_start + max(_LATEST, first.period + _SOONEST)
        boundaries = map(first.time_of, count(first.nearest_boundary(soonest)))
        unseen = [
            moment
            for moment in takewhile(lambda moment: moment < latest, boundaries)
            if moment >= soonest and all(_starts_phase(line, moment) for line in timelines)
        ]
        in_time = [moment for moment in unseen if moment <= self._last_start + REWRITE_BLIND]
        dark = [moment for moment in in_time if all(_is_dark(line, moment) for line in timelines)]
        return max(dark or in_time or unseen[:1] or [latest])


def _first(slot: AbmSlot) -> int:
    """Return the boundary at which a slot begins. A first rest comes before its first cycle."""
    return -1 if slot.begin == 3 else slot.begin


def _starts_phase(timeline: Timeline, moment: float) -> bool:
    boundary = timeline.nearest_boundary(moment)
    running = not timeline.cycles or timeline.cycles_left(boundary) > 0
    return running and math.isclose(timeline.time_of(boundary), moment, rel_tol=0, abs_tol=0.001)


def _is_dark(timeline: Timeline, moment: float) -> bool:
    return timeline.nearest_boundary(moment) % 4 in _DARK_BOUNDARIES
