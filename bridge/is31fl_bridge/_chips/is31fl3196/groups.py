"""Decides which breaths a 3196A runs in hardware.

PWM sets each peak on this chip, so any colour can breathe. But a group of three outputs shares one
mode and one rise, hold and fall. The engine can only begin with a wait and a rise, and it does not
count cycles.
"""

from collections.abc import Mapping
from dataclasses import replace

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
from .engine import GROUPS, Members, OneShotEngine, OutputTiming, next_rise
from .restarts import BreathTiming, RestartSchedule
from .timing import one_shot_times, one_shot_wait

_GROUP_NAMES = ("OUT1 to OUT3", "OUT4 to OUT6")
_CYCLES_WITH_NO_RESTART = 2
_INSTANT = 0.02
_MID_CYCLE = "the engine cannot resume a counted breath in the middle of a cycle"


def plan_one_shot(
    breathing: BreathingOutputs, steady_peaks: bytes, old: Engine, now: float, *, unattended: bool
) -> Engine:
    """Decide which breaths the chip runs itself, and return the new state of its engine.

    The other breaths run in software. The `old` engine keeps running unless it needs a restart.
    `steady_peaks` holds the highest PWM of the outputs that do not breathe. `unattended` means that
    the caller will not plan again by itself.
    """
    planner = _GroupPlanner(breathing, steady_peaks, old.placements, now)
    resumes: Mapping[Timeline, int] = {}
    if isinstance(old, OneShotEngine):
        kept = planner.reuse_engine(old)
        schedule = old.schedule
        if kept and unattended:
            if not kept.is_holding_endless(now):
                holds = {n: hold for n, hold in schedule.holds.items() if hold.since <= now}
                return replace(kept, schedule=RestartSchedule(holds=holds))
        elif kept and now < schedule.restart_at:
            return kept
        elif kept and now > schedule.latest and not schedule.holds:
            # It is too late for the planned restart, so look for another pause.
            if later := kept.with_schedule(now, unattended=False):
                return later
        elif kept:
            resumes = schedule.resumes
    new = planner.restart_engine(resumes)
    if isinstance(new, OneShotEngine):
        return new.with_schedule(now, unattended=unattended) or new
    return new


