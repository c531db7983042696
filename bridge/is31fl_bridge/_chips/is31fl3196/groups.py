"""Decides which breaths a 3196A runs by itself.

PWM sets each peak here, so any colour can breathe. But three outputs share one mode and one
rise, hold and fall, the engine can only begin with a wait and a rise, and it counts no cycles.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..._lights.model.breath import EngineType, Run, Timeline
from ..._lights.render.canvas import BreathingOutputs, Peak
from ..._lights.render.placement import (
    Engine,
    Placement,
    Placements,
    current_timeline,
    is_close_enough,
    just_started,
    place_in_software,
    software_reason,
    timing_mismatch,
    was_in_hardware,
)
from .pacing import Beat, RestartSchedule, find_schedule, slowly
from .timing import OneShot, OneShotGroup, one_shot_registers, one_shot_times, one_shot_wait

_GROUPS = (range(3), range(3, 6))
_NAMES = ("OUT1 to OUT3", "OUT4 to OUT6")
_CYCLES_WITH_NO_RESTART = 2
_END_DELAY = _INSTANT = 0.02
_UNDER_WAY = "the engine cannot take up a counted breath in the middle of a cycle"

Members = dict[int, list[Run]]


class _Lane(NamedTuple):
    """The times of one output."""

    beat: Beat
    delay: float

    def wait(self, now: float) -> float:
        """Its T0, if the engine started now."""
        first_rise = self.beat.at(0)
        wait = first_rise - now if now < first_rise else _next_rise(self.beat.line, now)[1]
        return one_shot_wait(wait + self.delay)


@dataclass(frozen=True, kw_only=True)
class OneShotEngine(Engine):
    """The groups that breathe, and their outputs' times and peaks."""

    members: Members
    beats: dict[Run, Beat]
    lanes: dict[int, _Lane]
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
        return (
            self.started + slowly(ends - self.started) + _END_DELAY if run in self.beats else ends
        )

    def ends_by_itself(self, run: Run) -> bool:
        return (run.breath.cycles, run.breath.end) == (1, "off")

    def registers(self, run: Run, now: float) -> dict[int, int]:
        registers: dict[int, int] = {}
        for number, runs in self.members.items():
            if run in runs:
                registers |= one_shot_registers(number, self._group(number, now))
        return dict(sorted(registers.items()))

    def holds_endless(self, now: float) -> bool:
        return any(
            hold.since <= now and not self.members[number][0].breath.cycles
            for number, hold in self.schedule.holds.items()
            if number in self.members
        )

    def paced(self, now: float, *, unattended: bool) -> "OneShotEngine | None":
        groups = {n: {self.beats[run] for run in runs} for n, runs in self.members.items()}
        if unattended:  # only what ends by itself may be held
            groups = {n: beats for n, beats in groups.items() if self.members[n][0].breath.cycles}
        schedule = find_schedule(groups, self.started, now)
        return (
            replace(self, schedule=RestartSchedule(schedule.holds) if unattended else schedule)
            if schedule
            else None
        )

    def _group(self, number: int, now: float) -> OneShotGroup:
        lanes, hold = [self.lanes[at] for at in _GROUPS[number]], self.schedule.holds.get(number)
        return OneShotGroup(
            tuple(lane.beat.line.times for lane in lanes),
            tuple(lane.wait(now) for lane in lanes),
            hold.lit if hold and now >= hold.since else None,
        )


def plan_one_shot(
    demands: BreathingOutputs, others: bytes, old: Engine, now: float, *, unattended: bool
) -> Engine:
    """`others` holds the peaks of the outputs that do not breathe."""
    plan = _Planning(demands, others, old.placements, now)
    resumes: Mapping[Timeline, int] = {}
    if isinstance(old, OneShotEngine):
        kept, schedule = plan.joined(old), old.schedule
        if kept and unattended:
            if not kept.holds_endless(now):
                holds = {n: hold for n, hold in schedule.holds.items() if hold.since <= now}
                return replace(kept, schedule=RestartSchedule(holds))
        elif kept and now < schedule.restart_at:
            return kept
        elif kept and now > schedule.latest and not schedule.holds:  # too late: take another pause
            if later := kept.paced(now, unattended=False):
                return later
        elif kept:
            resumes = schedule.resumes
    new = plan.restarted(resumes)
    return (new.paced(now, unattended=unattended) or new) if isinstance(new, OneShotEngine) else new


