"""The simulated IS31FL3731."""

import random

from .._util.clock import Clock
from .._util.errors import BusError
from .chip import SimulatedChip, breath_height, require

_FUNCTION_PAGE = 0x0B
_FRAME_SIZE = 0xB4
_BLINK_BITS = frozenset(range(0x12, 0x24))
_FRAME_STATE = 0x07  # read-only
# The bits that can be written, by function register.
_WRITABLE_BITS = {
    0x00: 0x1F,
    0x01: 0x07,
    0x02: 0x77,
    0x03: 0x3F,
    0x04: 0xFF,
    0x05: 0x2F,
    0x06: 0x01,
    0x08: 0x77,
    0x09: 0x17,
    0x0A: 0x01,
    0x0B: 0x1F,
    0x0C: 0xFF,
    0xC2: 0x10,
}


class Simulated3731(SimulatedChip):
    """An IS31FL3731 whose audio input is at full level.

    Blinking and movies with a loop count are not simulated.
    """

    outputs = [f"C{row}-{column}" for row in range(1, 10) for column in range(1, 17)]  # noqa: RUF012
    functions_read_back = True
    unused_reads: int | None = 0x00  # None means that the read gets no answer.
    unused_read_noise = False  # Unused registers read as random bytes, like frames at power-on.
    # No datasheet forbids showing a frame's random memory, and Pimoroni's libraries do it.
    refuses_random_frames = False
    fades_between_frames = True
    mode_write_restarts = False

    def __init__(self, model: str, clock: Clock) -> None:
        self._noise = random.Random(3731)  # noqa: S311  # what a frame holds at power-on
        super().__init__(model, clock)
        self._lost_page = False

    def power_cycle(self) -> None:
        self._frames = [bytearray(self._noise.randbytes(_FRAME_SIZE)) for _ in range(8)]
        self._unwritten = [set(range(_FRAME_SIZE)) for _ in range(8)]
        self._undefined = self._noise.randbytes(0x100)
        self._pointer = 0
        self._functions = bytearray(0x0D)
        self.deghosting = False
        self._page = 0
        self._lost_page = True  # until the next page select
        self._started = 0.0

    def registers(self) -> dict[str, list[int]]:
        frames = {f"frame{number}": list(each) for number, each in enumerate(self._frames, 1)}
        return frames | {"function": list(self._functions)}

    def switched_on(self) -> list[str]:
        """Return the outputs that are switched on in the frame that is showing.

        On a real chip, switching on a position that has no LED makes other LEDs glow.
        """
        frame = self._frames[self._current_frame()]
        return [
            name for index, name in enumerate(self.outputs) if frame[index // 8] >> index % 8 & 1
        ]

    def breathing(self) -> list[str]:
        frames = [self._frames[number] for number in self._playlist()]
        return [
            name
            for index, name in enumerate(self.outputs)
            if len(frames) > 1 and any(frame[0x24 + index] for frame in frames)
        ]

    def times(self) -> tuple[float, float, float, float]:
        """Return the fade-in, frame delay, fade-out and extinguish times, in seconds."""
        delay = self._functions[3]
        fades = self._functions[8]
        pause = self._functions[9]
        hold = 0.011 * (delay or 64)
        if not self._is_breathing():
            return 0, hold, 0, 0
        return 0.026 * 2 ** (fades & 7), hold, 0.026 * 2 ** (fades >> 4), 0.0035 * 2 ** (pause & 7)

    def write(self, register: int, data: bytes) -> None:
        self._require_sdb()
        if register == 0xFD:
            require(len(data) == 1, "a burst at FDh")
            require(data[0] < 8 or data[0] == _FUNCTION_PAGE, f"page {data[0]:02X}h is reserved")
            self._page = data[0]
            self._lost_page = False
        elif self._page == _FUNCTION_PAGE:
            for target, value in enumerate(data, register):
                # A burst may cross the read-only register, since Adafruit's library sends one.
                if target != _FRAME_STATE or len(data) == 1:
                    self._write_function(target, value)
        elif register + len(data) > _FRAME_SIZE:
            require(self._lost_page, "write past B3h of a frame")
        else:
            self._frames[self._page][register : register + len(data)] = data
            self._unwritten[self._page].difference_update(range(register, register + len(data)))

    def read(self, register: int, count: int) -> bytes:
        self._require_sdb()
        require(count == 1, "the datasheet promises no auto-increment for reads")
        self._pointer = register
        if self._page == _FUNCTION_PAGE and register <= 0x0C:
            value = self._current_frame() if register == _FRAME_STATE else self._functions[register]
            return bytes([value * self.functions_read_back])
        if self._page != _FUNCTION_PAGE and register < _FRAME_SIZE:
            require(not self._functions[0x0A], "frames can be read only in software shutdown")
            return bytes([self._frames[self._page][register]])
        return bytes([self.listen()])

    def listen(self) -> int:
        self._require_sdb()
        if self.unused_reads is None:
            raise BusError("no answer to a read outside the registers")
        return self._undefined[self._pointer] if self.unused_read_noise else self.unused_reads

    def _require_sdb(self) -> None:
        if not self.sdb.high:
            raise BusError("no answer while SDB is low")

    def _write_function(self, register: int, value: int) -> None:
        require(
            register in _WRITABLE_BITS, f"{register:02X}h of the function page cannot be written"
        )
        require(not value & ~_WRITABLE_BITS[register], f"reserved bits of {register:02X}h")
        if register == 0xC2:
            self.deghosting = bool(value)
            return
        previous = self._functions[register]
        self._functions[register] = value
        if register == 0 and value >> 3 == 1 and (previous != value or self.mode_write_restarts):
            self._started = self._clock.monotonic()
            self.engine_starts += 1
        # A driver that cannot read the chip cannot know that the frames have just been lost.
        if self.refuses_random_frames and self._functions[0x0A] and self.functions_read_back:
            unused = frozenset() if self._functions[0x05] & 0x08 else _BLINK_BITS
            unknown = any(self._unwritten[number] - unused for number in self._playlist())
            require(not unknown, "a frame is shown before all of it has been written")

    def _playlist(self) -> list[int]:
        """Return the numbers of the frames that the chip cycles through, or of the one it shows."""
        mode, picture, movie = self._functions[:3]
        if mode >> 3 != 1:
            return [picture]
        return [((mode & 7) + step) % 8 for step in range(movie & 7 or 8)]

    def _is_breathing(self) -> bool:
        playing = len(self._playlist()) > 1
        return playing and bool(self._functions[9] & 0x10) and self.fades_between_frames

    def _current_frame(self) -> int:
        frames = self._playlist()
        return frames[int(self._engine_time_since(self._started) / sum(self.times())) % len(frames)]

    def _levels(self) -> list[tuple[str, float]]:
        if not self._functions[0x0A]:
            return []
        share = 1.0
        if self._is_breathing():
            share = self._ramp_level(
                breath_height(*self.times(), self._engine_time_since(self._started))
            )
        frame = self._frames[self._current_frame()]
        return [
            (name, level / 255 * share)
            for index, (name, level) in enumerate(zip(self.outputs, frame[0x24:], strict=True))
            if level and frame[index // 8] >> index % 8 & 1
        ]
