"""The driver."""

import math
from contextlib import suppress
from functools import partial

from ..._lights.render.plan import Frame, Load
from ..._util.errors import BusError
from ..shared.driver import TEST_TRIES, CannotTestError, DiagnosingDriver, Faults, Interrupt, Port
from ..shared.marker import REWRITE_BLIND, REWRITE_EVERY, Marker, Wear
from ..shared.paging import LOCK, Pager
from ..shared.shadow import Shadow
from ..shared.surge import steps_to
from .identity import MemoryGuard
from .registers import (
    BIT_TABLE,
    BREATH_PAGE,
    BREATHING,
    CONFIG,
    CONTROL_PAGE,
    DETECTING,
    FIRST_SLOT,
    FUNCTION_PAGE,
    GCC,
    INTERRUPT_MASK,
    INTERRUPTS,
    OPEN,
    PULLS,
    PWM_PAGE,
    RESET,
    RUNNING,
    SHORT,
    STATUS,
    SYNC,
    TIME_UPDATE,
)
from .restarts import Restarts
from .settings import MatrixSettings
from .stairs import stairs_between
from .timing import ABM_SLOTS, Abm

MatrixFrame = Frame[int, Abm]

_FLAGS = ("open", "short", "abm1", "abm2", "abm3")
# The datasheet's last step writes 01h to E0h, which by its own table stays in test mode.
_LEAVE_TEST_MODE = ((0xE0, 1), (0xE1, 0), (0xE2, 0), (0xE3, 0), (0xE0, 0))
_GUARD_EVERY = 4.5  # so at every fifth check: the datasheet advises 5 seconds
_TWO_SCANS = 0.003264 * 1.25  # with room for a slow oscillator
_LIT_PHASES = (1, 2)
_FF_IF_ANY = b"\0" + b"\xff" * 255  # a table for `translate`
_REHEARSALS, _MOST_REHEARSED_WRITES = 3, 1024


class _FaultReadError(Exception):
    """The chip answers all but that read."""