class _Planning:
    """Which runs may have the engine, and then the engine that runs them."""

    def __init__(
        self, demands: BreathingOutputs, others: bytes, before: Placements, now: float
    ) -> None:
        self._demands, self._others, self._before, self._now = demands, others, before, now
        self._everyone = {
            number: [run for run, peaks in demands.items() if any(_lit(peaks, at) for at in places)]
            for number, places in enumerate(_GROUPS)
        }
        self._refused = {run: why for run in demands if (why := self._objection(run))}
        self._refuse_mixed_groups()
        self._refuse_long_counts()
        self._refuse_mixed_groups()

    def joined(self, old: OneShotEngine) -> OneShotEngine | None:
        """The engine as it runs now, if the runs can use it without a restart."""
        members = self._members()
        beats = {run: old.beats.get(run) or self._mate(run, old.beats) for run in self._hopeful()}
        found = {run: beat for run, beat in beats.items() if beat}
        if not members or len(found) < len(beats) or not members.keys() <= old.members.keys():
            return None
        if not self._lanes(found).items() <= old.lanes.items():
            return None
        placements, peaks = self._placements(found), self._peaks()
        return replace(old, placements=placements, members=members, beats=found, peaks=peaks)

    def restarted(self, resumes: Mapping[Timeline, int]) -> Engine:
        beats: dict[Run, Beat] = {}
        for run in sorted(self._hopeful(), key=lambda run: not was_in_hardware(run, self._before)):
            fresh = not was_in_hardware(run, self._before)
            if beat := (fresh and self._mate(run, beats)) or self._resumed(run, resumes):
                beats[run] = beat
            else:
                self._refused[run] = _UNDER_WAY
        self._refuse_mixed_groups()
        beats = {run: beats[run] for run in self._hopeful()}
        if not beats:
            return Engine(self._placements(beats))
        members = self._members()
        # A spare output gets its group's times, so that it can join with no restart.
        spare = {at: _Lane(beats[runs[0]], 0) for n, runs in members.items() for at in _GROUPS[n]}
        return OneShotEngine(
            self._placements(beats),
            object(),
            members=members,
            beats=beats,
            lanes=spare | self._lanes(beats),
            peaks=self._peaks(),
            started=self._now,
            schedule=RestartSchedule({}),
        )

    def _hopeful(self) -> list[Run]:
        return [run for run in self._demands if run not in self._refused]

    def _members(self) -> Members:
        return {
            n: runs for n, runs in self._everyone.items() if runs and runs[0] not in self._refused
        }

    def _peaks(self) -> dict[int, int]:
        return {
            at: peak.level for run in self._hopeful() for at, peak in self._demands[run].items()
        }

    def _lanes(self, beats: dict[Run, Beat]) -> dict[int, _Lane]:
        return {
            at: _Lane(beats[run], peak.lag * beats[run].line.stagger)
            for number, runs in self._members().items()
            for run in runs
            for at, peak in self._demands[run].items()
            if at in _GROUPS[number]
        }

    def _placements(self, beats: dict[Run, Beat]) -> Placements:
        before, now = self._before, self._now
        placements = {
            run: place_in_software(run, why, before, now) for run, why in self._refused.items()
        }
        for run, beat in beats.items():
            names = " and ".join(_NAMES[n] for n, runs in self._everyone.items() if run in runs)
            placements[run] = Placement(EngineType.HARDWARE, f"runs on {names}", beat.line)
        return placements

    def _mate(self, run: Run, beats: Mapping[Run, Beat]) -> Beat | None:
        """The beat of an equal breath in the same group, to go in step with."""
        for runs in self._everyone.values():
            for other in runs if run in runs else ():
                if other in beats and _breath_key(other) == _breath_key(run):
                    return beats[other]
        return None

    def _resumed(self, run: Run, resumes: Mapping[Timeline, int]) -> Beat | None:
        """The run as the engine would take it up now."""
        so_far, now = current_timeline(run, self._before), self._now
        line = _real(run, so_far)
        spread = _spread(line, self._demands[run])
        if just_started(run, self._before, now):
            return Beat(line.aligned(-1 if run.breath.start == "rest" else 0, now), 0, spread)
        if (boundary := resumes.get(so_far)) is not None:
            wait = so_far.time_of(boundary) - now
        elif run.breath.engine != EngineType.HARDWARE and _in_a_counted_flash(so_far, spread, now):
            return None
        else:
            boundary, wait = _next_rise(line.continued_from(so_far, now), now)
        if line.cycles and (
            line.cycles_left(boundary) < (not line.end_lit) or now >= so_far.ends_at
        ):
            return None
        return Beat(line.aligned(boundary, now + one_shot_wait(wait)), boundary, spread)

    def _objection(self, run: Run) -> str | None:
        peaks = self._demands[run]
        if reason := software_reason(run, peaks):
            return reason
        if not was_in_hardware(run, self._before) and not self._resumed(run, {}):
            return _UNDER_WAY
        return None if run.breath.engine == EngineType.HARDWARE else _unfaithful(run, peaks)

    def _refuse_mixed_groups(self) -> None:
        # Twice over, since a light that leaves one group for software leaves the other too.
        for number in (0, 1, 0):
            runs = self._everyone[number]
            if any(self._others[place] for place in _GROUPS[number]):
                reason = f"{_NAMES[number]} share one mode, and a steady LED is lit there"
            elif any(run in self._refused for run in runs) or len(set(map(_sharing_key, runs))) > 1:
                reason = f"{_NAMES[number]} share one rise, hold and fall, and another runs there"
            else:
                continue
            for run in runs:
                self._refused.setdefault(run, reason)

    def _refuse_long_counts(self) -> None:
        hopeful = self._hopeful()
        if len(set(map(_breath_key, hopeful))) > 1:
            for run in hopeful:
                if (
                    run.breath.cycles > _CYCLES_WITH_NO_RESTART
                    and run.breath.engine != EngineType.HARDWARE
                ):
                    self._refused[run] = "counting needs restarts, which would cut the other breath"


