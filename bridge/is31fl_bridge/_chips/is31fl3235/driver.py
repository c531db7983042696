"""The driver of the IS31FL3235 family."""

from ..._lights.render.plan import Frame
from ..shared.driver import Port
from ..shared.write_only import LATCH, SHUTDOWN, WriteOnlyDriver
from .identity import answers_reads
from .settings import Settings3235

_GLOBAL_OFF = 0x4A
_FREQUENCY = 0x4B
_ALL_ON_IN_SIXES = (0x3F,) * 3


class Driver3235(WriteOnlyDriver[Settings3235]):
    """The driver for one row of outputs, which change only when the update register is written."""

    def __init__(self, port: Port, settings: Settings3235) -> None:
        model = settings.model
        size = _FREQUENCY + 1 if model.has_current_control else model.update
        super().__init__(port, settings, size=size, reset=model.reset)

    def _identify(self) -> None:
        if self.settings.eeprom_guard and answers_reads(self._bus, self.address, self._clock):
            raise self._wrong_device_error("answers a read, as an EEPROM does", "eeprom_guard")

    def _show(self, frame: Frame[None, None]) -> None:
        model = self.settings.model
        if needs_set_up := not self._main.knows(model.control):
            self._set_up()
        if self._main.differs(model.pwm, frame.pwm):
            # The update register follows the PWM, so one burst can write both.
            if model.update == model.pwm + model.size:
                self._main.forget_one(model.update)
                self._update(self._main, model.pwm, frame.pwm + LATCH)
            else:
                self._update(self._main, model.pwm, frame.pwm)
                self._write(model.update, LATCH)
        # The outputs are enabled last, since the chip's old PWM may exceed the current limit.
        if needs_set_up and model.has_current_control:
            self._set(_GLOBAL_OFF, not self.settings.enabled)
        self._set(SHUTDOWN, not frame.asleep)

    def _set_up(self) -> None:
        """Write each output's on/off bit and current, and the PWM frequency."""
        model = self.settings.model
        if not model.has_current_control:
            self._set(model.control, *_ALL_ON_IN_SIXES)
            return
        self._set(model.control, *((divisor - 1) << 1 | 1 for divisor in self.settings.divisors))
        if not self.settings.enabled:
            self._set(_GLOBAL_OFF, 1)
        if len(model.frequencies) > 1:
            self._set(_FREQUENCY, model.frequencies.index(self.settings.pwm_hertz))