class MatrixDriver(DiagnosingDriver[MatrixSettings]):
    """Four pages: on/off and faults, PWM, each dot's breathing slot, and the functions."""

    NOTICES_POWER_LOSS = True

    def __init__(self, port: Port, settings: MatrixSettings) -> None:
        super().__init__(port, settings)
        model = settings.model
        # Wired dots stay switched on, so that a dot costs one write and the self-test sees it.
        self._on = sum(1 << at for at in self._outputs.values()).to_bytes(BIT_TABLE, "little")
        self._dark = bytes(model.size)
        self._shadows = [Shadow(size) for size in (BIT_TABLE, model.size, model.size, 0x11)]
        self._pages = dict(
            zip(("control", "pwm", "breath", "function"), self._shadows, strict=True)
        )
        self._marker = Marker(trusted=settings.power_check)
        self.marker = self._marker if settings.power_check else None
        self._pager = Pager(self._marker, self._read, self._write, self._clock)
        self._selectors = [partial(self._pager.select, page) for page in range(4)]
        self._guard = MemoryGuard(self._bus, self.address, self._clock)
        self._gcc = 255  # outlives `forget`, as the best guess at which way the current moves
        self._shown: MatrixFrame | None = None
        self._restarts = Restarts((), 0)
        self._guarded_at = -math.inf

    def _forget_registers(self) -> None:
        super()._forget_registers()
        self._pager.forget_page()
        self._shown = None

    def lower_sdb(self) -> None:
        super().lower_sdb()
        self._pager.forget_marker()  # SDB's edges reset the I2C interface, and perhaps the lock

    def reset(self) -> None:
        self._pager.select(FUNCTION_PAGE)
        self._pager.forget_marker()
        self._read(RESET)
        self.forget()

    def check(self) -> None:
        if not self._pager.check():
            self._read(LOCK)
        self._pager.renew_if_fading()
        now = self._clock.monotonic()
        if self.settings.test_mode_guard and self.ready and now >= self._guarded_at + _GUARD_EVERY:
            self._leave_test_mode()
            self._guarded_at = now

    def take_alarm(self) -> float | None:
        missed = self._marker.missed or Wear()
        unproven = missed.writes > self._marker.outlived.writes
        writes = min(missed.writes, _MOST_REHEARSED_WRITES) if unproven else 1
        self._marker.trusted = any(self._rehearse(writes) for _ in range(_REHEARSALS))
        self._marker.missed = None
        self.forget()
        return missed.seconds if self._marker.trusted else None

    def _rehearse(self, writes: int) -> bool:
        """Whether the marker outlives traffic. A chip that was reset stays dark through this."""
        pwm = bytes(self._shadows[PWM_PAGE].values)
        self._pager.forget_marker()
        self._marker.missed = None
        for data in (pwm, *[pwm[:1]] * writes):
            self._pager.select(PWM_PAGE)
            self._write(0, data)
        self.status()
        self._pager.check()
        self._pager.check()  # reading it might be what closes it
        return self._marker.missed is None

    def status(self) -> Interrupt:
        bits = self._read(STATUS)
        return Interrupt(
            tuple(flag for bit, flag in enumerate(_FLAGS) if bits >> bit & 1),
            tuple(slot for slot in range(ABM_SLOTS) if bits >> 2 + slot & 1),
        )

    def rewrite(self, now: float) -> float:
        if (frame := self._shown) is None:
            return math.inf
        trusted = self._marker.trusted
        every = REWRITE_EVERY if trusted else REWRITE_BLIND
        blind_program = None if trusted else frame.program
        resumed = blind_program and self._restarts.take(blind_program, now)
        if resumed or now >= self._rewritten_at + every:
            self._rewritten_at = now
            if trusted and frame.program:  # a breath on a healthy chip is left alone
                self._shadows[PWM_PAGE].forget()
            else:
                self._forget_registers()
            if resumed:
                self._restart(frame, resumed)
            self._show(frame)
        return min(self._rewritten_at + every, self._restarts.due if blind_program else math.inf)

    def _leave_test_mode(self) -> None:
        for register, value in _LEAVE_TEST_MODE:
            self._write_function(register, value)
        self._pager.select(PWM_PAGE)

    def self_test(self, frame: MatrixFrame) -> Faults:
        for _ in range(TEST_TRIES):
            with suppress(_FaultReadError):
                return self._test(frame)
        raise CannotTestError("the chip refuses the read of its fault registers")

    def _test(self, frame: MatrixFrame) -> Faults:
        """Whether a dot must be driven to be tested is unknown, so every one is, for the moment.

        A breathing dot leaves its slot, which runs on without it.
        """
        self.show(frame)
        config = self._config(frame._replace(asleep=False))
        modes = frame.program.modes if frame.program else self._dark
        # One byte at a time is too slow for the dip: raise dark dots beforehand, and barely.
        slow = self._bus.max_write == 1
        dip = [(FUNCTION_PAGE, GCC, b"\1"), (PWM_PAGE, 0, self._all_driven(frame.pwm))]
        back = [(PWM_PAGE, 0, frame.pwm), (FUNCTION_PAGE, GCC, bytes([frame.drive]))]
        if slow:
            dip.reverse()
            back.reverse()
        self._gcc = 1
        for step in (*dip, (BREATH_PAGE, 0, self._dark), (FUNCTION_PAGE, CONFIG, bytes([config]))):
            self._set(*step)
        self._set(FUNCTION_PAGE, CONFIG, bytes([config | DETECTING]))
        self._clock.sleep(_TWO_SCANS * max(1, self.settings.frequency.time_scale))
        # The light comes back first, so that it waits for no read, and no refusal leaves it dim.
        for step in ((BREATH_PAGE, 0, modes), *back):
            self._set(*step)
        self._gcc = frame.drive
        faults = self._read_faults(frame)
        self._set(FUNCTION_PAGE, CONFIG, bytes([self._config(frame)]))
        self._pager.select(PWM_PAGE)
        return self._believable(faults)

    def _read_faults(self, frame: MatrixFrame) -> Faults:
        self._pager.select(CONTROL_PAGE)
        try:
            return Faults(self._read_table(OPEN), self._read_table(SHORT))
        except BusError:
            self.show(frame)  # which raises if the chip is gone, and not only unwilling
            raise _FaultReadError from None

    def _read_table(self, first: int) -> tuple[str, ...]:
        """One register at a time: no datasheet promises that reads auto-increment."""
        table = bytes(self._read(first + at) if on else 0 for at, on in enumerate(self._on))
        bits = int.from_bytes(table, "little")
        return tuple(name for name, at in self._outputs.items() if bits >> at & 1)

    def _identify(self) -> None:
        self._pager.check()  # the failure that led here may have been a brown-out
        if not self.settings.eeprom_guard:
            return
        self._pager.forget_marker()
        if self._guard.is_memory():
            raise self._left_alone("reads like an EEPROM", "eeprom_guard")

    def _before_sdb_rises(self, frame: MatrixFrame) -> None:
        config = self._config(frame._replace(asleep=True, program=None))
        self._set(FUNCTION_PAGE, CONFIG, bytes([config, frame.drive]) + bytes(4 * ABM_SLOTS))
        self._set(FUNCTION_PAGE, PULLS, bytes([self.settings.pull_up, self.settings.pull_down]))

    def _show(self, frame: MatrixFrame) -> None:
        shown, abm = self._shown, frame.program
        epoch = abm.epoch if abm else None
        modes = abm.modes if abm else self._dark
        if (
            shown is not None
            and (frame.drive, frame.asleep, epoch) == (shown.drive, shown.asleep, self._epoch)
            and modes == self._shadows[BREATH_PAGE].values
        ):
            if frame.load is shown.load:  # the frames of one plan stay below its peaks
                self._set(PWM_PAGE, 0, frame.pwm)
            else:
                self._set_pwm(frame.pwm, frame.load)
            self._shown = frame
            return

        # The current falls before any dot rises and rises after they have fallen, so that
        # no dot passes through a level above both its old and its new one.
        stairs, pwm = stairs_between(shown, frame), frame.pwm
        if falling := frame.drive < self._gcc:
            for gcc in stairs.currents:
                self._set_gcc(gcc)
                self._set(PWM_PAGE, 0, stairs.pwm_at(gcc, bytes(self._shadows[PWM_PAGE].values)))
            self._set_gcc(frame.drive)
        elif stairs.currents:
            pwm = stairs.pwm_at(self._gcc, pwm)
        if abm and epoch is not self._epoch:
            self._restart(frame._replace(pwm=pwm), abm)
            self._restarts = Restarts(abm.slots, self._clock.monotonic())
        else:
            self._move_dots(pwm, modes, frame.load)
        for gcc in () if falling else stairs.currents:
            self._set(PWM_PAGE, 0, stairs.pwm_at(gcc, frame.pwm))
            self._set_gcc(gcc)
        self._set(PWM_PAGE, 0, frame.pwm)
        if shown is None:
            self._set(CONTROL_PAGE, 0, self._on)
            self._set(FUNCTION_PAGE, PULLS, bytes([self.settings.pull_up, self.settings.pull_down]))
            self._write(INTERRUPT_MASK, INTERRUPTS)
        self._set_gcc(frame.drive)
        self._set(FUNCTION_PAGE, CONFIG, bytes([self._config(frame)]))
        self._pager.select(PWM_PAGE)  # where the next change most likely is
        self._epoch, self._shown = epoch, frame

    def _set_pwm(self, pwm: bytes, load: Load | None) -> None:
        for step in steps_to(pwm, bytes(self._shadows[PWM_PAGE].values), load):
            self._set(PWM_PAGE, 0, step)

    def _move_dots(self, pwm: bytes, modes: bytes, load: Load | None) -> None:
        """Let dots join and leave running slots. FFh is only safe on a dot that breathes."""
        before = zip(self._shadows[PWM_PAGE].values, self._shadows[BREATH_PAGE].values, strict=True)
        staged = bytes(
            old if mode and not old_mode else level
            for level, mode, (old, old_mode) in zip(pwm, modes, before, strict=True)
        )
        self._set_pwm(staged, load)
        self._set(BREATH_PAGE, 0, modes)

    def _restart(self, frame: MatrixFrame, abm: Abm) -> None:
        """Figure 16. While B_EN is clear a dot shows its PWM, so that is where it will begin."""
        begins = [0xFF if slot and slot.begin in _LIT_PHASES else 0 for slot in abm.slots]
        steady = int.from_bytes(frame.pwm) & ~int.from_bytes(abm.modes.translate(_FF_IF_ANY))
        breathing = int.from_bytes(abm.modes.translate(bytes([0, *begins]).ljust(256, b"\0")))
        self._set_pwm((steady | breathing).to_bytes(len(frame.pwm)), frame.load)
        config = self._config(frame)
        self._pager.select(FUNCTION_PAGE)  # which looks at the marker
        if self.alarmed or not self._marker.trusted:  # a reset leaves times that may be forbidden
            self._shadows[FUNCTION_PAGE].forget(FIRST_SLOT, TIME_UPDATE)
        self._set(FUNCTION_PAGE, FIRST_SLOT, self._timing(abm))
        self._set(FUNCTION_PAGE, CONFIG, bytes([config & ~BREATHING]))
        self._set(BREATH_PAGE, 0, abm.modes)
        self._set(FUNCTION_PAGE, CONFIG, bytes([config]))
        self._write_function(TIME_UPDATE, 0)

    def _timing(self, abm: Abm) -> bytes:
        frequency = self.settings.frequency
        # An unused slot gets a rest too, since the fast frequency forbids T4 = 0.
        unused = bytes([0, 0b0010, 0, 0])
        return b"".join(slot.registers(frequency) if slot else unused for slot in abm.slots)

    def _config(self, frame: MatrixFrame) -> int:
        fixed = SYNC[self.settings.sync] | self.settings.frequency.bits
        return fixed | BREATHING * bool(frame.program) | RUNNING * (not frame.asleep)

    def _set_gcc(self, gcc: int) -> None:
        self._set(FUNCTION_PAGE, GCC, bytes([gcc]))
        self._gcc = gcc

    def _set(self, page: int, register: int, data: bytes) -> None:
        self._update(self._shadows[page], register, data, self._selectors[page])

    def _write_function(self, register: int, value: int) -> None:
        self._pager.select(FUNCTION_PAGE)
        self._write(register, bytes([value]))
