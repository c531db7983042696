"""Finds the moment at which a 3196A's engine can be started again unseen.

Nothing can be read from the chip, so only a restart brings back a breath that a power cut took,
and only a restart keeps its clock near ours. It must fall where every output is dark on a slow
clock and on a fast one. Where the rests are too short for that, the ramping mode holds a group
dark at the end of a cycle. The same hold ends a counted breath.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from ..._lights.model.breath import Timeline
from .timing import longest_wait_within, one_shot_wait

DRIFT = 0.085
_DARK_RAMP = 0.12  # this share of a ramp stays under 3% of the peak
_LATENCY = 0.05  # by which a write may be late
_SOON_AFTER = 0.01
_SOONEST, _USUAL, _LATEST = 2.5, 12.5, 25.0  # from one start to the next
_MOST_CYCLES = 16
_SKIPPED_CYCLE = 0.3  # seconds of shift that the risk of one is worth


def slowly(seconds: float) -> float:
    """What they take on the slowest clock."""
    return seconds / (1 - DRIFT)


def _quickly(seconds: float) -> float:
    return seconds / (1 + DRIFT)


class Beat(NamedTuple):
    """A breath since the engine's start. Its cycles are numbered from 0."""

    line: Timeline
    first: int  # the boundary of its first rise
    spread: float  # how long its last output lags

    def at(self, cycle: int, phase: int = 0) -> float:
        return self.line.time_of(self.first + 4 * cycle + phase)

    def dark_from(self, cycle: int) -> float:
        return self.at(cycle, 3) + self.spread - _DARK_RAMP * self.line.times.fall

    def begun(self, moment: float) -> int:
        return max(0, math.floor((moment - self.at(0)) / self.line.period + 1e-9) + 1)

    @property
    def cycles(self) -> float:
        return self.line.cycles_left(self.first) if self.line.cycles else math.inf

    def seen_from(self, started: float) -> "Beat":
        """The same from one start to the next, if the breath is."""
        origin = round(self.at(0) - started, 4) - self.line.period
        cycles = int(self.cycles) + 1 if self.line.cycles else 0
        return Beat(self.line._replace(origin=origin, cycles=cycles), 4, self.spread)

    def rests_surely(self) -> bool:
        """Whether its outputs are all dark together, for long enough."""
        return bool(list(_free_rests(self.seen_from(self.at(0)))))


class Hold(NamedTuple):
    """The ramping mode of one group."""

    since: float
    lit: bool = False


class _Pause(NamedTuple):
    """A time in which a group is dark on any clock."""

    begins: float
    ends: float
    resumes: dict[Beat, int]  # with which cycle; without those that have ended
    hold: Hold | None = None
    exact: bool = True  # on any clock, the hold falls in the same cycle

    def flaw(self, restart: float) -> float:
        """How far a restart would move a breath off its beat, in seconds."""
        rises = (beat.at(cycle) - restart for beat, cycle in self.resumes.items())
        shift = max((abs(one_shot_wait(wait) - wait) for wait in rises), default=0)
        return shift + _SKIPPED_CYCLE * (not self.exact)


class RestartSchedule(NamedTuple):
    """What to do with the engine until its next start."""

    holds: Mapping[int, Hold]
    restart_at: float = math.inf
    latest: float = math.inf
    resumes: Mapping[Timeline, int] = {}  # at which boundary


def find_schedule(
    groups: Mapping[int, Collection[Beat]], started: float, now: float
) -> RestartSchedule | None:
    """None if it is too late for every pause."""
    alike = tuple(
        (n, frozenset(b.seen_from(started) for b in beats)) for n, beats in groups.items()
    )
    if (schedule := _search(alike, now - started)) is None:
        return None
    return RestartSchedule(
        {n: Hold(started + hold.since, hold.lit) for n, hold in schedule.holds.items()},
        started + schedule.restart_at,
        started + schedule.latest,
        {
            beat.line: beat.first + boundary - seen.first
            for beats in groups.values()
            for beat in beats
            if (boundary := schedule.resumes.get((seen := beat.seen_from(started)).line))
            is not None
        },
    )


@lru_cache(maxsize=64)  # it takes milliseconds, and is needed every few seconds
def _search(
    beats_by_group: tuple[tuple[int, frozenset[Beat]], ...], now: float
) -> RestartSchedule | None:
    """Here and below, time counts from the engine's start."""
    groups = dict(beats_by_group)
    finals = {number: _final(beats, now) for number, beats in groups.items()}
    if all(finals.values()):
        return RestartSchedule(
            {number: each.hold for number, each in finals.items() if each and each.hold}
        )
    pauses = {
        number: [*_pauses(beats, now), *filter(None, [finals[number]])]
        for number, beats in groups.items()
    }
    choices: list[tuple[tuple[float, ...], float, dict[int, _Pause]]] = []
    for restart in sorted({at for each in pauses.values() for at in _restarts(each)}):
        if choices and restart > _LATEST:
            break
        chosen = {n: pause for n, each in pauses.items() if (pause := _best(each, restart))}
        if restart >= now and len(chosen) == len(groups):
            choices.append((_cost(chosen.values(), restart), restart, chosen))
    if not choices:
        return None
    _, restart, chosen = min(choices, key=lambda choice: choice[0])
    return RestartSchedule(
        {number: pause.hold for number, pause in chosen.items() if pause.hold},
        restart,
        min(pause.ends for pause in chosen.values()),
        {
            beat.line: beat.first + 4 * cycle
            for pause in chosen.values()
            for beat, cycle in pause.resumes.items()
        },
    )