class _GroupPlanner:
    """One round of planning, which picks the runs for hardware and builds their engine."""

    def __init__(
        self, breathing: BreathingOutputs, steady_peaks: bytes, previous: Placements, now: float
    ) -> None:
        self._breathing = breathing
        self._steady_peaks = steady_peaks
        self._previous = previous
        self._now = now
        self._runs_by_group = {
            number: [
                run
                for run, peaks in breathing.items()
                if any(peaks[place].level for place in places if place in peaks)
            ]
            for number, places in enumerate(GROUPS)
        }
        self._rejected = {
            run: reason for run in breathing if (reason := self._rejection_reason(run))
        }
        self._reject_mixed_groups()
        self._reject_long_counts()
        self._reject_mixed_groups()

    def reuse_engine(self, old: OneShotEngine) -> OneShotEngine | None:
        """Return `old` updated for the wanted breaths, or None if they need an engine restart."""
        members = self._members()
        timings = {
            run: old.timings.get(run) or self._matching_timing(run, old.timings)
            for run in self._candidates()
        }
        found = {run: timing for run, timing in timings.items() if timing}
        if not members or len(found) < len(timings) or not members.keys() <= old.members.keys():
            return None
        if not self._output_timings(found).items() <= old.outputs.items():
            return None
        return replace(
            old,
            placements=self._placements(found),
            members=members,
            timings=found,
            peaks=self._peaks(),
        )

    def restart_engine(self, resumes: Mapping[Timeline, int]) -> Engine:
        """Return the state of an engine that starts now, with every breath that it can run.

        `resumes` gives the phase boundary at which each breath that is already running continues.
        """
        timings: dict[Run, BreathTiming] = {}
        is_new = {run: not was_in_hardware(run, self._previous) for run in self._candidates()}
        for run in sorted(is_new, key=is_new.__getitem__):
            shared = self._matching_timing(run, timings) if is_new[run] else None
            if timing := shared or self._resume(run, resumes):
                timings[run] = timing
            else:
                self._rejected[run] = _MID_CYCLE
        self._reject_mixed_groups()
        timings = {run: timings[run] for run in self._candidates()}
        if not timings:
            return Engine(self._placements(timings))
        members = self._members()
        # An unused output gets its group's times, so it can join later with no restart.
        spare = {
            place: OutputTiming(timings[runs[0]], 0)
            for n, runs in members.items()
            for place in GROUPS[n]
        }
        return OneShotEngine(
            self._placements(timings),
            object(),
            members=members,
            timings=timings,
            outputs=spare | self._output_timings(timings),
            peaks=self._peaks(),
            started=self._now,
            schedule=RestartSchedule(holds={}),
        )

    def _candidates(self) -> list[Run]:
        """Return the breaths that have not been ruled out for the chip's engine."""
        return [run for run in self._breathing if run not in self._rejected]

    def _members(self) -> Members:
        """Return the breaths that the chip will run, by the number of their group of outputs."""
        return {
            n: runs
            for n, runs in self._runs_by_group.items()
            if runs and runs[0] not in self._rejected
        }

    def _peaks(self) -> dict[int, int]:
        """Return the peak level of each output that breathes in hardware."""
        return {
            place: peak.level
            for run in self._candidates()
            for place, peak in self._breathing[run].items()
        }

    def _output_timings(self, timings: dict[Run, BreathTiming]) -> dict[int, OutputTiming]:
        """Return the timing of each output that breathes in hardware."""
        return {
            place: OutputTiming(timings[run], peak.lag * timings[run].timeline.stagger)
            for number, runs in self._members().items()
            for run in runs
            for place, peak in self._breathing[run].items()
            if place in GROUPS[number]
        }

    def _placements(self, timings: dict[Run, BreathTiming]) -> Placements:
        """Assign the breaths in `timings` to hardware, and the rejected ones to software."""
        placements = {
            run: place_in_software(run, reason, self._previous, self._now)
            for run, reason in self._rejected.items()
        }
        for run, timing in timings.items():
            names = " and ".join(
                _GROUP_NAMES[n] for n, runs in self._runs_by_group.items() if run in runs
            )
            placements[run] = Placement(EngineType.HARDWARE, f"runs on {names}", timing.timeline)
        return placements

    def _matching_timing(
        self, run: Run, timings: Mapping[Run, BreathTiming]
    ) -> BreathTiming | None:
        """Return the timing of an identical breath in the same group of outputs, if any."""
        for runs in self._runs_by_group.values():
            if run not in runs:
                continue
            for other in runs:
                if other in timings and _breath_key(other) == _breath_key(run):
                    return timings[other]
        return None

    def _resume(self, run: Run, resumes: Mapping[Timeline, int]) -> BreathTiming | None:
        """Return a breath's timing if the engine restarted now, or None if it could not go on."""
        current = current_timeline(run, self._previous)
        now = self._now
        timeline = _round_to_chip(run, current)
        spread = _spread(timeline, self._breathing[run])
        if just_started(run, self._previous, now):
            start = -1 if run.breath.start == "rest" else 0
            return BreathTiming(timeline.aligned(start, now), 0, spread)
        forced = run.breath.engine == EngineType.HARDWARE
        if (boundary := resumes.get(current)) is not None:
            wait = current.time_of(boundary) - now
        elif not forced and _is_counted_and_lit(current, spread, now):
            return None
        else:
            boundary, wait = next_rise(timeline.continued_from(current, now), now)
        if timeline.cycles and (
            timeline.cycles_left(boundary) < (not timeline.end_lit) or now >= current.ends_at
        ):
            return None
        return BreathTiming(timeline.aligned(boundary, now + one_shot_wait(wait)), boundary, spread)

    def _rejection_reason(self, run: Run) -> str | None:
        """Return why the chip cannot run a breath, whatever else it runs, or None if it can."""
        peaks = self._breathing[run]
        if reason := software_reason(run, peaks):
            return reason
        if not was_in_hardware(run, self._previous) and not self._resume(run, {}):
            return _MID_CYCLE
        return None if run.breath.engine == EngineType.HARDWARE else _mismatch_reason(run, peaks)

    def _reject_mixed_groups(self) -> None:
        """Move breaths to software where a group's three outputs cannot share mode and timing."""
        # Group 0 is checked again, since a light that one group rejects leaves the other too.
        for number in (0, 1, 0):
            runs = self._runs_by_group[number]
            name = _GROUP_NAMES[number]
            if any(self._steady_peaks[place] for place in GROUPS[number]):
                reason = f"{name} share one mode, and a steady LED is lit there"
            elif (
                any(run in self._rejected for run in runs) or len(set(map(_sharing_key, runs))) > 1
            ):
                reason = f"{name} share one rise, hold and fall, and another runs there"
            else:
                continue
            for run in runs:
                self._rejected.setdefault(run, reason)

    def _reject_long_counts(self) -> None:
        """Move breaths with more than two cycles to software, if a different breath also runs.

        Counting that many cycles needs engine restarts, which would interrupt the other breath.
        """
        candidates = self._candidates()
        if len(set(map(_breath_key, candidates))) > 1:
            for run in candidates:
                if (
                    run.breath.cycles > _CYCLES_WITH_NO_RESTART
                    and run.breath.engine != EngineType.HARDWARE
                ):
                    self._rejected[run] = (
                        "counting needs restarts, which would cut the other breath"
                    )


