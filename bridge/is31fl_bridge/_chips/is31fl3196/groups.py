"""Decides which breaths a 3196A runs by itself.

PWM sets each peak here, so any colour can breathe. But three outputs share one mode and one
set of times, the engine can only begin with a wait and a rise, and it counts no cycles.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..._lights.breath import HARDWARE, Run, Timeline
from ..._lights.canvas import Demands, Peak
from ..._lights.placement import (
    LAST_CYCLE,
    Engine,
    Placement,
    Placements,
    faithful,
    in_software,
    just_started,
    ruled_out,
    time_objection,
    timeline_so_far,
    was_in_hardware,
)
from .timing import (
    ONE_SHOT_STEP,
    OneShot,
    OneShotGroup,
    one_shot_registers,
    one_shot_times,
    one_shot_wait,
)

_GROUPS = (range(3), range(3, 6))
_NAMES = ("OUT1 to OUT3", "OUT4 to OUT6")
_RESTS_TO_TRY = 20


class _Group(NamedTuple):
    timeline: Timeline
    lags: tuple[int, ...]

    def stops_from(self) -> float:
        """When to have the chip stay in its next T2 or T4: once every output has left the last."""
        line = self.timeline
        if not line.cycles:
            return math.inf
        if line.cycles == 1 and not line.end_lit:
            return -math.inf
        phase = 4 * line.cycles - (2 if line.end_lit else 4)
        return (line.time_of(phase) + line.time_of(phase + 1)) / 2 + max(self.lags) * line.stagger

    def registers(self, now: float) -> OneShotGroup:
        line = self.timeline
        _, wait = _next_rise(line, now)
        delays = tuple(one_shot_wait(wait + lag * line.stagger) for lag in self.lags)
        return OneShotGroup(line.times, delays, line.end_lit if now >= self.stops_from() else None)

    def rests_at(self, moment: float) -> bool:
        line = self.timeline
        boundary, _ = _next_rise(line, moment)
        all_dark = line.time_of(boundary - 1) + max(self.lags) * line.stagger
        return all_dark - 1e-6 <= moment <= line.time_of(boundary) + 1e-6


@dataclass(frozen=True, kw_only=True)
class OneShotEngine(Engine):
    """The groups that breathe, and their outputs' peaks."""

    groups: dict[int, _Group]
    peaks: dict[int, int]
    members: dict[int, list[Run]]

    def pwm(self) -> dict[int, int]:
        return self.peaks

    def program(self, now: float) -> OneShot:
        groups = tuple(self.groups[n].registers(now) if n in self.groups else None for n in (0, 1))
        return OneShot(self.epoch, groups)

    def next_change(self, now: float) -> float:
        stops = (group.stops_from() for group in self.groups.values())
        return min((moment for moment in stops if moment > now), default=math.inf)

    def ends_by_itself(self, run: Run) -> bool:
        return (run.breath.cycles, run.breath.end) == (1, "off")

    def quiet_moment(self, after: float) -> tuple[float, bool] | None:
        lead = next(iter(self.groups.values())).timeline
        # Well inside the rest, for the chip's clock has drifted; and a whole T0 before the rise.
        margin = lead.times.rest / 2 // ONE_SHOT_STEP * ONE_SHOT_STEP
        first = max(1, math.ceil((after + margin - lead.origin) / lead.period))
        moments = [lead.time_of(4 * (first + n)) - margin for n in range(_RESTS_TO_TRY)]
        for moment in moments:
            if all(group.rests_at(moment) for group in self.groups.values()):
                return moment, True
        return moments[0], False

    def registers(self, run: Run, now: float) -> dict[int, int]:
        registers: dict[int, int] = {}
        for number, group in self.groups.items():
            if run in self.members[number]:
                registers |= one_shot_registers(number, group.registers(now))
        return dict(sorted(registers.items()))


