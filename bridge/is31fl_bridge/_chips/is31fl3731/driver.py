"""The driver of the IS31FL3731."""

import math
from collections.abc import Iterable
from contextlib import suppress

from ..._lights.render.plan import Frame
from ..shared.audio import AgcMode, Audio
from ..shared.driver import Port
from ..shared.readable import PowerLostError, ReadableDriver
from ..shared.surge import pwm_steps
from . import registers as reg
from .identity import NeighbourGuard
from .settings import Settings3731
from .timing import FrameBreath

Frame3731 = Frame[Audio, FrameBreath]

_AGC = {AgcMode.OFF: 0x00, AgcMode.SLOW: 0x08, AgcMode.FAST: 0x18}
_MARKER_VALUE = 0x5A
_NO_READBACK = "does not read back as this chip does"
_RETRY_INTERVAL = 60.0


def _bit_tables(places: Iterable[int]) -> bytes:
    """Return the on/off and blink registers that switch on the LEDs at these PWM indexes.

    None blinks. The others stay off, since a position that is on but has no LED makes other LEDs
    glow.
    """
    return sum(1 << place for place in places).to_bytes(2 * reg.BIT_TABLE, "little")


class Driver3731(ReadableDriver[Settings3731]):
    """The driver for a 3731, which has pages of frames and a function page.

    Frame memory is random at power-on, so a frame is written whole before it is shown.

    The marker is the audio sample rate, which affects only a mode that the bridge never uses. The
    shutdown register cannot be the marker, as it would not show a power loss of a chip that is shut
    down.
    """

    FUNCTION_PAGE = reg.FUNCTION_PAGE
    MARKER = reg.AUDIO_RATE

    def __init__(self, port: Port, settings: Settings3731) -> None:
        frames = (reg.STILL_FRAME, *reg.BREATH_FRAMES)
        pages = {page: (f"frame{page + 1}", reg.FRAME_SIZE) for page in frames}
        pages[reg.FUNCTION_PAGE] = ("function", reg.AUDIO_RATE + 1)
        super().__init__(port, settings, pages, power_check=settings.power_check)
        self._wired = _bit_tables(self._outputs.values())
        self._guard = NeighbourGuard(self._bus, self.address)
        self._shown: Frame3731 | None = None
        self._found_in_shutdown = False
        self._rejection_reason = _NO_READBACK
        self._rejected_until = -math.inf
        self._breath_started = 0.0

    def check(self) -> None:
        if not self.sdb_is_low():  # No I2C traffic is allowed while SDB is low.
            super().check()

    def raise_sdb(self) -> None:
        super().raise_sdb()
        # The chip is not identified yet, even if another driver has raised a shared SDB.
        if self._found_in_shutdown:
            # The flags must stay false if `_identify` raises.
            self.identified = False
            self.awake = False
            self._identify()
            with suppress(PowerLostError):
                # Otherwise the chip shows its old frame until the new one is written.
                self._set_function(reg.SHUTDOWN, 0)
            self.identified = True
            self.awake = True

    def _identify(self) -> None:
        self._found_in_shutdown = self.sdb_is_low()
        if self._found_in_shutdown:
            return
        if self.settings.address_guard and (other := self._guard.neighbour()):
            raise self._wrong_device_error(f"answers like {other}", "address_guard")
        if self._clock.monotonic() < self._rejected_until:
            raise self._wrong_device_error(self._rejection_reason, "address_guard")
        self._check_after_failure()

    def _on_marker_unreadable(self) -> None:
        """Give up detecting power losses, or raise `BusError` if this may be another device.

        This is called when the register that reveals a power loss does not read back. The datasheet
        promises that it does, but no vendor's library relies on it. So that alone is no reason to
        reject a board that the config names.
        """
        if not self.settings.address_guard:
            reason = None
        elif not self.settings.at_board_address:
            reason = _NO_READBACK
        else:
            other = self._guard.neighbour_without_marker()
            reason = other and f"answers like {other}"
        if not reason:
            super()._on_marker_unreadable()
            return
        self._rejection_reason = reason
        self._rejected_until = self._clock.monotonic() + _RETRY_INTERVAL
        self.forget_device()
        raise self._wrong_device_error(reason, "address_guard")

    def _rewrite_due(self) -> float:
        """Return when the registers are next due to be written again.

        They are rewritten to undo any fault that went unnoticed. If power losses cannot be
        detected, the mode register is rewritten too, which may restart the breath. So the rewrite
        is timed for the start of a cycle, where a restart cannot be seen.
        """
        due = super()._rewrite_due()
        breath = self._shown and self._shown.program
        if self._marker.trusted or not breath:
            return due
        return due - (due - self._breath_started) % sum(breath.times)

    def _forget_rewritable(self) -> None:
        # A breath on a healthy chip is not disturbed, so only its PWM is rewritten.
        if self._marker.trusted and self._epoch:
            for page in reg.BREATH_FRAMES:
                self._shadows[page].forget(reg.PWM)
        else:
            super()._forget_rewritable()

    def _before_sdb_rises(self, frame: Frame3731) -> None:
        """Do nothing, since this chip cannot be written while SDB is low."""

    def _draw(self, frame: Frame3731) -> None:
        breath = frame.program
        shown = self._shown
        needs_set_up = not self._shadows[reg.FUNCTION_PAGE].knows(reg.MODE)
        bits = self._wired
        if not self.knows_wiring:
            bits = _bit_tables(place for place, level in enumerate(frame.pwm) if level)
        same_functions = shown and (shown.drive, shown.asleep) == (frame.drive, frame.asleep)
        if same_functions and not (needs_set_up or breath or self._epoch):
            self._set_still(bits, frame)
            return
        dark = bytes(len(frame.pwm))
        if breath and self._epoch is not None and self._epoch is not breath.epoch:
            # Leave play mode, so the new breath starts from dark.
            self._set_function(reg.MODE, reg.PICTURE_MODE)
            # Otherwise the chip might fade to the still frame.
            self._set_function(reg.BREATH, 0)
        if breath and needs_set_up:  # The set-up selects the still frame for display.
            self._set(reg.STILL_FRAME, 0, bits + dark)
        if breath:
            first, second = reg.BREATH_FRAMES
            self._set(first, 0, bits + frame.pwm)
            self._set(second, 0, bits + (dark if breath.blinks else frame.pwm))
        else:
            self._set_still(bits, frame)
        self._set_functions(frame, needs_set_up=needs_set_up)
        if breath and self._epoch is not breath.epoch:
            self._breath_started = self._clock.monotonic()
        if breath:
            self._set(reg.STILL_FRAME, 0, bits + dark)
        if self._page == reg.FUNCTION_PAGE:
            # Leave the function page, so selecting it again checks the marker.
            self._select(reg.STILL_FRAME)
        self._epoch = breath and breath.epoch
        self._shown = frame

    def _set_still(self, bits: bytes, frame: Frame3731) -> None:
        """Write PWM to the page that shows while nothing breathes, within the current limit."""
        old = bytes(self._shadows[reg.STILL_FRAME].values[reg.PWM :])
        for step in pwm_steps(frame.pwm, old, frame.load):
            self._set(reg.STILL_FRAME, 0, bits + step)

    def _set_functions(self, frame: Frame3731, *, needs_set_up: bool) -> None:
        """Write the function page for a frame: the mode, the breath, audio and shutdown."""
        breath = frame.program
        audio = frame.drive
        if needs_set_up:
            # This also writes 02h, the number of frames to play.
            self._set_function(reg.PICTURE, reg.STILL_FRAME, len(reg.BREATH_FRAMES))
            self._set_function(reg.DISPLAY_OPTIONS, 0)
            # The datasheet does not list the de-ghosting register, so it is written only if needed.
            may_be_lost = not (self.ready and self._marker.trusted)
            if self.settings.deghost is not None and may_be_lost:
                self._write(reg.DEGHOST, bytes([reg.DEGHOSTING * self.settings.deghost]))
        # Breathing is enabled before its frames show and until they are hidden, or they would
        # flash.
        if breath:
            for register, value in breath.registers().items():
                self._set_function(register, value)
            self._set_function(reg.MODE, reg.PLAY_MODE | reg.BREATH_FRAMES[0])
        else:
            self._set_function(reg.MODE, reg.PICTURE_MODE)
            self._set_function(reg.BREATH, 0)
        self._set_function(reg.AUDIO, audio.enabled)
        gain = (_AGC[audio.agc] | audio.gain // 3) * audio.enabled
        # This also writes 0Bh, the audio gain.
        self._set_function(reg.SHUTDOWN, not frame.asleep, gain)

    def _write_page_select(self, page: int) -> None:
        self._write(reg.COMMAND, bytes([page]))

    def _marker_value(self) -> int:
        return _MARKER_VALUE

    def _ping(self) -> None:
        self._page = None
        self._select(reg.STILL_FRAME)

    def _write_reset(self) -> None:
        """Write each function's default, shutdown first, since the chip has no reset register."""
        self._write(reg.SHUTDOWN, bytes(reg.AUDIO_RATE + 1 - reg.SHUTDOWN))
        self._write(reg.MODE, bytes(reg.FRAME_DELAY + 1))
        self._write(reg.DISPLAY_OPTIONS, bytes(2))
        self._write(reg.FADES, bytes(2))
        if self.settings.deghost:
            self._write(reg.DEGHOST, b"\0")
