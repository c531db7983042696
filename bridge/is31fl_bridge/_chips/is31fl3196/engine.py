"""What the breathing engine of a 3196A runs, and the program that a frame carries for it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..._lights.model.breath import Run, Timeline
from ..._lights.render.placement import (
    Engine,
)
from .restarts import BreathTiming, RestartSchedule, find_schedule, on_slow_clock
from .timing import OneShot, OneShotGroup, one_shot_registers, one_shot_wait

GROUPS = (range(3), range(3, 6))
_END_DELAY = 0.02

Members = dict[int, list[Run]]  # the runs of each group, by the group's number


class OutputTiming(NamedTuple):
    """The timing of one output: its breath, and its delay in a stagger."""

    timing: BreathTiming
    delay: float

    def wait(self, now: float) -> float:
        """Return the seconds before the output's first rise (T0), if the engine started now."""
        first_rise = self.timing.time_of(0)
        wait = first_rise - now if now < first_rise else next_rise(self.timing.timeline, now)[1]
        return one_shot_wait(wait + self.delay)


@dataclass(frozen=True, kw_only=True)
class OneShotEngine(Engine):
    """The state of the engine: the groups that breathe, and their outputs' times and peaks."""

    members: Members
    timings: dict[Run, BreathTiming]
    outputs: dict[int, OutputTiming]
    peaks: dict[int, int]
    started: float
    schedule: RestartSchedule

    def pwm(self) -> dict[int, int]:
        return self.peaks

    def program(self, now: float) -> OneShot:
        groups = tuple(self._group(n, now) if n in self.members else None for n in (0, 1))
        return OneShot(self.epoch, groups)

    def next_change(self, now: float) -> float:
        holds = (hold.since for hold in self.schedule.holds.values())
        return min((moment for moment in holds if moment > now), default=math.inf)

    def replan_at(self) -> float:
        return self.schedule.restart_at

    def ends_at(self, run: Run) -> float:
        ends = super().ends_at(run)
        if run not in self.timings:
            return ends
        return self.started + on_slow_clock(ends - self.started) + _END_DELAY

    def ends_by_itself(self, run: Run) -> bool:
        return (run.breath.cycles, run.breath.end) == (1, "off")

    def registers(self, run: Run, now: float) -> dict[int, int]:
        """Return the values, by address, of the registers that time a running breath."""
        registers: dict[int, int] = {}
        for number, runs in self.members.items():
            if run in runs:
                registers |= one_shot_registers(number, self._group(number, now))
        return dict(sorted(registers.items()))

    def is_holding_endless(self, now: float) -> bool:
        """Return whether the chip has been told to pause a breath that has no cycle count."""
        return any(
            hold.since <= now and not self.members[number][0].breath.cycles
            for number, hold in self.schedule.holds.items()
            if number in self.members
        )

    def with_schedule(self, now: float, *, unattended: bool) -> "OneShotEngine | None":
        """Return a copy that knows when to pause its breaths and when to restart the engine.

        Return None if it is too late to restart while every output is dark.
        """
        groups = {n: {self.timings[run] for run in runs} for n, runs in self.members.items()}
        if unattended:
            # No later plan will release a hold, so only counted breaths may be held.
            groups = {
                n: timings for n, timings in groups.items() if self.members[n][0].breath.cycles
            }
        schedule = find_schedule(groups, self.started, now)
        if schedule is None:
            return None
        if unattended:
            schedule = RestartSchedule(holds=schedule.holds)
        return replace(self, schedule=schedule)

    def _group(self, number: int, now: float) -> OneShotGroup:
        """Return the breath times and the stop request to write for one group of three outputs."""
        outputs = [self.outputs[place] for place in GROUPS[number]]
        hold = self.schedule.holds.get(number)
        return OneShotGroup(
            times=tuple(output.timing.timeline.times for output in outputs),
            delays=tuple(output.wait(now) for output in outputs),
            stop_lit=hold.lit if hold and now >= hold.since else None,
        )


def next_rise(timeline: Timeline, now: float) -> tuple[int, float]:
    """Return the rise at which to restart a breath, and the seconds to wait for it.

    The rise is given as the number of its phase boundary. It is the current cycle's rise early in
    the cycle, and otherwise the next one.
    """
    cycle, offset = divmod(now - timeline.origin, timeline.period)
    if cycle >= 0 and offset < sum(timeline.times[:3]) / 2:
        return 4 * int(cycle), 0.0
    boundary = 4 * max(0, int(cycle) + 1)
    return boundary, timeline.time_of(boundary) - now
