"""The driver of the matrix family."""

import math
from functools import partial

from ..._lights.render.plan import Frame, Load
from ..._util.errors import BusError
from ..shared.driver import TEST_TRIES, CannotTestError, DiagnosingDriver, Faults, Interrupt, Port
from ..shared.marker import REWRITE_EVERY, REWRITE_WITHOUT_MARKER, Marker, MarkerAge
from ..shared.paging import LOCK, Pager
from ..shared.shadow import Shadow
from ..shared.surge import pwm_steps
from .current_ramp import plan_current_ramp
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
from .restarts import RestartTimer
from .settings import MatrixSettings
from .timing import ABM_SLOTS, Abm

MatrixFrame = Frame[int, Abm]

_FLAGS = ("open", "short", "abm1", "abm2", "abm3")
# The datasheet's last step writes 01h to E0h, which by its own table stays in test mode.
_LEAVE_TEST_MODE = ((0xE0, 1), (0xE1, 0), (0xE2, 0), (0xE3, 0), (0xE0, 0))
_GUARD_EVERY = 4.5  # This falls on every fifth check. The datasheet advises 5 seconds.
_TWO_SCANS = 0.003264 * 1.25  # with room for a slow oscillator
_LIT_PHASES = (1, 2)
_FF_IF_ANY = b"\0" + b"\xff" * 255  # a table for `translate`
_MARKER_TEST_TRIES = 3
_MAX_MARKER_TEST_WRITES = 1024


