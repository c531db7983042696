"""Decides which breaths a matrix chip runs in its three ABM slots.

The engine ignores PWM: every breathing dot peaks at the chip's global current (GCC).
And one bit starts all three slots, so a new one restarts the others.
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
    """The slots in use, and the current at which their dots peak."""

    settings: MatrixSettings
    gcc: int
    slots: tuple[Timeline | None, ...]
    modes: bytes
    begins: dict[Timeline, int] = field(default_factory=dict)  # boundaries at `started`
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
        _, _, timeline, number = self.placements[run]
        values = self._slot(timeline, now).registers(self.settings.frequency)
        return dict(enumerate(values, FIRST_SLOT + 4 * (number or 0)))

    def _slot(self, timeline: Timeline, now: float) -> AbmSlot:
        # A phase of no length makes two boundaries one, so at the start the planned one holds.
        fresh = now - self.started < timeline.times.rise / 2 and timeline in self.begins
        boundary = self.begins[timeline] if fresh else timeline.nearest_boundary(now)
        return AbmSlot.at(timeline, boundary)


def plan_matrix(  # noqa: PLR0913, PLR0917
    settings: MatrixSettings,
    demands: BreathingOutputs,
    floor: int,
    full_gcc: int,
    old: Engine,
    now: float,
) -> Engine:
    """`floor` is the brightest level outside the breaths; `full_gcc` is the current for 255."""
    before = old.placements
    refused = {
        run: reason
        for run, peaks in demands.items()
        if (reason := _objection(run, peaks, settings)) is not None
    }
    ranges = {run: _range(peaks) for run, peaks in demands.items()}
    gcc, unfaithful = _choose_current(ranges, refused, floor, full_gcc)
    refused |= unfaithful

    slots = _Slots(settings, before, now)
    hopeful = sorted((run for run in demands if run not in refused), key=lambda run: run.started)
    refused |= slots.fill(hopeful)

    placements = {
        run: place_in_software(run, reason, before, now) for run, reason in refused.items()
    }
    modes = bytearray(settings.model.size)
    for number, (timeline, runs) in slots.taken.items():
        for run in runs:
            placements[run] = Placement(
                EngineType.HARDWARE, f"runs in slot ABM-{number + 1}", timeline, number
            )
            for place, peak in demands[run].items():
                modes[place] = (number + 1) * peak.strong
    if not slots.taken:
        return Engine(placements)
    kept = old if isinstance(old, MatrixEngine) and not slots.restart else None
    return MatrixEngine(
        placements,
        kept.epoch if kept else object(),
        settings=settings,
        gcc=gcc,
        slots=tuple(slots.taken[n][0] if n in slots.taken else None for n in range(ABM_SLOTS)),
        modes=bytes(modes),
        begins=kept.begins if kept else slots.begins,
        started=kept.started if kept else now,
    )


def _objection(run: Run, peaks: dict[int, Peak], settings: MatrixSettings) -> str | None:
    breath = run.breath
    if reason := software_reason(run, peaks):
        return reason
    if breath.engine == EngineType.HARDWARE:
        return None
    if breath.stagger and any(peak.lag for peak in peaks.values() if peak.level):
        return "a matrix chip cannot stagger the colours of an LED"
    return timing_mismatch(breath.times, abm_times(breath.times, settings.frequency))


class _Range(NamedTuple):
    """The peaks of a breath's lit outputs."""

    low: int
    high: int
    allowed: int  # by the lowest ceiling among them


def _range(peaks: dict[int, Peak]) -> _Range:
    lit = [peak for peak in set(peaks.values()) if peak.level]
    levels = [peak.level for peak in lit] or [0]
    return _Range(min(levels), max(levels), min((peak.highest for peak in lit), default=255))


