"""The driver."""

import math
from collections.abc import Iterable
from contextlib import suppress

from ..._lights.render.plan import Frame
from ..shared.audio import Audio
from ..shared.driver import Port
from ..shared.readable import PowerLostError, ReadableDriver
from ..shared.surge import steps_to
from . import registers as at
from .identity import NeighbourGuard
from .settings import Settings3731
from .timing import Play

Frame3731 = Frame[Audio, Play]

_AGC = {"off": 0x00, "slow": 0x08, "fast": 0x18}
_MARK = 0x5A
_UNLIKE, _TRY_AGAIN = "does not read back as this chip does", 60.0


def _bit_tables(places: Iterable[int]) -> bytes:
    """These dots are on, and none blinks. An empty position that is on makes others glow."""
    return sum(1 << place for place in places).to_bytes(2 * at.BIT_TABLE, "little")


class Driver3731(ReadableDriver[Settings3731]):
    """Frame memory is random at power-on, so a frame is written whole before it is shown.

    The marker is the audio sample rate, which only a mode that is never used heeds. The shutdown
    register would not do: it cannot show a power loss of a chip that is shut down.
    """

    FUNCTION_PAGE = at.FUNCTION_PAGE
    MARKER = at.AUDIO_RATE

    def __init__(self, port: Port, settings: Settings3731) -> None:
        frames = (at.STILL_FRAME, *at.BREATH_FRAMES)
        pages = {page: (f"frame{page + 1}", at.FRAME_SIZE) for page in frames}
        pages[at.FUNCTION_PAGE] = ("function", at.AUDIO_RATE + 1)
        super().__init__(port, settings, pages, checks=settings.power_check)
        self._wired = _bit_tables(self._outputs.values())
        self._guard = NeighbourGuard(self._bus, self.address)
        self._shown: Frame3731 | None = None
        self._found_in_shutdown = False
        self._refusal = _UNLIKE
        self._refused_until = -math.inf
        self._breath_started = 0.0

    def check(self) -> None:
        if not self.sdb_is_low():  # which forbids all traffic
            super().check()

    def raise_sdb(self) -> None:
        super().raise_sdb()
        if self._found_in_shutdown:  # whoever has raised the line since
            self.reached = self.awake = False  # should the guard refuse
            self._identify()
            with suppress(PowerLostError):
                self._set_function(at.SHUTDOWN, 0)  # or it shows its old frame until the new one
            self.reached = self.awake = True

    def _identify(self) -> None:
        self._found_in_shutdown = self.sdb_is_low()
        if self._found_in_shutdown:
            return
        if self.settings.address_guard and (other := self._guard.neighbour()):
            raise self._left_alone(f"answers like {other}", "address_guard")
        if self._clock.monotonic() < self._refused_until:
            raise self._left_alone(self._refusal, "address_guard")
        self._look_after_failure()

    def _cannot_mark(self) -> None:
        """Do without a marker, or refuse the device.

        The datasheet promises that the register reads back, but no vendor's library relies on it.
        So that alone is no reason to refuse a board that the owner has named.
        """
        if not self.settings.address_guard:
            refusal = None
        elif not self.settings.at_board_address:
            refusal = _UNLIKE
        else:
            other = self._guard.neighbour_without_marker()
            refusal = other and f"answers like {other}"
        if not refusal:
            super()._cannot_mark()
            return
        self._refusal = refusal
        self._refused_until = self._clock.monotonic() + _TRY_AGAIN
        self.forget_device()
        raise self._left_alone(refusal, "address_guard")

    def _rewrite_due(self) -> float:
        """Return when the next rewrite is due.

        With no marker it covers the mode, which may start the breath again. So it comes at the
        start of a cycle, where that cannot be seen.
        """
        due = super()._rewrite_due()
        play = self._shown and self._shown.program
        if self._marker.trusted or not play:
            return due
        return due - (due - self._breath_started) % sum(play.times)

    def _forget_rewritable(self) -> None:
        if self._marker.trusted and self._epoch:  # a breath on a healthy chip is left alone
            for page in at.BREATH_FRAMES:
                self._shadows[page].forget(at.PWM)
        else:
            super()._forget_rewritable()

    def _before_sdb_rises(self, frame: Frame3731) -> None:
        """Nothing can be written now."""

    def _draw(self, frame: Frame3731) -> None:
        play, shown = frame.program, self._shown
        set_up = not self._shadows[at.FUNCTION_PAGE].knows(at.MODE)
        bits = self._wired
        if not self.knows_wiring:
            bits = _bit_tables(place for place, level in enumerate(frame.pwm) if level)
        same_functions = shown and (shown.drive, shown.asleep) == (frame.drive, frame.asleep)
        if same_functions and not (set_up or play or self._epoch):
            self._set_still(bits, frame)
            return
        dark = bytes(len(frame.pwm))
        if play and self._epoch is not None and self._epoch is not play.epoch:
            self._set_function(at.MODE, at.PICTURE_MODE)  # so that it begins again, from the dark
            self._set_function(at.BREATH, 0)  # or the chip might fade its way there
        if play and set_up:  # the set-up points at it
            self._set(at.STILL_FRAME, 0, bits + dark)
        if play:
            first, second = at.BREATH_FRAMES
            self._set(first, 0, bits + frame.pwm)
            self._set(second, 0, bits + (dark if play.blinks else frame.pwm))
        else:
            self._set_still(bits, frame)
        self._set_functions(frame, set_up=set_up)
        if play and self._epoch is not play.epoch:
            self._breath_started = self._clock.monotonic()
        if play:
            self._set(at.STILL_FRAME, 0, bits + dark)
        if self._page == at.FUNCTION_PAGE:
            self._select(at.STILL_FRAME)  # so that the next visit looks at the marker again
        self._epoch, self._shown = play and play.epoch, frame

    def _set_still(self, bits: bytes, frame: Frame3731) -> None:
        old = bytes(self._shadows[at.STILL_FRAME].values[at.PWM :])
        for step in steps_to(frame.pwm, old, frame.load):
            self._set(at.STILL_FRAME, 0, bits + step)

    def _set_functions(self, frame: Frame3731, *, set_up: bool) -> None:
        play, audio = frame.program, frame.drive
        if set_up:
            self._set_function(at.PICTURE, at.STILL_FRAME, len(at.BREATH_FRAMES))  # and 02h
            self._set_function(at.DISPLAY_OPTIONS, 0)
            # The datasheet does not list this register, so it is not written without need.
            may_be_lost = not (self.ready and self._marker.trusted)
            if self.settings.deghost is not None and may_be_lost:
                self._write(at.DEGHOST, bytes([at.DEGHOSTING * self.settings.deghost]))
        # The breath is on before its frames show and until they have gone, or they would flash.
        if play:
            for register, value in play.registers().items():
                self._set_function(register, value)
            self._set_function(at.MODE, at.PLAY_MODE | at.BREATH_FRAMES[0])
        else:
            self._set_function(at.MODE, at.PICTURE_MODE)
            self._set_function(at.BREATH, 0)
        self._set_function(at.AUDIO, audio.enabled)
        gain = (_AGC[audio.agc] | audio.gain // 3) * audio.enabled
        self._set_function(at.SHUTDOWN, not frame.asleep, gain)  # and 0Bh

    def _set_function(self, register: int, *values: int) -> None:
        self._set(at.FUNCTION_PAGE, register, bytes(values))

    def _turn_to(self, page: int) -> None:
        self._write(at.COMMAND, bytes([page]))

    def _marker_value(self) -> int:
        return _MARK

    def _knock(self) -> None:
        self._page = None
        self._select(at.STILL_FRAME)

    def _write_reset(self) -> None:
        """It has no reset register, so each function gets its default. Shutdown goes first."""
        self._write(at.SHUTDOWN, bytes(at.AUDIO_RATE + 1 - at.SHUTDOWN))
        self._write(at.MODE, bytes(at.FRAME_DELAY + 1))
        self._write(at.DISPLAY_OPTIONS, bytes(2))
        self._write(at.FADES, bytes(2))
        if self.settings.deghost:
            self._write(at.DEGHOST, b"\0")
