"""Drivers for the two chips that cannot be read: the IS31FL3196A and the IS31FL3235A."""

from typing import Any

from .driver import Driver
from .frame import Frame
from .settings import CURRENTS_3196
from .shadow import Shadow
from .timing import OneShotGroup

_SHUTDOWN = 0x00
_LATCH = b"\0"


class _WriteOnlyDriver(Driver):
    _SIZE: int

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._main = self._pages["main"] = Shadow(self._SIZE)

    def check(self) -> None:
        self._write(_SHUTDOWN, bytes(self._main.values[:1]))

    def _before_sdb_rises(self, frame: Frame) -> None:
        del frame
        self._set(_SHUTDOWN, 0)

    def _set(self, register: int, *values: int) -> bool:
        return self._update(self._main, register, bytes(values))


class Driver3235(_WriteOnlyDriver):
    """28 outputs, which show nothing new until the update register is written."""

    _SIZE = 0x4C
    _PWM, _UPDATE, _CONTROL, _GLOBAL_OFF, _FREQUENCY = 0x05, 0x25, 0x2A, 0x4A, 0x4B

    def _show(self, frame: Frame) -> None:
        settings = self.settings
        changed = self._update(self._main, self._PWM, frame.pwm)
        self._set(self._CONTROL, *((divisor - 1) << 1 | 1 for divisor in settings.divisors))
        self._set(self._GLOBAL_OFF, not settings.enabled)
        if len(settings.model.frequencies) > 1:
            self._set(self._FREQUENCY, settings.frequency.bits)
        if changed:
            self._write(self._UPDATE, _LATCH)
        self._set(_SHUTDOWN, not frame.asleep)


_ENABLE, _MODE, _CURRENT, _RAMPING, _MARK, _PWM, _DATA_UPDATE = 0x01, 3, 4, 5, 6, 7, 0x10
_T0, _T1_TO_T3, _T4, _TIME_UPDATE = 0x11, 0x1A, 0x1D, 0x26
_ALL_ON = 0x77
_ONE_SHOT_BITS = 0x30
_AUDIO = 0x04
_AGC = {"fast": 0b00, "slow": 0b01, "off": 0b10}
_SLAVE = 0x80
_MARK_ON = 0x10


def one_shot_registers(number: int, group: OneShotGroup) -> dict[int, int]:
    """The time registers of a 3196A's group, which is numbered from 0."""
    registers = {_T0 + 3 * number + at: code for at, code in enumerate(group.delay_registers())}
    registers[_T1_TO_T3 + number] = group.ramp_register()
    return registers | {_T4 + 3 * number + at: group.rest_register() for at in range(3)}


class Driver3196(_WriteOnlyDriver):
    """Six outputs in two groups, each steady or breathing."""

    _SIZE = 0x23

    def rewrite(self, frame: Frame, *, resting: bool) -> None:
        if resting:
            self._epoch = None
        super().rewrite(frame, resting=resting)

    def _longest_write(self) -> int:
        return 1  # the datasheet does not promise auto-increment

    def _show(self, frame: Frame) -> None:
        settings, audio, one_shot = self.settings, frame.audio, frame.one_shot
        groups = {at: each for at, each in enumerate(one_shot.groups if one_shot else ()) if each}
        epoch = one_shot.epoch if one_shot else None
        restart = epoch is not None and epoch is not self._epoch

        current = CURRENTS_3196.index(round(settings.full_ma))
        self._set(_CURRENT, _SLAVE * (settings.sync == "slave") | current << 4 | audio.gain // 3)
        mark = settings.breathing_mark
        self._set(_MARK, 0 if mark is None else _MARK_ON | mark)
        changed = self._set(_ENABLE, _ALL_ON) | self._set(_PWM, *frame.pwm)
        ramping = 0
        for number, group in groups.items():
            if group.stop_lit is not None:
                ramping |= (0x10 | (not group.stop_lit)) << number
            if restart:
                for register, value in one_shot_registers(number, group).items():
                    self._set(register, value)
        self._set(_RAMPING, ramping)

        # A group starts breathing before its new peak is latched, and stops after its new level
        # is. Either way round, the peak would flash.
        mode = sum(0x10 << number for number in groups) | _AUDIO * audio.enabled | _AGC[audio.agc]
        self._set(_MODE, mode | self._main.values[_MODE] & _ONE_SHOT_BITS)
        if changed:
            self._write(_DATA_UPDATE, _LATCH)
        self._set(_MODE, mode)
        self._set(_SHUTDOWN, not frame.asleep)
        if restart:
            self._write(_TIME_UPDATE, _LATCH)
        self._epoch = epoch
