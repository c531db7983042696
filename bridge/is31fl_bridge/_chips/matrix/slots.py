"""Decides which breaths a matrix chip runs in its three auto breath mode (ABM) slots.

The engine ignores PWM: every breathing dot peaks at the chip's global current (GCC). One bit starts
all three slots, so starting a new breath restarts the others.
"""

import math
from dataclasses import dataclass, field
from itertools import compress, count
from typing import NamedTuple

from ..._lights.model.breath import EngineType, Run, Timeline
from ..._lights.render.canvas import BreathingOutputs, Peak
from ..._lights.render.placement import (
    FLAG_TOLERANCE,
    LAST_CYCLE,
    Engine,
    Placement,
    Placements,
    current_timeline,
    just_started,
    place_in_software,
    software_reason,
    timing_mismatch,
    was_in_hardware,
)
from .registers import FIRST_SLOT
from .settings import MatrixSettings
from .timing import ABM_MAX_LOOPS, ABM_SLOTS, Abm, AbmSlot, abm_times

_PEAK_TOLERANCE = 0.1
_FLAG_DELAY = 0.1


@dataclass(frozen=True, kw_only=True)
class MatrixEngine(Engine):
    """The state of the engine: the slots in use, and the current at which their dots peak."""

    settings: MatrixSettings
    gcc: int
    slots: tuple[Timeline | None, ...]
    modes: bytes
    # each timeline's boundary at `started`
    begins: dict[Timeline, int] = field(default_factory=dict)
    started: float = 0

    def pwm(self) -> dict[int, int]:
        # FFh gives the same light whether or not PWM scales a breath on the real chip.
        return dict.fromkeys(compress(count(), self.modes), 0xFF)

    def program(self, now: float) -> Abm:
        slots = tuple(slot and self._slot(slot, now) for slot in self.slots)
        return Abm(self.epoch, self.modes, slots)

    def flag_times(self) -> dict[int, float]:
        return {
            number: slot.ends_at
            for number, slot in enumerate(self.slots)
            if slot and 0 < slot.cycles <= ABM_MAX_LOOPS
        }

    def ends_at(self, run: Run) -> float:
        ends = super().ends_at(run)
        if self.placements[run].slot not in self.flag_times():
            return ends
        return ends + FLAG_TOLERANCE * (ends - run.started) + _FLAG_DELAY

    def registers(self, run: Run, now: float) -> dict[int, int]:
        """Return the values, by address, of the four registers that time a running breath."""
        placement = self.placements[run]
        values = self._slot(placement.timeline, now).registers(self.settings.frequency)
        return dict(enumerate(values, FIRST_SLOT + 4 * (placement.slot or 0)))

    def _slot(self, timeline: Timeline, now: float) -> AbmSlot:
        """Return the slot settings that would continue a breath if the engine started now."""
        # A phase of zero length makes two boundaries coincide, so just after the start the planned
        # boundary is used instead of the nearest.
        is_new = now - self.started < timeline.times.rise / 2 and timeline in self.begins
        boundary = self.begins[timeline] if is_new else timeline.nearest_boundary(now)
        return AbmSlot.from_timeline(timeline, boundary)