def _unfaithful(run: Run, peaks: dict[int, Peak]) -> str | None:
    breath = run.breath
    if breath.start in ("hold", "fall"):
        return f"the chip cannot start a breath at its {breath.start}"
    delays = {peak.lag * breath.stagger for peak in peaks.values()}
    if not all(is_close_enough(one_shot_wait(delay), delay) for delay in delays):
        return f"the chip cannot stagger by {breath.stagger:g} s"
    line = _real(run, run.timeline())._replace(cycles=0)
    spread, once = _spread(line, peaks), (breath.cycles, breath.end) == (1, "off")
    if spread and not once and not Beat(line, 0, spread).rests_surely():
        return "its colours never rest together, so the engine could not be restarted unseen"
    return timing_mismatch(breath.times, line.times)


def _lit(peaks: dict[int, Peak], place: int) -> bool:
    return place in peaks and peaks[place].level > 0


def _real(run: Run, so_far: Timeline) -> Timeline:
    times = one_shot_times(run.breath.times)
    return so_far._replace(times=times, stagger=one_shot_wait(so_far.stagger))


def _spread(line: Timeline, peaks: dict[int, Peak]) -> float:
    return line.stagger * max(peak.lag for peak in peaks.values())


def _breath_key(run: Run) -> tuple[object, ...]:
    breath = run.breath._replace(times=one_shot_times(run.breath.times), engine="")
    return breath, run.staggered, run.started if breath.cycles else None


def _sharing_key(run: Run) -> tuple[object, ...]:
    """A hold acts on the whole group, so a counted breath shares with none but its like."""
    return _breath_key(run) if run.breath.cycles else one_shot_times(run.breath.times)[:3]


def _in_a_counted_flash(line: Timeline, spread: float, now: float) -> bool:
    """The engine could only begin that flash again, or drop it."""
    at = (now - line.origin) % line.period
    return line.cycles > 0 and now > line.origin and _INSTANT < at < sum(line.times[:3]) + spread


def _next_rise(line: Timeline, now: float) -> tuple[int, float]:
    """The rise to start from, and the wait for it: this cycle's early on, else the next."""
    cycle, at = divmod(now - line.origin, line.period)
    if cycle >= 0 and at < sum(line.times[:3]) / 2:
        return 4 * int(cycle), 0.0
    boundary = 4 * max(0, int(cycle) + 1)
    return boundary, line.time_of(boundary) - now
