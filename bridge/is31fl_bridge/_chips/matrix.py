"""The driver of the matrix family: IS31FL3733, 3723, 3736A and their siblings."""

from functools import partial
from typing import Any, NamedTuple

from .._errors import BusError
from .driver import Driver
from .frame import Abm, Frame
from .paging import LOCK, UNLOCKED, Pager
from .shadow import Shadow
from .timing import ABM_SLOTS

_CONTROL, _PWM, _BREATH, _FUNCTION = range(4)
_INTERRUPT_MASK, _STATUS = 0xF0, 0xF1
_UNDEFINED = 0xC0
_OPEN, _BIT_REGISTERS = 0x18, 24
_CONFIG, GCC, FIRST_SLOT, _TIME_UPDATE, _PULLS = 0x00, 0x01, 0x02, 0x0E, 0x0F
_RUNNING, _BREATHING, _DETECTING = 0x01, 0x02, 0x04
_SYNC = {"off": 0x00, "master": 0x40, "slave": 0x80}
# Open, short and breath finished. Auto-clear stays off: it would wipe the flags after 8 ms.
_INTERRUPTS = b"\x07"
_FLAGS = ("open", "short", "abm1", "abm2", "abm3")
# The datasheet's last step writes 01h to E0h, which by its own table stays in test mode.
_LEAVE_TEST_MODE = ((0xE0, 1), (0xE1, 0), (0xE2, 0), (0xE3, 0), (0xE0, 0))
_TWO_SCANS = 0.003264 * 1.25  # with room for a slow oscillator
_TEST_PWM = 0x80
_LIT_PHASES = (1, 2)


class Faults(NamedTuple):
    """The outputs that a self-test found open and shorted."""

    open: tuple[str, ...]
    short: tuple[str, ...]


def looks_like_matrix(lock: int, undefined: int) -> bool:
    """Tell a matrix chip from an EEPROM, by what it reads at `IDENTITY_REGISTERS`."""
    return lock in (0, UNLOCKED) and undefined == 0


IDENTITY_REGISTERS = (LOCK, _UNDEFINED)