def plan_matrix(  # noqa: PLR0913, PLR0917
    settings: MatrixSettings,
    breathing: BreathingOutputs,
    steady_peak: int,
    full_gcc: int,
    old: Engine,
    now: float,
) -> Engine:
    """Assign each breath to one of the chip's three breath slots or to software.

    Return the engine's new state, which includes the global current at which its breaths peak.
    `steady_peak` is the brightest level outside the breaths. `full_gcc` is the current for level
    255.
    """
    rejected = {
        run: reason
        for run, peaks in breathing.items()
        if (reason := _rejection_reason(run, peaks, settings)) is not None
    }
    ranges = {run: _peak_range(peaks) for run, peaks in breathing.items()}
    gcc, wrong_peak = _choose_current(ranges, rejected, steady_peak, full_gcc)
    rejected |= wrong_peak

    slots = _SlotAllocator(settings, old.placements, now)
    candidates = sorted(
        (run for run in breathing if run not in rejected), key=lambda run: run.started
    )
    rejected |= slots.fill(candidates)

    placements = {
        run: place_in_software(run, reason, old.placements, now) for run, reason in rejected.items()
    }
    modes = bytearray(settings.model.size)
    for number, (timeline, runs) in slots.taken.items():
        for run in runs:
            placements[run] = Placement(
                EngineType.HARDWARE, f"runs in slot ABM-{number + 1}", timeline, number
            )
            for place, peak in breathing[run].items():
                modes[place] = (number + 1) * peak.strong
    if not slots.taken:
        return Engine(placements)
    kept = old if isinstance(old, MatrixEngine) and not slots.needs_restart else None
    return MatrixEngine(
        placements,
        kept.epoch if kept else object(),
        settings=settings,
        gcc=gcc,
        slots=tuple(
            slots.taken[n].timeline if n in slots.taken else None for n in range(ABM_SLOTS)
        ),
        modes=bytes(modes),
        begins=kept.begins if kept else slots.begins,
        started=kept.started if kept else now,
    )


def _rejection_reason(run: Run, peaks: dict[int, Peak], settings: MatrixSettings) -> str | None:
    """Return why the chip cannot run a breath, whatever else it runs, or None if it can."""
    breath = run.breath
    if reason := software_reason(run, peaks):
        return reason
    if breath.engine == EngineType.HARDWARE:
        return None
    if breath.stagger and any(peak.lag for peak in peaks.values() if peak.level):
        return "a matrix chip cannot stagger the colours of an LED"
    return timing_mismatch(breath.times, abm_times(breath.times, settings.frequency))


@dataclass(frozen=True, kw_only=True, slots=True)
class _PeakRange:
    """The lowest and highest peak among a breath's lit outputs."""

    low: int
    high: int
    allowed: int  # the highest level that all of their ceilings allow


def _peak_range(peaks: dict[int, Peak]) -> _PeakRange:
    lit = [peak for peak in set(peaks.values()) if peak.level]
    levels = [peak.level for peak in lit] or [0]
    return _PeakRange(
        low=min(levels), high=max(levels), allowed=min((peak.highest for peak in lit), default=255)
    )


def _choose_current(
    ranges: dict[Run, _PeakRange], rejected: dict[Run, str], steady_peak: int, full_gcc: int
) -> tuple[int, dict[Run, str]]:
    """Choose the global current that gives the most breaths their peak, and dims no other LED.

    Also return the breaths that would peak wrongly at this current, each with the reason.
    """
    top = max(steady_peak, *(each.high for each in ranges.values()))
    exact = full_gcc * top / 255
    # A current just under the brightest output may still suit a colour whose outputs differ a
    # little.
    fitting = (min(each.low * (1 + _PEAK_TOLERANCE), each.allowed) for each in ranges.values())
    lower = (int(full_gcc * level / 255) for level in fitting)
    choices = []
    for gcc in (round(exact), math.ceil(exact), *(each for each in lower if each < exact)):
        peak = 255 * gcc / full_gcc
        failed = {
            run: reason
            for run, wanted in ranges.items()
            if run not in rejected and (reason := _peak_mismatch(run, wanted, top, peak))
        }
        by_pwm = max([steady_peak, *(ranges[run].high for run in (*rejected, *failed))])
        if gcc and peak >= by_pwm:
            choices.append((gcc, failed))
    return min(choices, key=lambda choice: len(choice[1]), default=(full_gcc, {}))


def _peak_mismatch(run: Run, wanted: _PeakRange, top: int, peak: float) -> str | None:
    """Return why the level at which the engine peaks is wrong for a breath, or None if it fits."""
    min_peak = wanted.high * (1 - _PEAK_TOLERANCE)
    max_peak = wanted.low * (1 + _PEAK_TOLERANCE)
    if peak >= min_peak and (peak <= max_peak or run.breath.engine == EngineType.HARDWARE):
        if round(peak) > wanted.allowed:
            return "the engine would peak above the LED's ceiling"
        return None
    if min_peak > max_peak:
        return "its outputs need different peaks, and the engine gives them all the same"
    if top > wanted.high:
        return "another LED on the chip is brighter, and the engine peaks at the chip's current"
    return "the chip's current cannot be set finely enough for so dim a peak"