def _cost(pauses: Collection[_Pause], restart: float) -> tuple[float, ...]:
    return (
        max(0, _SOONEST - restart),
        round(sum(pause.flaw(restart) for pause in pauses), 2),
        max(0, restart - _USUAL),
        sum(pause.hold is not None for pause in pauses),  # if the bridge dies, a held breath stops
        -restart,
    )


def _best(pauses: list[_Pause], restart: float) -> _Pause | None:
    """Of equally good ones, that which is held the shortest."""
    fitting = (each for each in pauses if each.begins - 1e-9 <= restart <= each.ends - _LATENCY)
    return min(
        fitting,
        key=lambda each: (round(each.flaw(restart), 2), -(each.hold or Hold(math.inf)).since),
        default=None,
    )


def _restarts(pauses: list[_Pause]) -> Iterator[float]:
    """Moments that lie a whole T0 before a rise."""
    for pause in pauses:
        yield pause.begins
        for beat, cycle in pause.resumes.items():
            rise = beat.at(cycle)
            for earliest in (pause.begins, max(pause.begins, _USUAL - _SOONEST)):
                if earliest <= rise:
                    yield rise - longest_wait_within(rise - earliest)


def _free_rests(beat: Beat) -> Iterator[tuple[int, float, float]]:
    """The rests that all clocks have in common, each with the cycle that it comes before."""
    for cycle in range(int(min(_MOST_CYCLES, beat.cycles + beat.line.end_lit))):
        begins = slowly(beat.dark_from(cycle - 1)) if cycle else _SOONEST
        ends = _quickly(beat.at(cycle) + _DARK_RAMP * beat.line.times.rise)
        if begins + _LATENCY <= ends:
            yield cycle, begins, ends


def _pauses(beats: Collection[Beat], now: float) -> Iterator[_Pause]:
    free = [_Pause(-math.inf, math.inf, {})]
    for beat in beats:
        free = [
            _Pause(max(begins, so_far.begins), min(ends, so_far.ends), so_far.resumes | {beat: n})
            for so_far in free
            for n, begins, ends in _free_rests(beat)
            if begins < so_far.ends and so_far.begins < ends
        ]
    yield from free

    moments = {0.0, now, _USUAL - _SOONEST}
    for beat in beats:
        rises = (beat.at(cycle) + beat.spread for cycle in range(_MOST_CYCLES))
        for rise in (each for each in rises if each < _LATEST):
            moments |= {rise + _SOON_AFTER, slowly(rise) + _SOON_AFTER}
    for moment in sorted(each for each in moments if each >= now):
        pause = _held(beats, moment)
        if all(
            (pause.exact or not (beat.line.cycles or beat.spread))
            and cycle < beat.cycles + beat.line.end_lit
            for beat, cycle in pause.resumes.items()
        ):
            yield pause


def _held(beats: Collection[Beat], moment: float) -> _Pause:
    """What comes of a hold at T4 that is asked for at some moment."""
    begins, exact, resumes = moment, True, {}
    for beat in beats:
        cycle = max(1, beat.begun(moment)) - 1
        furthest = max(1, beat.begun(moment * (1 + DRIFT))) - 1
        one_more = max(moment, slowly(beat.at(0))) + slowly(beat.dark_from(0) - beat.at(0))
        begins = max(begins, min(slowly(beat.dark_from(furthest)), one_more))
        # While every output is lit, since the datasheet does not say what a hold does in a rest.
        all_lit = not cycle or slowly(beat.at(cycle) + beat.spread) <= moment
        exact &= all_lit and moment + _LATENCY <= _quickly(beat.at(cycle, 3))
        resumes[beat] = cycle + 1
    return _Pause(begins, math.inf, resumes, Hold(moment), exact or not moment)


def _final(beats: Collection[Beat], now: float) -> _Pause | None:
    """The hold that ends a counted breath, if it is near enough to be timed."""
    beat = max(beats, key=lambda each: each.spread)
    if not beat.line.cycles:
        return None
    last, lit = int(beat.cycles) - 1, beat.line.end_lit
    if last + lit <= 0:
        moment = 0.0
    else:
        # After the last such phase that must pass, and before the one that is to be held.
        passed, held = (
            (beat.at(last, 2), beat.at(last + 1, 1)) if lit else (beat.at(last), beat.at(last, 3))
        )
        moment = slowly(passed + beat.spread) + _SOON_AFTER
        if not now <= moment <= _quickly(held) - _LATENCY:
            return None
    return _Pause(slowly(beat.line.ends_at), math.inf, {}, Hold(moment, lit))