class MatrixDriver(DiagnosingDriver[MatrixSettings]):
    """The driver for four pages: on/off and faults, PWM, each dot's slot, and the functions."""

    NOTICES_POWER_LOSS = True

    def __init__(self, port: Port, settings: MatrixSettings) -> None:
        super().__init__(port, settings)
        model = settings.model
        # Wired dots stay switched on, so that a dot costs one write and the self-test sees it.
        self._on = sum(1 << place for place in self._outputs.values()).to_bytes(BIT_TABLE, "little")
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
        # This is kept through `forget`, as the best guess at whether the current rises or falls.
        self._gcc = 255
        self._shown: MatrixFrame | None = None
        self._restart_timer = RestartTimer((), 0)
        self._guarded_at = -math.inf

    def _forget_registers(self) -> None:
        super()._forget_registers()
        self._pager.forget_page()
        self._shown = None

    def lower_sdb(self) -> None:
        super().lower_sdb()
        # SDB's edges reset the I2C interface, and perhaps the lock.
        self._pager.forget_marker()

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
            for register, value in _LEAVE_TEST_MODE:
                self._write_function(register, value)
            self._pager.select(PWM_PAGE)
            self._guarded_at = now

    def take_alarm(self) -> float | None:
        missed = self._marker.missed or MarkerAge()
        unproven = missed.writes > self._marker.max_age.writes
        writes = min(missed.writes, _MAX_MARKER_TEST_WRITES) if unproven else 1
        self._marker.trusted = any(self._marker_survives(writes) for _ in range(_MARKER_TEST_TRIES))
        self._marker.missed = None
        self.forget()
        return missed.seconds if self._marker.trusted else None

    def _marker_survives(self, writes: int) -> bool:
        """Return whether the write lock stays open through this many PWM writes.

        If it does not, a closed lock is no sign of a power loss. The test does not light a chip
        that has been reset.
        """
        pwm = bytes(self._shadows[PWM_PAGE].values)
        self._pager.forget_marker()
        self._marker.missed = None
        for data in (pwm, *[pwm[:1]] * writes):
            self._pager.select(PWM_PAGE)
            self._write(0, data)
        self.status()
        self._pager.check()
        self._pager.check()  # The first read might itself close the lock.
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
        interval = REWRITE_EVERY if trusted else REWRITE_WITHOUT_MARKER
        unmonitored_program = None if trusted else frame.program
        resumed = unmonitored_program and self._restart_timer.poll(unmonitored_program, now)
        if resumed or now >= self._rewritten_at + interval:
            self._rewritten_at = now
            # A breath on a healthy chip is not disturbed, so only the PWM is rewritten.
            if trusted and frame.program:
                self._shadows[PWM_PAGE].forget()
            else:
                self._forget_registers()
            if resumed:
                self._restart(frame, resumed)
            self._show(frame)
        return min(
            self._rewritten_at + interval,
            self._restart_timer.due if unmonitored_program else math.inf,
        )

    def self_test(self, frame: MatrixFrame) -> Faults:
        for _ in range(TEST_TRIES):
            if (faults := self._test(frame)) is not None:
                return faults
        raise CannotTestError("the chip refuses the read of its fault registers")

    def _test(self, frame: MatrixFrame) -> Faults | None:
        """Detect open and shorted LEDs once. Return None if the chip refuses to give the result.

        The test runs at the lowest current. It is unknown whether a dot must be driven to be
        tested, so every dot is driven during the test. A breathing dot leaves its slot, which keeps
        running without it.
        """
        self.show(frame)
        config = self._config(frame._replace(asleep=False))
        modes = frame.program.modes if frame.program else self._dark
        dip = [(FUNCTION_PAGE, GCC, b"\1"), (PWM_PAGE, 0, self._self_test_pwm(frame.pwm))]
        restore = [(PWM_PAGE, 0, frame.pwm), (FUNCTION_PAGE, GCC, bytes([frame.drive]))]
        # Single-byte writes would make the dip in current too long. On such a bus, dark dots are
        # raised to the lowest level before the dip.
        if self._bus.max_write == 1:
            dip.reverse()
            restore.reverse()
        self._gcc = 1
        for step in (*dip, (BREATH_PAGE, 0, self._dark), (FUNCTION_PAGE, CONFIG, bytes([config]))):
            self._set(*step)
        self._set(FUNCTION_PAGE, CONFIG, bytes([config | DETECTING]))
        self._clock.sleep(_TWO_SCANS * max(1, self.settings.frequency.time_scale))
        # Restore the light first, so it neither waits for the reads nor stays dim if one fails.
        for step in ((BREATH_PAGE, 0, modes), *restore):
            self._set(*step)
        self._gcc = frame.drive
        self._pager.select(CONTROL_PAGE)
        try:
            faults = Faults(self._read_table(OPEN), self._read_table(SHORT))
        except BusError:
            # This raises if the chip is gone, and did not just refuse the read.
            self.show(frame)
            return None
        self._set(FUNCTION_PAGE, CONFIG, bytes([self._config(frame)]))
        self._pager.select(PWM_PAGE)
        return self._validate_faults(faults)

    def _read_table(self, first: int) -> tuple[str, ...]:
        """Return the wired outputs whose bit is set in a fault table.

        Registers are read one at a time, since no datasheet promises that reads auto-increment.
        """
        table = bytes(self._read(first + offset) if on else 0 for offset, on in enumerate(self._on))
        bits = int.from_bytes(table, "little")
        return tuple(name for name, place in self._outputs.items() if bits >> place & 1)

    def _identify(self) -> None:
        self._pager.check()  # A brown-out may have caused the failure that led here.
        if not self.settings.eeprom_guard:
            return
        self._pager.forget_marker()
        if self._guard.is_memory():
            raise self._wrong_device_error("reads like an EEPROM", "eeprom_guard")

    def _before_sdb_rises(self, frame: MatrixFrame) -> None:
        config = self._config(frame._replace(asleep=True, program=None))
        self._set(FUNCTION_PAGE, CONFIG, bytes([config, frame.drive]) + bytes(4 * ABM_SLOTS))
        self._set(FUNCTION_PAGE, PULLS, bytes([self.settings.pull_up, self.settings.pull_down]))

    def _show(self, frame: MatrixFrame) -> None:
        shown = self._shown
        abm = frame.program
        epoch = abm.epoch if abm else None
        modes = abm.modes if abm else self._dark
        if (
            shown is not None
            and (frame.drive, frame.asleep, epoch) == (shown.drive, shown.asleep, self._epoch)
            and modes == self._shadows[BREATH_PAGE].values
        ):
            # The frames of one plan stay below its peaks, so they cannot surge.
            if frame.load is shown.load:
                self._set(PWM_PAGE, 0, frame.pwm)
            else:
                self._set_pwm(frame.pwm, frame.load)
            self._shown = frame
            return

        # The current falls before any dot's PWM rises, and rises after the PWM has fallen. So no
        # dot passes through a level above both its old and its new one.
        ramp = plan_current_ramp(shown, frame)
        pwm = frame.pwm
        if falling := frame.drive < self._gcc:
            for gcc in ramp.currents:
                self._set_gcc(gcc)
                self._set(PWM_PAGE, 0, ramp.pwm_at(gcc, bytes(self._shadows[PWM_PAGE].values)))
            self._set_gcc(frame.drive)
        elif ramp.currents:
            pwm = ramp.pwm_at(self._gcc, pwm)
        if abm and epoch is not self._epoch:
            self._restart(frame._replace(pwm=pwm), abm)
            self._restart_timer = RestartTimer(abm.slots, self._clock.monotonic())
        else:
            self._move_dots(pwm, modes, frame.load)
        if not falling:
            for gcc in ramp.currents:
                self._set(PWM_PAGE, 0, ramp.pwm_at(gcc, frame.pwm))
                self._set_gcc(gcc)
        self._set(PWM_PAGE, 0, frame.pwm)
        if shown is None:
            self._set(CONTROL_PAGE, 0, self._on)
            self._set(FUNCTION_PAGE, PULLS, bytes([self.settings.pull_up, self.settings.pull_down]))
            self._write(INTERRUPT_MASK, INTERRUPTS)
        self._set_gcc(frame.drive)
        self._set(FUNCTION_PAGE, CONFIG, bytes([self._config(frame)]))
        self._pager.select(PWM_PAGE)  # The next change is most likely on this page.
        self._epoch = epoch
        self._shown = frame

    def _set_pwm(self, pwm: bytes, load: Load | None) -> None:
        """Write the PWM page, in steps if a half-written one would exceed the current limit."""
        for step in pwm_steps(pwm, bytes(self._shadows[PWM_PAGE].values), load):
            self._set(PWM_PAGE, 0, step)

    def _move_dots(self, pwm: bytes, modes: bytes, load: Load | None) -> None:
        """Change which LEDs follow the running breaths, without restarting the engine.

        An LED that starts to breathe keeps its old PWM here, since FFh is safe only once it
        breathes.
        """
        before = zip(self._shadows[PWM_PAGE].values, self._shadows[BREATH_PAGE].values, strict=True)
        staged = bytes(
            old if mode and not old_mode else level
            for level, mode, (old, old_mode) in zip(pwm, modes, before, strict=True)
        )
        self._set_pwm(staged, load)
        self._set(BREATH_PAGE, 0, modes)

    def _restart(self, frame: MatrixFrame, abm: Abm) -> None:
        """Start the chip's breathing engine, by the sequence in Figure 16 of the datasheet.

        While the enable bit (B_EN) is clear a dot shows its PWM, so that is set to the level at
        which its breath begins.
        """
        begins = [0xFF if slot and slot.begin in _LIT_PHASES else 0 for slot in abm.slots]
        steady = int.from_bytes(frame.pwm) & ~int.from_bytes(abm.modes.translate(_FF_IF_ANY))
        breathing = int.from_bytes(abm.modes.translate(bytes([0, *begins]).ljust(256, b"\0")))
        self._set_pwm((steady | breathing).to_bytes(len(frame.pwm)), frame.load)
        config = self._config(frame)
        self._pager.select(FUNCTION_PAGE)  # Selecting the page checks the marker.
        # A reset leaves times that the datasheet may forbid.
        if self.alarmed or not self._marker.trusted:
            self._shadows[FUNCTION_PAGE].forget(FIRST_SLOT, TIME_UPDATE)
        self._set(FUNCTION_PAGE, FIRST_SLOT, self._timing(abm))
        self._set(FUNCTION_PAGE, CONFIG, bytes([config & ~BREATHING]))
        self._set(BREATH_PAGE, 0, abm.modes)
        self._set(FUNCTION_PAGE, CONFIG, bytes([config]))
        self._write_function(TIME_UPDATE, 0)

    def _timing(self, abm: Abm) -> bytes:
        """Return the register bytes that time the chip's three breath slots."""
        frequency = self.settings.frequency
        # An unused slot gets a rest too, since the fast frequency forbids T4 = 0.
        unused = bytes([0, 0b0010, 0, 0])
        return b"".join(slot.registers(frequency) if slot else unused for slot in abm.slots)

    def _config(self, frame: MatrixFrame) -> int:
        """Return the value of the configuration register for a frame."""
        fixed = SYNC[self.settings.sync] | self.settings.frequency.bits
        return fixed | BREATHING * bool(frame.program) | RUNNING * (not frame.asleep)

    def _set_gcc(self, gcc: int) -> None:
        self._set(FUNCTION_PAGE, GCC, bytes([gcc]))
        self._gcc = gcc

    def _set(self, page: int, register: int, data: bytes) -> None:
        """Write the bytes that differ from those last written, selecting the page if needed."""
        self._update(self._shadows[page], register, data, self._selectors[page])

    def _write_function(self, register: int, value: int) -> None:
        """Write a register of the function page, even if it already has this value."""
        self._pager.select(FUNCTION_PAGE)
        self._write(register, bytes([value]))