def _mismatch_reason(run: Run, peaks: dict[int, Peak]) -> str | None:
    """Return why the chip cannot run a breath closely enough to what was asked, or None."""
    breath = run.breath
    if breath.start in ("hold", "fall"):
        return f"the chip cannot start a breath at its {breath.start}"
    delays = {peak.lag * breath.stagger for peak in peaks.values()}
    if not all(is_close_enough(one_shot_wait(delay), delay) for delay in delays):
        return f"the chip cannot stagger by {breath.stagger:g} s"
    timeline = _round_to_chip(run, run.timeline())._replace(cycles=0)
    spread = _spread(timeline, peaks)
    once = (breath.cycles, breath.end) == (1, "off")
    if spread and not once and not BreathTiming(timeline, 0, spread).has_common_rest():
        return "its colours never rest together, so the engine could not be restarted unnoticed"
    return timing_mismatch(breath.times, timeline.times)


def _round_to_chip(run: Run, current: Timeline) -> Timeline:
    """Return a timeline with its times rounded to those that the chip can run."""
    times = one_shot_times(run.breath.times)
    return current._replace(times=times, stagger=one_shot_wait(current.stagger))


def _spread(timeline: Timeline, peaks: dict[int, Peak]) -> float:
    """Return the seconds by which a breath's last output lags behind its first."""
    return timeline.stagger * max(peak.lag for peak in peaks.values())


def _breath_key(run: Run) -> tuple[object, ...]:
    """Return a key that is equal for breaths that the chip would run identically."""
    breath = run.breath._replace(times=one_shot_times(run.breath.times), engine="")
    return breath, run.staggered, run.started if breath.cycles else None


def _sharing_key(run: Run) -> tuple[object, ...]:
    """Return a key that is equal for breaths that can run in the same group of three outputs.

    Stopping a breath stops its whole group. So a breath with a cycle count can share a group only
    with an identical one.
    """
    return _breath_key(run) if run.breath.cycles else one_shot_times(run.breath.times)[:3]


def _is_counted_and_lit(timeline: Timeline, spread: float, now: float) -> bool:
    """Return whether a breath has a cycle count, and is now in the lit part of a cycle.

    Restarting the engine at such a time could only repeat that cycle or drop it.
    """
    offset = (now - timeline.origin) % timeline.period
    return (
        timeline.cycles > 0
        and now > timeline.origin
        and _INSTANT < offset < sum(timeline.times[:3]) + spread
    )
