"""The driver."""

import math
from functools import partial

from ..._errors import BusError
from ..._lights.plan import Frame
from ..shared.driver import DiagnosingDriver, Faults, Interrupt, Port
from ..shared.paging import LOCK, Pager
from ..shared.shadow import Shadow
from .identity import is_memory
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
    OPEN,
    PULLS,
    PWM_PAGE,
    RUNNING,
    STATUS,
    SYNC,
    TIME_UPDATE,
)
from .settings import MatrixSettings
from .timing import ABM_SLOTS, Abm

MatrixFrame = Frame[int, Abm]

# Open, short and breath finished. Auto-clear stays off: it would wipe the flags after 8 ms.
_INTERRUPTS = b"\x07"
_FLAGS = ("open", "short", "abm1", "abm2", "abm3")
# The datasheet's last step writes 01h to E0h, which by its own table stays in test mode.
_LEAVE_TEST_MODE = ((0xE0, 1), (0xE1, 0), (0xE2, 0), (0xE3, 0), (0xE0, 0))
_GUARD_EVERY = 4.5  # so at every fifth check: the datasheet advises 5 seconds
_TWO_SCANS = 0.003264 * 1.25  # with room for a slow oscillator
_TEST_PWM = 0x80
_LIT_PHASES = (1, 2)


