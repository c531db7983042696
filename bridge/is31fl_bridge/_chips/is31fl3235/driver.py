"""The driver."""

from ..._bus import Bus
from ..._lights.plan import Frame
from ..shared.family import Sighting
from ..shared.write_only import LATCH, SHUTDOWN, WriteOnlyDriver, knock
from .settings import Settings3235

_PWM, _UPDATE, _CONTROL, _GLOBAL_OFF, _FREQUENCY = 0x05, 0x25, 0x2A, 0x4A, 0x4B
_OLED_ADDRESSES = (0x3C, 0x3D)


def recognise(bus: Bus, address: int) -> Sighting:
    note = "or an OLED display, which answers the same" if address in _OLED_ADDRESSES else ""
    return knock(bus, address)._replace(note=note)


class Driver3235(WriteOnlyDriver[Settings3235]):
    """The outputs show nothing new until the update register is written."""

    SIZE = 0x4C
    RESET = 0x4F

    def _show(self, frame: Frame[None, None]) -> None:
        settings = self.settings
        changed = self._update(self._main, _PWM, frame.pwm)
        self._set(_CONTROL, *((divisor - 1) << 1 | 1 for divisor in settings.divisors))
        self._set(_GLOBAL_OFF, not settings.enabled)
        if len(settings.model.frequencies) > 1:
            self._set(_FREQUENCY, settings.model.frequencies.index(settings.frequency))
        if changed:
            self._write(_UPDATE, LATCH)
        self._set(SHUTDOWN, not frame.asleep)