def plan_one_shot(demands: Demands, others: bytes, old: Engine, now: float) -> Engine:
    """`others` holds the peaks of the outputs that do not breathe."""
    before = old.placements
    members = {
        number: [run for run, peaks in demands.items() if any(_lit(peaks, at) for at in places)]
        for number, places in enumerate(_GROUPS)
    }
    refused = {run: why for run in demands if (why := _objection(run, demands, before, now))}
    _refuse_mixed_groups(members, others, refused)
    running = old.groups if isinstance(old, OneShotEngine) else {}

    def wanted() -> dict[int, list[Run]]:
        return {n: runs for n, runs in members.items() if runs and runs[0] not in refused}

    groups = {n: _kept(n, runs, demands, running, before) for n, runs in wanted().items()}
    restart = None in groups.values()
    if restart:
        refused |= {
            r: LAST_CYCLE for r in demands if r not in refused and not _resumed(r, before, now)
        }
        _refuse_mixed_groups(members, others, refused)
        # With a light in both groups, everything in them has one breath, and one phase.
        shared = [run for run in members[0] if run in members[1]]
        leads = {n: (shared or runs)[0] for n, runs in wanted().items()}
        groups = {
            n: (line := _resumed(lead, before, now)) and _Group(line, _lags(n, members[n], demands))
            for n, lead in leads.items()
        }

    placed = {number: group for number, group in groups.items() if group}
    placements = {run: in_software(run, reason, before, now) for run, reason in refused.items()}
    peaks: dict[int, int] = {}
    for number, group in placed.items():
        for run in members[number]:
            names = " and ".join(_NAMES[n] for n in placed if run in members[n])
            placements[run] = Placement(HARDWARE, f"runs on {names}", group.timeline)
            peaks |= {place: peak.level for place, peak in demands[run].items()}
    if not placed:
        return Engine(placements)
    epoch = object() if restart else old.epoch
    return OneShotEngine(placements, epoch, groups=placed, peaks=peaks, members=members)


def _lit(peaks: dict[int, Peak], place: int) -> bool:
    return place in peaks and peaks[place].level > 0


def _objection(run: Run, demands: Demands, before: Placements, now: float) -> str | None:
    breath = run.breath
    if reason := ruled_out(run, demands[run]):
        return reason
    if not was_in_hardware(run, before) and not _resumed(run, before, now):
        return LAST_CYCLE
    if breath.engine == HARDWARE:
        return None
    if breath.start in ("hold", "fall"):
        return f"the chip cannot start a breath at its {breath.start}"
    delays = {peak.lag * breath.stagger for peak in demands[run].values()}
    if not all(faithful(one_shot_wait(delay), delay) for delay in delays):
        return f"the chip cannot stagger by {breath.stagger:g} s"
    return time_objection(breath.times, one_shot_times(breath.times))


def _sharing_key(run: Run) -> tuple[object, ...]:
    breath = run.breath._replace(times=one_shot_times(run.breath.times), engine="")
    return breath, run.started if breath.cycles else None


def _refuse_mixed_groups(
    members: dict[int, list[Run]], others: bytes, refused: dict[Run, str]
) -> None:
    # Twice over, since a light that leaves one group for software leaves the other too.
    for number in (0, 1, 0):
        runs = members[number]
        if any(others[place] for place in _GROUPS[number]):
            reason = f"{_NAMES[number]} share one mode, and a steady LED is lit there"
        elif any(run in refused for run in runs) or len(set(map(_sharing_key, runs))) > 1:
            reason = f"{_NAMES[number]} share one breath, and another runs there"
        else:
            continue
        for run in runs:
            refused.setdefault(run, reason)


def _lags(number: int, runs: list[Run], demands: Demands) -> tuple[int, ...]:
    lags = {at: peak.lag for run in runs if run.staggered for at, peak in demands[run].items()}
    return tuple(lags.get(place, 0) for place in _GROUPS[number])


def _kept(
    number: int, runs: list[Run], demands: Demands, running: dict[int, _Group], before: Placements
) -> _Group | None:
    """The group as it runs now, if these runs can use it without a restart."""
    group = running.get(number)
    if group is None or group.lags != _lags(number, runs, demands):
        return None
    lines = {before[run].timeline for run in runs if was_in_hardware(run, before)}
    in_both_groups = any(len({at // 3 for at in demands[run]}) > 1 for run in runs)
    joining = any(not was_in_hardware(run, before) for run in runs)
    return group if lines == {group.timeline} and not (joining and in_both_groups) else None


def _next_rise(line: Timeline, now: float) -> tuple[int, float]:
    """The rise to start from, and the wait for it: this cycle's early on, else the next."""
    cycle, at = divmod(now - line.origin, line.period)
    if cycle >= 0 and at < sum(line.times[:3]) / 2:
        return 4 * int(cycle), 0.0
    boundary = 4 * max(0, int(cycle) + 1)
    return boundary, line.time_of(boundary) - now


def _resumed(run: Run, before: Placements, now: float) -> Timeline | None:
    so_far = timeline_so_far(run, before)
    line = so_far._replace(
        times=one_shot_times(run.breath.times), stagger=one_shot_wait(so_far.stagger)
    )
    if just_started(run, before, now):
        return line.placed(-1 if run.breath.start == "rest" else 0, now)
    boundary, wait = _next_rise(line.carried_on(so_far, now), now)
    if line.cycles and line.cycles_left(boundary) < (not line.end_lit):
        return None
    return line.placed(boundary, now + one_shot_wait(wait))