class _TakenSlot(NamedTuple):
    """A slot's timeline, and the runs that share it."""

    timeline: Timeline
    runs: list[Run]


class _SlotAllocator:
    """The assignment of runs to the three slots. A run that has a slot keeps it."""

    def __init__(self, settings: MatrixSettings, previous: Placements, now: float) -> None:
        self.taken: dict[int, _TakenSlot] = {}
        self.begins: dict[Timeline, int] = {}
        self.needs_restart = False
        self._settings = settings
        self._previous = previous
        self._now = now

    def fill(self, runs: list[Run]) -> dict[Run, str]:
        """Give each breath one of the three slots, and return why for each that gets none."""
        new_runs = []
        for run in runs:
            if was_in_hardware(run, self._previous):
                placement = self._previous[run]
                self._add(run, placement.slot or 0, placement.timeline)
            else:
                new_runs.append(run)
        rejected = {run: reason for run in new_runs if (reason := self._find_slot(run))}
        if self.needs_restart:
            for number, (_, members) in list(self.taken.items()):
                if resumed := self._resume(members[0]):
                    self.taken[number] = _TakenSlot(resumed, members)
                else:
                    rejected |= dict.fromkeys(self.taken.pop(number).runs, LAST_CYCLE)
        return rejected

    def _add(self, run: Run, number: int, timeline: Timeline) -> None:
        """Add a breath to a slot. If the slot is free, it takes `timeline` as its timing."""
        self.taken.setdefault(number, _TakenSlot(timeline, [])).runs.append(run)

    def _find_slot(self, run: Run) -> str | None:
        """Give a breath a shared or free slot, or return the reason why it gets none."""
        timeline = self._resume(run)
        if timeline is None:
            return LAST_CYCLE
        free = [number for number in range(ABM_SLOTS) if number not in self.taken]
        # Joining a running slot would put a light on several chips out of step with itself.
        if not (run.spans_chips and free) and (equal := self._matching_endless_slots(run)):
            self.taken[equal[0]].runs.append(run)
            return None
        in_step = [n for n, (_, runs) in self.taken.items() if self._resume(runs[0]) == timeline]
        if not (found := in_step or free or self._merge_two()):
            return "the chip's three slots run other breaths"
        self._add(run, found[0], timeline)
        self.needs_restart = True
        return None

    def _matching_endless_slots(self, run: Run) -> list[int]:
        """Return the numbers of the slots that already run an endless breath equal to this one."""
        if run.breath.cycles:
            return []
        times = abm_times(run.breath.times, self._settings.frequency)
        return [
            number
            for number, (timeline, runs) in self.taken.items()
            if (timeline.times, timeline.cycles, runs[0].breath.start)
            == (times, 0, run.breath.start)
        ]

    def _merge_two(self) -> list[int]:
        """Merge two slots that run the same endless breath, and return the freed slot, if any."""
        for _, runs in self.taken.values():
            if len(equal := self._matching_endless_slots(runs[0])) > 1:
                self.taken[equal[0]].runs.extend(self.taken.pop(equal[1]).runs)
                return [equal[1]]
        return []

    def _resume(self, run: Run) -> Timeline | None:
        """Return a breath's timing if the chip restarted it now, or None in its last cycle.

        The chip resumes at the nearest start of a rise, hold, fall or rest, and cannot run less
        than one cycle.
        """
        current = current_timeline(run, self._previous)
        is_new = just_started(run, self._previous, self._now)
        boundary = run.breath.first_boundary if is_new else current.nearest_boundary(self._now)
        if current.cycles and current.cycles_left(boundary) < 1:
            return None
        times = abm_times(run.breath.times, self._settings.frequency)
        timeline = current._replace(times=times, stagger=0.0).aligned(boundary, self._now)
        self.begins[timeline] = boundary
        return timeline
