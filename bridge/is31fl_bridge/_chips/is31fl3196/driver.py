"""The driver."""

from ..._lights.render.plan import Frame
from ..shared.audio import Audio
from ..shared.driver import Port
from ..shared.write_only import LATCH, SHUTDOWN, WriteOnlyDriver
from .settings import CURRENTS, Settings3196
from .timing import OneShot, one_shot_registers

_ENABLE, _MODE, _CURRENT, _RAMPING, _MARK, _PWM, _DATA_UPDATE = 0x01, 3, 4, 5, 6, 7, 0x10
_TIME_UPDATE = 0x26
_ALL_ON = 0x77
_ONE_SHOT_BITS = 0x30
_AUDIO = 0x04
_AGC = {"fast": 0b00, "slow": 0b01, "off": 0b10}
_SLAVE = 0x80
_MARK_ON = 0x10


class Driver3196(WriteOnlyDriver[Settings3196]):
    """Six outputs in two groups, each steady or breathing."""

    def __init__(self, port: Port, settings: Settings3196) -> None:
        super().__init__(port, settings, size=0x23, reset=0xFF)

    def check(self) -> None:
        if self.ready and self.settings.sync == "slave":
            # A reset makes it a master, and it must know better before the real one wakes.
            self._write(_CURRENT, bytes([self._main.values[_CURRENT]]))
        super().check()

    def _forget_rewritable(self, frame: Frame[Audio, OneShot]) -> None:
        if not frame.program:
            self._main.forget()
            return
        # After a reset, a breath's peaks and mode would show on the default times. Only a
        # restart, which the planner times, writes them.
        steady = [at for at in range(6) if not frame.program.groups[at // 3]]
        for register in (_ENABLE, _CURRENT, _MARK, *(_PWM + at for at in steady)):
            self._main.forget_one(register)

    def _longest_write(self) -> int:
        return 1  # the datasheet does not promise auto-increment

    def _show(self, frame: Frame[Audio, OneShot]) -> None:
        settings, audio, one_shot = self.settings, frame.drive, frame.program
        groups = {at: each for at, each in enumerate(one_shot.groups if one_shot else ()) if each}
        epoch = one_shot.epoch if one_shot else None
        if restart := epoch is not None and epoch is not self._epoch:
            self._main.forget()
            self._rewritten_at = self._clock.monotonic()

        # The levels come first: a reset among these writes then leaves the chip dark, and not
        # lit at the default current and times.
        changed = self._set(_PWM, *frame.pwm) | self._set(_ENABLE, _ALL_ON)
        current = CURRENTS.index(settings.current)
        self._set(_CURRENT, _SLAVE * (settings.sync == "slave") | current << 4 | audio.gain // 3)
        mark = settings.breathing_mark
        self._set(_MARK, 0 if mark is None else _MARK_ON | mark)
        for number, group in groups.items() if restart else ():
            for register, value in one_shot_registers(number, group).items():
                self._set(register, value)

        # A group starts breathing before its new peak is latched, and stops after its new level
        # is. Either way round, the peak would flash.
        mode = sum(0x10 << number for number in groups) | _AUDIO * audio.enabled | _AGC[audio.agc]
        self._set(_MODE, mode | self._main.values[_MODE] & _ONE_SHOT_BITS)
        if changed:
            self._write(_DATA_UPDATE, LATCH)
        self._set(_MODE, mode)
        self._set(SHUTDOWN, not frame.asleep)
        if restart:
            self._write(_TIME_UPDATE, LATCH)
        # Last, so that a held group is let go only once it has been restarted or has stopped.
        holds = {n: group.stop_lit for n, group in groups.items() if group.stop_lit is not None}
        self._set(_RAMPING, sum((0x10 | (not lit)) << number for number, lit in holds.items()))
        self._epoch = epoch