def _choose_current(
    ranges: dict[Run, _Range], refused: dict[Run, str], floor: int, full_gcc: int
) -> tuple[int, dict[Run, str]]:
    """The GCC that is right for the most breaths and dims nothing else, and who it fails."""
    top = max(floor, *(each.high for each in ranges.values()))
    exact = full_gcc * top / 255
    # Just under the brightest output, a colour whose outputs differ a little may still fit.
    fitting = (min(each.low * (1 + _PEAK_TOLERANCE), each.allowed) for each in ranges.values())
    lower = (int(full_gcc * level / 255) for level in fitting)
    choices = []
    for gcc in (round(exact), math.ceil(exact), *(each for each in lower if each < exact)):
        peak = 255 * gcc / full_gcc
        failed = {
            run: reason
            for run, wanted in ranges.items()
            if run not in refused and (reason := _peak_objection(run, wanted, top, peak))
        }
        by_pwm = max([floor, *(ranges[run].high for run in (*refused, *failed))])
        if gcc and peak >= by_pwm:
            choices.append((gcc, failed))
    return min(choices, key=lambda choice: len(choice[1]), default=(full_gcc, {}))


def _peak_objection(run: Run, wanted: _Range, top: int, peak: float) -> str | None:
    low, high, allowed = wanted
    too_dim = peak < high * (1 - _PEAK_TOLERANCE)
    near = peak <= low * (1 + _PEAK_TOLERANCE)
    if not too_dim and (near or run.breath.engine == EngineType.HARDWARE):
        return None if round(peak) <= allowed else "the engine would peak above the LED's ceiling"
    if high * (1 - _PEAK_TOLERANCE) > low * (1 + _PEAK_TOLERANCE):
        return "its outputs need different peaks, and the engine gives them all the same"
    if top > high:
        return "another LED on the chip is brighter, and the engine peaks at the chip's current"
    return "the chip's current cannot be set finely enough for so dim a peak"


class _Slots:
    """Shares out the slots. Those who have one keep it."""

    def __init__(self, settings: MatrixSettings, before: Placements, now: float) -> None:
        self.taken: dict[int, tuple[Timeline, list[Run]]] = {}
        self.begins: dict[Timeline, int] = {}
        self.restart = False
        self._settings = settings
        self._before = before
        self._now = now

    def fill(self, runs: list[Run]) -> dict[Run, str]:
        """Place the runs, and say why for each that gets no slot."""
        newcomers = []
        for run in runs:
            if was_in_hardware(run, self._before):
                _, _, timeline, number = self._before[run]
                self.taken.setdefault(number or 0, (timeline, []))[1].append(run)
            else:
                newcomers.append(run)
        refused = {run: reason for run in newcomers if (reason := self._find_slot(run))}
        if self.restart:
            for number, (_, members) in list(self.taken.items()):
                if resumed := self._resumed(members[0]):
                    self.taken[number] = (resumed, members)
                else:
                    refused |= dict.fromkeys(self.taken.pop(number)[1], LAST_CYCLE)
        return refused

    def _find_slot(self, run: Run) -> str | None:
        timeline = self._resumed(run)
        if timeline is None:
            return LAST_CYCLE
        free = [number for number in range(ABM_SLOTS) if number not in self.taken]
        # Joining a running slot would put a light on several chips out of step with itself.
        if not (run.spans_chips and free) and (equal := self._endless_like(run)):
            self.taken[equal[0]][1].append(run)
            return None
        together = [n for n, (_, runs) in self.taken.items() if self._resumed(runs[0]) == timeline]
        if not (found := together or free or self._merge_two()):
            return "the chip's three slots run other breaths"
        self.taken.setdefault(found[0], (timeline, []))[1].append(run)
        self.restart = True
        return None

    def _endless_like(self, run: Run) -> list[int]:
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
        """Free a slot whose endless breath another slot runs too."""
        for _, runs in self.taken.values():
            if len(equal := self._endless_like(runs[0])) > 1:
                self.taken[equal[0]][1].extend(self.taken.pop(equal[1])[1])
                return [equal[1]]
        return []

    def _resumed(self, run: Run) -> Timeline | None:
        """The run as the engine would take it up now: at its nearest phase boundary."""
        so_far = current_timeline(run, self._before)
        fresh = just_started(run, self._before, self._now)
        boundary = run.breath.first_boundary if fresh else so_far.nearest_boundary(self._now)
        if so_far.cycles and so_far.cycles_left(boundary) < 1:
            return None
        times = abm_times(run.breath.times, self._settings.frequency)
        timeline = so_far._replace(times=times, stagger=0.0).aligned(boundary, self._now)
        self.begins[timeline] = boundary
        return timeline
