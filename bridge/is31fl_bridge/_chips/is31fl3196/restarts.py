"""Finds the moment at which a 3196A's engine can be restarted with no visible effect.

Nothing can be read from the chip. So only a restart recovers a breath after a power cut, and only a
restart keeps the chip's clock close to the bridge's. The restart must come when every output is
dark, whether the chip's clock is slow or fast. If the rests are too short for that, the chip's
ramping mode holds a group dark at the end of a cycle. The same hold ends a counted breath.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from ..._lights.model.breath import Timeline
from .timing import longest_wait_within, one_shot_wait

DRIFT = 0.085  # the share by which the chip's clock may be slow or fast
_DARK_RAMP = 0.12  # This share of a ramp stays under 3% of the peak.
_LATENCY = 0.05  # the seconds by which a write may be late
_MARGIN = 0.01
# The seconds from one start of the engine to the next.
_MIN_INTERVAL = 2.5
_USUAL_INTERVAL = 12.5
_MAX_INTERVAL = 25.0
_MAX_CYCLES = 16
# The risk of skipping a cycle costs as much as a shift of this many seconds.
_SKIPPED_CYCLE_COST = 0.3


def on_slow_clock(seconds: float) -> float:
    """Return how long a nominal duration takes on the slowest chip clock."""
    return seconds / (1 - DRIFT)


def _on_fast_clock(seconds: float) -> float:
    """Return how long a nominal duration takes on the fastest chip clock."""
    return seconds / (1 + DRIFT)


class BreathTiming(NamedTuple):
    """The timing of a breath since the engine's start. Its cycles are numbered from 0."""

    timeline: Timeline
    first_rise: int  # the boundary of its first rise
    spread: float  # the seconds by which its last output lags behind its first

    def time_of(self, cycle: int, phase: int = 0) -> float:
        """Return when a phase of a cycle begins. Phase 0 is the rise, and 3 is the rest."""
        return self.timeline.time_of(self.first_rise + 4 * cycle + phase)

    def dark_from(self, cycle: int) -> float:
        """Return when every output has faded to near dark at the end of a cycle."""
        return self.time_of(cycle, 3) + self.spread - _DARK_RAMP * self.timeline.times.fall

    def cycles_begun(self, moment: float) -> int:
        """Return how many cycles have begun by a given time."""
        return max(0, math.floor((moment - self.time_of(0)) / self.timeline.period + 1e-9) + 1)

    @property
    def cycles(self) -> float:
        """Return how many cycles run from the engine's start: infinity for an endless breath."""
        return self.timeline.cycles_left(self.first_rise) if self.timeline.cycles else math.inf

    def relative_to(self, started: float) -> "BreathTiming":
        """Return this timing with times counted from the engine's start.

        The result is equal from one start to the next if the breath is, so it can be a cache key.
        """
        origin = round(self.time_of(0) - started, 4) - self.timeline.period
        cycles = int(self.cycles) + 1 if self.timeline.cycles else 0
        return BreathTiming(self.timeline._replace(origin=origin, cycles=cycles), 4, self.spread)

    def has_common_rest(self) -> bool:
        """Return whether all outputs are dark together for long enough to restart the engine."""
        return bool(list(_natural_rests(self.relative_to(self.time_of(0)))))


class Hold(NamedTuple):
    """A request that a group of outputs stop breathing at its next peak (`lit`) or rest.

    It is written to the chip's ramping mode register at the time `since`.
    """

    since: float
    lit: bool = False


@dataclass(frozen=True, kw_only=True, slots=True)
class _Pause:
    """An interval in which a group is dark, however slow or fast the chip's clock is."""

    begins: float
    ends: float
    resumes: dict[BreathTiming, int]  # the cycle at which each unfinished breath resumes
    hold: Hold | None = None
    exact: bool = True  # whether the hold falls in the same cycle on any clock

    def shift_at(self, restart: float) -> float:
        """Return the most seconds by which an engine restart at this time would shift a breath.

        A penalty is added if the chip's clock error could make the breath skip a cycle.
        """
        rises = (timing.time_of(cycle) - restart for timing, cycle in self.resumes.items())
        shift = max((abs(one_shot_wait(wait) - wait) for wait in rises), default=0)
        return shift + _SKIPPED_CYCLE_COST * (not self.exact)


