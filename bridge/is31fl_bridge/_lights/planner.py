"""From a chip's canvas to its plan: everything that it will show until the next change."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from .._chips.frame import NO_AUDIO, Audio, Frame
from .._chips.matrix import GCC
from .breath import SOFTWARE, Run, Timeline
from .canvas import Canvas, Demands
from .color import scale_table
from .layout import Chip
from .matrix_planner import MatrixEngine, plan_matrix
from .motion import Motion
from .one_shot_planner import plan_one_shot
from .placement import Engine, in_software

IDLE = Engine()


class Controls(NamedTuple):
    """A chip's run-time settings."""

    dimmer: float = 100
    audio: Audio = NO_AUDIO


class Plan(NamedTuple):
    """Never changed once made, so a bus thread can draw frames from it at its own pace."""

    pwm: bytes  # of the outputs that software does not move
    peaks: bytes  # the same, with those at their highest
    gcc: int
    milliamps: float
    engine: Engine = IDLE
    motion: Motion | None = None
    factor: float = 1  # from levels to PWM
    audio: Audio = NO_AUDIO

    @property
    def dark(self) -> bool:
        return not (self.milliamps or self.engine.placements or self.audio.enabled)

    def frame(self, now: float, *, asleep: bool = False) -> Frame:
        pwm = self.pwm
        if self.motion:
            moving = int.from_bytes(self.motion.levels(now, self.factor))
            pwm = (int.from_bytes(pwm) | moving).to_bytes(len(pwm))
        return Frame(
            pwm, self.gcc, audio=self.audio, asleep=asleep, **self.engine.frame_fields(now)
        )

    def registers(self, run: Run, now: float) -> dict[int, int]:
        """The registers that make a hardware breath."""
        current = {GCC: self.gcc} if isinstance(self.engine, MatrixEngine) else {}
        return current | self.engine.registers(run, now)

    def next_change(self, now: float) -> float:
        return min(
            self.engine.next_change(now), self.motion.next_change(now) if self.motion else math.inf
        )


def plan(chip: Chip, canvas: Canvas, controls: Controls, old: Engine, now: float) -> Plan:
    settings, share = chip.settings, controls.dimmer / 100
    matrix = settings.model.family == "matrix"
    # A matrix chip dims by its current, which keeps all 256 steps and any hardware breath.
    gcc = (max(1, round(settings.gcc * share)) if share else settings.gcc) if matrix else 255
    factor = 1.0 if matrix else share
    still = peaks = canvas.still_levels()
    engine, motion = IDLE, None
    if canvas.breathing or canvas.fading:
        engine = _place(chip, canvas, controls, gcc, old, now)
        if isinstance(engine, MatrixEngine):
            gcc, factor = engine.gcc, gcc / engine.gcc
        still, peaks, motion = _compose(chip, canvas, engine, still)
    if matrix and not share:
        gcc = 0

    scaled = peaks if factor == 1 else peaks.translate(scale_table(factor))
    milliamps = settings.milliamps(scaled, gcc)
    if milliamps > chip.current_limit:
        if matrix:
            gcc = max(1, int(gcc * chip.current_limit / milliamps))
        else:
            factor *= chip.current_limit / milliamps
            scaled = peaks.translate(scale_table(factor))
        milliamps = settings.milliamps(scaled, gcc)
    pwm = scaled if motion is None else still.translate(scale_table(factor))
    return Plan(pwm, scaled, gcc, milliamps, engine, motion, factor, controls.audio)


def _place(  # noqa: PLR0913, PLR0917
    chip: Chip, canvas: Canvas, controls: Controls, gcc: int, old: Engine, now: float
) -> Engine:
    demands, family = canvas.breathing, chip.settings.model.family
    if not demands:
        return IDLE
    if family == "3235":
        reason = "this chip has no breathing engine"
    elif not chip.use_engine:
        reason = "the config keeps this chip's engine unused"
    elif controls.audio.enabled:
        reason = "the chip is in audio mode"
    elif family == "matrix":
        return plan_matrix(chip.settings, demands, max(canvas.pwm_peaks()), gcc, old, now)
    else:
        return plan_one_shot(demands, canvas.pwm_peaks(), old, now)
    return Engine({run: in_software(run, reason, old.placements, now) for run in demands})


def _compose(
    chip: Chip, canvas: Canvas, engine: Engine, still: bytes
) -> tuple[bytes, bytes, Motion | None]:
    """The levels that stand, every output's peak, and what software has to move."""
    standing = bytearray(still)
    for place, level in engine.pwm().items():
        standing[place] = level
    peaks = standing.copy()
    waves = list(_waves(canvas.breathing, engine))
    for _, _, outputs in waves:
        for place, level in outputs.items():
            peaks[place] = level
    for place, (_, start, target) in canvas.fading.items():
        peaks[place] = max(start, target)
    moving = waves or canvas.fading
    motion = Motion(len(still), waves, canvas.fading, chip.gamma) if moving else None
    return bytes(standing), bytes(peaks), motion


def _waves(demands: Demands, engine: Engine) -> Iterator[tuple[Timeline, float, dict[int, int]]]:
    for run, (who, _, timeline, _) in engine.placements.items():
        if who == SOFTWARE:
            by_delay: dict[float, dict[int, int]] = {}
            for place, (level, lag, _) in demands[run].items():
                if level:
                    by_delay.setdefault(lag * timeline.stagger, {})[place] = level
            yield from ((timeline, delay, peaks) for delay, peaks in by_delay.items())
