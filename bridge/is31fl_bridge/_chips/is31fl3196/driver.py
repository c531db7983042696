"""The driver of the IS31FL3196A."""

from ..._lights.render.plan import Frame
from ..shared.audio import AgcMode, Audio
from ..shared.driver import Port
from ..shared.settings import Sync
from ..shared.write_only import LATCH, SHUTDOWN, WriteOnlyDriver
from .settings import CURRENTS, Settings3196
from .timing import OneShot, one_shot_registers

_ENABLE = 0x01
_MODE = 0x03
_CURRENT = 0x04
_RAMPING = 0x05
_MARK = 0x06
_PWM = 0x07
_DATA_UPDATE = 0x10
_TIME_UPDATE = 0x26
_ALL_ON = 0x77
_ONE_SHOT_BITS = 0x30
_AUDIO = 0x04
_AGC = {AgcMode.FAST: 0b00, AgcMode.SLOW: 0b01, AgcMode.OFF: 0b10}
_SLAVE = 0x80
_MARK_ON = 0x10


class Driver3196(WriteOnlyDriver[Settings3196]):
    """The driver for six outputs in two groups, each of which is steady or breathing."""

    def __init__(self, port: Port, settings: Settings3196) -> None:
        super().__init__(port, settings, size=0x23, reset=0xFF)

    def check(self) -> None:
        if self.ready and self.settings.sync == Sync.SLAVE:
            # A reset makes the chip a master. It must be a slave again before the real one wakes.
            self._write(_CURRENT, bytes([self._main.values[_CURRENT]]))
        super().check()

    def _forget_rewritable(self, frame: Frame[Audio, OneShot]) -> None:
        if not frame.program:
            self._main.forget()
            return
        # After a reset, a breath's peaks and mode would run with the default times. So they are
        # written only at a restart, which the planner schedules.
        steady = [place for place in range(6) if not frame.program.groups[place // 3]]
        for register in (_ENABLE, _CURRENT, _MARK, *(_PWM + place for place in steady)):
            self._main.forget_one(register)

    def _longest_write(self) -> int:
        return 1  # The datasheet does not promise auto-increment.

    def _show(self, frame: Frame[Audio, OneShot]) -> None:
        settings = self.settings
        audio = frame.drive
        one_shot = frame.program
        groups = {n: group for n, group in enumerate(one_shot.groups) if group} if one_shot else {}
        epoch = one_shot.epoch if one_shot else None
        if restart := epoch is not None and epoch is not self._epoch:
            self._main.forget()
            self._rewritten_at = self._clock.monotonic()

        # The levels come first: a reset among these writes then leaves the chip dark, and not
        # lit at the default current and times.
        changed = self._set(_PWM, *frame.pwm) | self._set(_ENABLE, _ALL_ON)
        current = CURRENTS.index(settings.current)
        self._set(_CURRENT, _SLAVE * (settings.sync == Sync.SLAVE) | current << 4 | audio.gain // 3)
        mark = settings.breathing_mark
        self._set(_MARK, 0 if mark is None else _MARK_ON | mark)
        if restart:
            for number, group in groups.items():
                for register, value in one_shot_registers(number, group).items():
                    self._set(register, value)

        # A group starts breathing before its new peak is latched, and stops after its new level is
        # latched. In the other order, the peak would flash.
        mode = sum(0x10 << number for number in groups) | _AUDIO * audio.enabled | _AGC[audio.agc]
        self._set(_MODE, mode | self._main.values[_MODE] & _ONE_SHOT_BITS)
        if changed:
            self._write(_DATA_UPDATE, LATCH)
        self._set(_MODE, mode)
        self._set(SHUTDOWN, not frame.asleep)
        if restart:
            self._write(_TIME_UPDATE, LATCH)
        # This comes last, so a held group is released only after it has restarted or stopped.
        holds = {n: group.stop_lit for n, group in groups.items() if group.stop_lit is not None}
        self._set(_RAMPING, sum((0x10 | (not lit)) << number for number, lit in holds.items()))
        self._epoch = epoch