@dataclass(frozen=True, kw_only=True)
class RestartSchedule:
    """When to stop each group of outputs, and when to restart the engine next."""

    holds: Mapping[int, Hold]
    restart_at: float = math.inf
    latest: float = math.inf
    resumes: Mapping[Timeline, int] = field(default_factory=dict)  # the boundaries to resume from


def find_schedule(
    groups: Mapping[int, Collection[BreathTiming]], started: float, now: float
) -> RestartSchedule | None:
    """Choose when to pause each group of outputs, and when to restart the engine unseen.

    `started` is the time of the engine's last start. Return None if no moment is left at which all
    outputs are dark.
    """
    cache_key = tuple(
        (n, frozenset(timing.relative_to(started) for timing in timings))
        for n, timings in groups.items()
    )
    if (schedule := _search(cache_key, now - started)) is None:
        return None
    resumes = {}
    for timing in chain.from_iterable(groups.values()):
        relative = timing.relative_to(started)
        if (boundary := schedule.resumes.get(relative.timeline)) is not None:
            resumes[timing.timeline] = timing.first_rise + boundary - relative.first_rise
    return RestartSchedule(
        holds={n: Hold(started + hold.since, hold.lit) for n, hold in schedule.holds.items()},
        restart_at=started + schedule.restart_at,
        latest=started + schedule.latest,
        resumes=resumes,
    )


@lru_cache(maxsize=64)  # A search takes milliseconds, and is needed every few seconds.
def _search(
    timings_by_group: tuple[tuple[int, frozenset[BreathTiming]], ...], now: float
) -> RestartSchedule | None:
    """Find the least visible engine restart from `now` on, or return None if there is none.

    Here and in the functions below, times count from the engine's start.
    """
    groups = dict(timings_by_group)
    finals = {number: _final_pause(timings, now) for number, timings in groups.items()}
    if all(finals.values()):
        return RestartSchedule(
            holds={number: each.hold for number, each in finals.items() if each and each.hold}
        )
    pauses = {
        number: [*_pauses(timings, now), *filter(None, [finals[number]])]
        for number, timings in groups.items()
    }
    choices: list[tuple[tuple[float, ...], float, dict[int, _Pause]]] = []
    for restart in sorted({moment for each in pauses.values() for moment in _restart_times(each)}):
        if choices and restart > _MAX_INTERVAL:
            break
        chosen = {n: pause for n, each in pauses.items() if (pause := _best_pause(each, restart))}
        if restart >= now and len(chosen) == len(groups):
            choices.append((_cost(chosen.values(), restart), restart, chosen))
    if not choices:
        return None
    _, restart, chosen = min(choices, key=lambda choice: choice[0])
    return RestartSchedule(
        holds={number: pause.hold for number, pause in chosen.items() if pause.hold},
        restart_at=restart,
        latest=min(pause.ends for pause in chosen.values()),
        resumes={
            timing.timeline: timing.first_rise + 4 * cycle
            for pause in chosen.values()
            for timing, cycle in pause.resumes.items()
        },
    )


def _cost(pauses: Collection[_Pause], restart: float) -> tuple[float, ...]:
    """Return a sort key that ranks a time for restarting the engine. The lowest is the best."""
    return (
        max(0, _MIN_INTERVAL - restart),
        round(sum(pause.shift_at(restart) for pause in pauses), 2),
        max(0, restart - _USUAL_INTERVAL),
        # A held breath stays stopped if the bridge dies.
        sum(pause.hold is not None for pause in pauses),
        -restart,
    )


def _best_pause(pauses: list[_Pause], restart: float) -> _Pause | None:
    """Return the dark interval around a restart time that shifts the breaths least, if any.

    Among equals, choose the one that keeps its outputs stopped for the shortest time.
    """
    fitting = (each for each in pauses if each.begins - 1e-9 <= restart <= each.ends - _LATENCY)
    return min(
        fitting,
        key=lambda each: (round(each.shift_at(restart), 2), -(each.hold or Hold(math.inf)).since),
        default=None,
    )


def _restart_times(pauses: list[_Pause]) -> Iterator[float]:
    """Yield the times within these dark intervals at which the engine might be restarted.

    They are each interval's start, and the times that precede a rise by exactly one of the initial
    waits (T0) that the chip offers.
    """
    for pause in pauses:
        yield pause.begins
        for timing, cycle in pause.resumes.items():
            rise = timing.time_of(cycle)
            for earliest in (pause.begins, max(pause.begins, _USUAL_INTERVAL - _MIN_INTERVAL)):
                if earliest <= rise:
                    yield rise - longest_wait_within(rise - earliest)