class MatrixDriver(DiagnosingDriver[MatrixSettings]):
    """Four pages: on/off and faults, PWM, each dot's breathing slot, and the functions."""

    NOTICES_POWER_LOSS = True
    REWRITE_EVERY = 30.0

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
        self._pager = Pager(lambda register: self._read(register)[0], self._write, self.forget)
        self._selectors = [partial(self._pager.select, page) for page in range(4)]
        self._gcc = 255  # outlives `forget`, as the best guess at which way the current moves
        self._shown: MatrixFrame | None = None
        self._latch_in_doubt = False
        self._guarded_at = -math.inf

    def forget(self) -> None:
        super().forget()
        self._pager.forget()
        self._shown = None

    def show(self, frame: MatrixFrame) -> None:
        starting = not self.ready
        super().show(frame)
        while starting and self._pager.on_trial:
            self._write(0, frame.pwm[:1])
            self.status()
            if not self._pager.prove():
                self.forget()
                super().show(frame)

    def check(self) -> None:
        if not self._pager.check():
            self._read(LOCK)
        now = self._clock.monotonic()
        if self.settings.test_mode_guard and now >= self._guarded_at + _GUARD_EVERY:
            self._leave_test_mode()
            self._guarded_at = now

    def status(self) -> Interrupt:
        bits = self._read(STATUS)[0]
        return Interrupt(
            tuple(flag for bit, flag in enumerate(_FLAGS) if bits >> bit & 1),
            tuple(slot for slot in range(ABM_SLOTS) if bits >> 2 + slot & 1),
        )

    def rewrite(self, frame: MatrixFrame, *, resting: bool) -> None:
        timing = bytes(self._shadows[FUNCTION_PAGE].values[FIRST_SLOT:TIME_UPDATE])
        in_doubt, self._shown = self._latch_in_doubt, None
        self._pager.check()
        self._pager.forget()  # a reset that nothing showed has lost the page too
        super().rewrite(frame, resting=resting)
        self._latch_in_doubt = in_doubt and not resting
        if not frame.program:
            return
        # A reset in the middle of a page select gets past the marker, and would leave the engine
        # on its default times. So they are latched once more, when a restart would not show.
        if resting and in_doubt:
            self._set(FUNCTION_PAGE, FIRST_SLOT, self._timing(frame.program))
            self._write_function(TIME_UPDATE, 0)
        else:
            self._set(FUNCTION_PAGE, FIRST_SLOT, timing)
        self._pager.select(PWM_PAGE)

    def _leave_test_mode(self) -> None:
        for register, value in _LEAVE_TEST_MODE:
            self._write_function(register, value)
        self._pager.select(PWM_PAGE)

    def self_test(self, frame: MatrixFrame) -> Faults:
        """Find open and shorted dots, and leave the chip showing `frame` as before.

        Whether a dot must be driven to be tested is unknown, so every one is, for the moment.
        A breathing dot leaves its slot, which runs on without it.
        """
        self.show(frame)
        config = self._config(frame._replace(asleep=False))
        modes = frame.program.modes if frame.program else self._dark
        # One byte at a time is too slow for the dip: raise dark dots beforehand, and barely.
        slow = self._bus.max_write == 1
        raised = bytearray(frame.pwm)
        for at in self._outputs.values():
            raised[at] = raised[at] or (1 if slow else _TEST_PWM)
        dip = [(FUNCTION_PAGE, GCC, b"\1"), (PWM_PAGE, 0, bytes(raised))]
        back = [(PWM_PAGE, 0, frame.pwm), (FUNCTION_PAGE, GCC, bytes([frame.drive]))]
        if slow:
            dip.reverse()
            back.reverse()
        self._gcc = 1
        for step in (*dip, (BREATH_PAGE, 0, self._dark), (FUNCTION_PAGE, CONFIG, bytes([config]))):
            self._set(*step)
        self._set(FUNCTION_PAGE, CONFIG, bytes([config | DETECTING]))
        self._clock.sleep(_TWO_SCANS * max(1, self.settings.frequency.time_scale))
        self._pager.select(CONTROL_PAGE)
        found = self._read(OPEN, 2 * BIT_TABLE)
        for step in ((BREATH_PAGE, 0, modes), *back):
            self._set(*step)
        self._gcc = frame.drive
        self._set(FUNCTION_PAGE, CONFIG, bytes([self._config(frame)]))
        self._pager.select(PWM_PAGE)
        self._latch_in_doubt = True
        return Faults(self._named(found[:BIT_TABLE]), self._named(found[BIT_TABLE:]))

    def _named(self, registers: bytes) -> tuple[str, ...]:
        bits = int.from_bytes(registers, "little")
        return tuple(name for name, at in self._outputs.items() if bits >> at & 1)

    def _identify(self) -> None:
        if self.settings.eeprom_guard and is_memory(self._bus, self.address):
            raise BusError(
                f"0x{self.address:02X} on {self._bus.name} reads like an EEPROM, so nothing was "
                "written: check `bus` and `address`, or set `eeprom_guard: false` if you are sure"
            )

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
            self._set(PWM_PAGE, 0, frame.pwm)
            return

        # The current falls before any dot rises and rises after they have fallen, so that
        # no dot passes through a level above both its old and its new one.
        if frame.drive < self._gcc:
            self._set_gcc(frame.drive)
        if abm and epoch is not self._epoch:
            self._restart(frame, abm)
        else:
            self._move_dots(frame.pwm, modes)
        self._set(PWM_PAGE, 0, frame.pwm)
        if shown is None:
            self._set(CONTROL_PAGE, 0, self._on)
            self._set(FUNCTION_PAGE, PULLS, bytes([self.settings.pull_up, self.settings.pull_down]))
            self._write(INTERRUPT_MASK, _INTERRUPTS)
        self._set_gcc(frame.drive)
        self._set(FUNCTION_PAGE, CONFIG, bytes([self._config(frame)]))
        self._pager.select(PWM_PAGE)  # where the next change most likely is
        self._epoch, self._shown, self._latch_in_doubt = epoch, frame, True

    def _move_dots(self, pwm: bytes, modes: bytes) -> None:
        """Let dots join and leave running slots. FFh is only safe on a dot that breathes."""
        before = zip(self._shadows[PWM_PAGE].values, self._shadows[BREATH_PAGE].values, strict=True)
        staged = bytes(
            old if mode and not old_mode else level
            for level, mode, (old, old_mode) in zip(pwm, modes, before, strict=True)
        )
        self._set(PWM_PAGE, 0, staged)
        self._set(BREATH_PAGE, 0, modes)

    def _restart(self, frame: MatrixFrame, abm: Abm) -> None:
        """Figure 16. While B_EN is clear a dot shows its PWM, so that is where it will begin."""
        begins = [0xFF if slot and slot.begin in _LIT_PHASES else 0 for slot in abm.slots]
        staged = zip(frame.pwm, abm.modes, strict=True)
        self._set(PWM_PAGE, 0, bytes(begins[mode - 1] if mode else level for level, mode in staged))
        config = self._config(frame)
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
