"""Decides when to restart a running engine, on a chip whose power losses cannot be detected."""

import math
from collections.abc import Iterable
from itertools import count, takewhile

from ..._lights.model.breath import Timeline
from ..shared.marker import MAX_CHECK_INTERVAL, REWRITE_WITHOUT_MARKER
from .timing import Abm, AbmSlot

_MIN_INTERVAL = REWRITE_WITHOUT_MARKER / 2  # seconds from one start to the next
_HORIZON = 60.0  # how far ahead a moment is looked for
_ON_TIME = 0.05  # seconds past the start of a phase
_SMALL_JUMP = 0.03  # of the peak
_ROUNDING = 0.001  # seconds
_DARK_PHASES = (0, 3)  # the rise and the rest start in the dark


class RestartTimer:
    """A tracker of the slots' phases, by the datasheet's times, that picks when to restart.

    The sequence in Figure 16 starts all slots together, each at the start of a phase. So a restart
    is invisible when every slot is starting a phase anyway. If such a moment was missed, or none is
    coming, any moment is used at which the brightness hardly jumps.
    """

    def __init__(self, slots: Iterable[AbmSlot | None], now: float) -> None:
        self._timelines = {n: slot.timeline(now) for n, slot in enumerate(slots) if slot}
        self._last_start = now
        self._overdue = False
        self.due = -math.inf  # when to call `poll` next; set by its first call

    def poll(self, abm: Abm, now: float) -> Abm | None:
        """Return the settings with which to restart the engine now, or None if no restart is due.

        They resume each of the chip's breaths at its current phase.
        """
        in_use = {
            number: timeline for number, timeline in self._timelines.items() if abm.slots[number]
        }
        if self.due == -math.inf or in_use.keys() != self._timelines.keys():
            self._timelines = in_use
            self.due = self._next_restart_time(now)
        if now < self.due and not self._overdue:
            return None
        self._overdue = not all(_is_jump_small(timeline, now) for timeline in in_use.values())
        program = None if self._overdue else self._resume(abm, now)
        if program or now >= self.due:
            self.due = self._next_restart_time(now)
        return program

    def _resume(self, abm: Abm, now: float) -> Abm:
        """Record an engine restart, and return `abm` with each breath starting at its phase now."""
        self._last_start = now
        slots = list(abm.slots)
        for number, timeline in self._timelines.items():
            boundary, late = _phase_at(timeline, now)
            slots[number] = AbmSlot.from_timeline(timeline, boundary)
            if late > _ON_TIME:  # The next restart makes up for a smaller delay.
                self._timelines[number] = timeline.aligned(boundary, now)
        return abm._replace(slots=tuple(slots))

    def _next_restart_time(self, now: float) -> float:
        """Return when to restart the engine next: a time at which all breaths begin a phase.

        Prefer the last such time within the interval between register rewrites, in the dark if
        possible, and otherwise take the first one after the interval.
        """
        soonest = max(now + _ON_TIME, self._last_start + _MIN_INTERVAL)
        horizon = soonest + _HORIZON
        timelines = list(self._timelines.values())
        first = timelines[0]
        boundaries = map(first.time_of, count(first.position(soonest)[0] + 1))
        exact = [
            moment
            for moment in takewhile(lambda moment: moment < horizon, boundaries)
            if all(_phase_at(timeline, moment)[1] < _ROUNDING for timeline in timelines)
        ]
        in_time = [
            moment for moment in exact if moment <= self._last_start + REWRITE_WITHOUT_MARKER
        ]
        dark = [
            moment
            for moment in in_time
            if all(_phase_at(timeline, moment)[0] % 4 in _DARK_PHASES for timeline in timelines)
        ]
        return max(dark or in_time or exact[:1] or [horizon])


def _phase_at(timeline: Timeline, moment: float) -> tuple[int, float]:
    """Return the number of a breath's phase at a moment, and the seconds since that phase began."""
    boundary, _ = timeline.position(moment + _ROUNDING)
    return boundary, moment - timeline.time_of(boundary)


def _is_jump_small(timeline: Timeline, now: float) -> bool:
    """Return whether restarting the current phase now would barely change the brightness."""
    boundary, late = _phase_at(timeline, now)
    if timeline.cycles and timeline.cycles_left(boundary) < 1:
        return False  # The engine cannot run less than one cycle.
    jump = abs(timeline.level(now) - timeline.level(now - late))
    return late <= _ON_TIME or (late <= MAX_CHECK_INTERVAL and jump <= _SMALL_JUMP)