class MatrixDriver(Driver):
    """Four pages: on/off and faults, PWM, each dot's breathing slot, and the functions."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        model = self.settings.model
        # Wired dots stay switched on, so that a dot costs one write and the self-test sees it.
        self._on = sum(1 << at for at in self._outputs.values()).to_bytes(_BIT_REGISTERS, "little")
        self._dark = bytes(model.size)
        self._shadows = [Shadow(size) for size in (_BIT_REGISTERS, model.size, model.size, 0x11)]
        self._pages = dict(
            zip(("control", "pwm", "breath", "function"), self._shadows, strict=True)
        )
        self._pager = Pager(lambda register: self._read(register)[0], self._write, self.forget)
        self._selectors = [partial(self._pager.select, page) for page in range(4)]
        self._gcc = 255  # outlives `forget`, as the best guess at which way the current moves
        self._shown: Frame | None = None
        self._latch_in_doubt = False

    def forget(self) -> None:
        super().forget()
        self._pager.forget()
        self._shown = None

    def show(self, frame: Frame) -> None:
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

    def status(self) -> tuple[str, ...]:
        """Read the interrupt flags, which clears them and lets INTB go."""
        bits = self._read(_STATUS)[0]
        return tuple(flag for bit, flag in enumerate(_FLAGS) if bits >> bit & 1)

    def rewrite(self, frame: Frame, *, resting: bool) -> None:
        timing = bytes(self._shadows[_FUNCTION].values[FIRST_SLOT:_TIME_UPDATE])
        in_doubt, self._shown = self._latch_in_doubt, None
        self._pager.check()
        self._pager.forget()  # a reset that nothing showed has lost the page too
        super().rewrite(frame, resting=resting)
        self._latch_in_doubt = in_doubt and not resting
        if not frame.abm:
            return
        # A reset in the middle of a page select gets past the marker, and would leave the engine
        # on its default times. So they are latched once more, when a restart would not show.
        if resting and in_doubt:
            self._set(_FUNCTION, FIRST_SLOT, self._timing(frame.abm))
            self._write_function(_TIME_UPDATE, 0)
        else:
            self._set(_FUNCTION, FIRST_SLOT, timing)
        self._pager.select(_PWM)

    def guard_test_mode(self) -> None:
        for register, value in _LEAVE_TEST_MODE:
            self._write_function(register, value)
        self._pager.select(_PWM)

    def self_test(self, frame: Frame) -> Faults:
        """Find open and shorted dots, and leave the chip showing `frame` as before.

        Whether a dot must be driven to be tested is unknown, so every one is, for the moment.
        A breathing dot leaves its slot, which runs on without it.
        """
        self.show(frame)
        config = self._config(frame._replace(asleep=False))
        modes = frame.abm.modes if frame.abm else self._dark
        # One byte at a time is too slow for the dip: raise dark dots beforehand, and barely.
        slow = self._bus.max_write == 1
        raised = bytearray(frame.pwm)
        for at in self._outputs.values():
            raised[at] = raised[at] or (1 if slow else _TEST_PWM)
        dip = [(_FUNCTION, GCC, b"\1"), (_PWM, 0, bytes(raised))]
        back = [(_PWM, 0, frame.pwm), (_FUNCTION, GCC, bytes([frame.gcc]))]
        if slow:
            dip.reverse()
            back.reverse()
        self._gcc = 1
        for step in (*dip, (_BREATH, 0, self._dark), (_FUNCTION, _CONFIG, bytes([config]))):
            self._set(*step)
        self._set(_FUNCTION, _CONFIG, bytes([config | _DETECTING]))
        self._clock.sleep(_TWO_SCANS * max(1, self.settings.frequency.time_scale))
        self._pager.select(_CONTROL)
        found = self._read(_OPEN, 2 * _BIT_REGISTERS)
        for step in ((_BREATH, 0, modes), *back):
            self._set(*step)
        self._gcc = frame.gcc
        self._set(_FUNCTION, _CONFIG, bytes([self._config(frame)]))
        self._pager.select(_PWM)
        self._latch_in_doubt = True
        return Faults(self._named(found[:_BIT_REGISTERS]), self._named(found[_BIT_REGISTERS:]))

    def _named(self, registers: bytes) -> tuple[str, ...]:
        bits = int.from_bytes(registers, "little")
        return tuple(name for name, at in self._outputs.items() if bits >> at & 1)

    def _identify(self) -> None:
        if self.settings.eeprom_guard and not looks_like_matrix(
            *(self._read(register)[0] for register in IDENTITY_REGISTERS)
        ):
            raise BusError(
                f"0x{self.address:02X} on {self._bus.name} reads like an EEPROM, so nothing was "
                "written: check `bus` and `address`, or set `eeprom_guard: false` if you are sure"
            )

    def _before_sdb_rises(self, frame: Frame) -> None:
        config = self._config(frame._replace(asleep=True, abm=None))
        self._set(_FUNCTION, _CONFIG, bytes([config, frame.gcc]) + bytes(4 * ABM_SLOTS))
        self._set(_FUNCTION, _PULLS, bytes([self.settings.pull_up, self.settings.pull_down]))

    def _show(self, frame: Frame) -> None:
        shown, abm = self._shown, frame.abm
        epoch = abm.epoch if abm else None
        modes = abm.modes if abm else self._dark
        if (
            shown is not None
            and (frame.gcc, frame.asleep, epoch) == (shown.gcc, shown.asleep, self._epoch)
            and modes == self._shadows[_BREATH].values
        ):
            self._set(_PWM, 0, frame.pwm)
            return

        # The current falls before any dot rises and rises after they have fallen, so that
        # no dot passes through a level above both its old and its new one.
        if frame.gcc < self._gcc:
            self._set_gcc(frame.gcc)
        if abm and epoch is not self._epoch:
            self._restart(frame, abm)
        else:
            self._move_dots(frame.pwm, modes)
        self._set(_PWM, 0, frame.pwm)
        if shown is None:
            self._set(_CONTROL, 0, self._on)
            self._set(_FUNCTION, _PULLS, bytes([self.settings.pull_up, self.settings.pull_down]))
            self._write(_INTERRUPT_MASK, _INTERRUPTS)
        self._set_gcc(frame.gcc)
        self._set(_FUNCTION, _CONFIG, bytes([self._config(frame)]))
        self._pager.select(_PWM)  # where the next change most likely is
        self._epoch, self._shown, self._latch_in_doubt = epoch, frame, True

    def _move_dots(self, pwm: bytes, modes: bytes) -> None:
        """Let dots join and leave running slots. FFh is only safe on a dot that breathes."""
        before = zip(self._shadows[_PWM].values, self._shadows[_BREATH].values, strict=True)
        staged = bytes(
            old if mode and not old_mode else level
            for level, mode, (old, old_mode) in zip(pwm, modes, before, strict=True)
        )
        self._set(_PWM, 0, staged)
        self._set(_BREATH, 0, modes)

    def _restart(self, frame: Frame, abm: Abm) -> None:
        """Figure 16. While B_EN is clear a dot shows its PWM, so that is where it will begin."""
        begins = [0xFF if slot and slot.begin in _LIT_PHASES else 0 for slot in abm.slots]
        staged = zip(frame.pwm, abm.modes, strict=True)
        self._set(_PWM, 0, bytes(begins[mode - 1] if mode else level for level, mode in staged))
        config = self._config(frame)
        self._set(_FUNCTION, FIRST_SLOT, self._timing(abm))
        self._set(_FUNCTION, _CONFIG, bytes([config & ~_BREATHING]))
        self._set(_BREATH, 0, abm.modes)
        self._set(_FUNCTION, _CONFIG, bytes([config]))
        self._write_function(_TIME_UPDATE, 0)

    def _timing(self, abm: Abm) -> bytes:
        frequency = self.settings.frequency
        # An unused slot gets a rest too, since the fast frequency forbids T4 = 0.
        unused = bytes([0, 0b0010, 0, 0])
        return b"".join(slot.registers(frequency) if slot else unused for slot in abm.slots)

    def _config(self, frame: Frame) -> int:
        fixed = _SYNC[self.settings.sync] | self.settings.frequency.bits
        return fixed | _BREATHING * bool(frame.abm) | _RUNNING * (not frame.asleep)

    def _set_gcc(self, gcc: int) -> None:
        self._set(_FUNCTION, GCC, bytes([gcc]))
        self._gcc = gcc

    def _set(self, page: int, register: int, data: bytes) -> None:
        self._update(self._shadows[page], register, data, self._selectors[page])

    def _write_function(self, register: int, value: int) -> None:
        self._pager.select(_FUNCTION)
        self._write(register, bytes([value]))

    def _read(self, register: int, count: int = 1) -> bytes:
        try:
            return self._bus.read(self.address, register, count)
        except BusError:
            self.forget()
            raise