def _natural_rests(timing: BreathTiming) -> Iterator[tuple[int, float, float]]:
    """Yield the intervals in which a breath is dark, however slow or fast the chip's clock is.

    Each is the number of the cycle that follows it, its start and its end.
    """
    for cycle in range(int(min(_MAX_CYCLES, timing.cycles + timing.timeline.end_lit))):
        begins = on_slow_clock(timing.dark_from(cycle - 1)) if cycle else _MIN_INTERVAL
        ends = _on_fast_clock(timing.time_of(cycle) + _DARK_RAMP * timing.timeline.times.rise)
        if begins + _LATENCY <= ends:
            yield cycle, begins, ends


def _pauses(timings: Collection[BreathTiming], now: float) -> Iterator[_Pause]:
    """Yield the intervals in which a group of outputs is dark, so the engine could restart.

    The rests that its breaths share come first, and then the intervals made by stopping the group.
    """
    natural = [_Pause(begins=-math.inf, ends=math.inf, resumes={})]
    for timing in timings:
        natural = [
            _Pause(
                begins=max(begins, overlap.begins),
                ends=min(ends, overlap.ends),
                resumes=overlap.resumes | {timing: n},
            )
            for overlap in natural
            for n, begins, ends in _natural_rests(timing)
            if begins < overlap.ends and overlap.begins < ends
        ]
    yield from natural

    moments = {0.0, now, _USUAL_INTERVAL - _MIN_INTERVAL}
    for timing in timings:
        rises = (timing.time_of(cycle) + timing.spread for cycle in range(_MAX_CYCLES))
        for rise in (each for each in rises if each < _MAX_INTERVAL):
            moments |= {rise + _MARGIN, on_slow_clock(rise) + _MARGIN}
    for moment in sorted(each for each in moments if each >= now):
        pause = _pause_from_hold(timings, moment)
        if all(
            (pause.exact or not (timing.timeline.cycles or timing.spread))
            and cycle < timing.cycles + timing.timeline.end_lit
            for timing, cycle in pause.resumes.items()
        ):
            yield pause


def _pause_from_hold(timings: Collection[BreathTiming], moment: float) -> _Pause:
    """Return when a group is dark, if it is told at `moment` to stop at its next rest (T4)."""
    begins = moment
    exact = True
    resumes = {}
    for timing in timings:
        cycle = max(1, timing.cycles_begun(moment)) - 1
        furthest = max(1, timing.cycles_begun(moment * (1 + DRIFT))) - 1
        one_more = max(moment, on_slow_clock(timing.time_of(0))) + on_slow_clock(
            timing.dark_from(0) - timing.time_of(0)
        )
        begins = max(begins, min(on_slow_clock(timing.dark_from(furthest)), one_more))
        # The hold must be requested while every output is lit, since the datasheet does not say
        # what a hold does during a rest.
        all_lit = not cycle or on_slow_clock(timing.time_of(cycle) + timing.spread) <= moment
        exact &= all_lit and moment + _LATENCY <= _on_fast_clock(timing.time_of(cycle, 3))
        resumes[timing] = cycle + 1
    return _Pause(
        begins=begins, ends=math.inf, resumes=resumes, hold=Hold(moment), exact=exact or not moment
    )


def _final_pause(timings: Collection[BreathTiming], now: float) -> _Pause | None:
    """Return the stop that ends a breath after its last cycle, and the time that follows it.

    Return None if the breath is endless, or if no time is left at which a stop request is sure to
    reach the last cycle. That is so for a distant end, since the chip's clock drifts.
    """
    timing = max(timings, key=lambda each: each.spread)
    if not timing.timeline.cycles:
        return None
    last = int(timing.cycles) - 1
    lit = timing.timeline.end_lit
    if last + lit <= 0:
        moment = 0.0
    else:
        # Request the hold after the last phase that must run through, and before the phase at which
        # the breath must stop.
        passed = timing.time_of(last, 2) if lit else timing.time_of(last)
        held = timing.time_of(last + 1, 1) if lit else timing.time_of(last, 3)
        moment = on_slow_clock(passed + timing.spread) + _MARGIN
        if not now <= moment <= _on_fast_clock(held) - _LATENCY:
            return None
    return _Pause(
        begins=on_slow_clock(timing.timeline.ends_at),
        ends=math.inf,
        resumes={},
        hold=Hold(moment, lit),
    )
