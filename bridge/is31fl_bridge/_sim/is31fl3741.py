"""The simulated IS31FL3741 and 3741A."""

from typing import NamedTuple

from .._util.clock import Clock
from .._util.errors import BusError
from .chip import SimulatedChip, SimulatedPin, require

_PAGE_SIZES = (0xB4, 0xAB, 0xB4, 0xAB, 0x37)
_SCAN_CYCLES = {0b0000: 324e-6, 0b0011: 2592e-6, 0b0111: 5184e-6, 0b1011: 10368e-6}
# Figure 8: where CS1 and CS31 of each SW line are, as a page (from 0) and a register.
_CS1 = [(0, 0x1E * line) for line in range(6)] + [(1, 0x1E * line) for line in range(3)]
_CS31 = [(1, 0x5A + 9 * line) for line in range(9)]


class _Detection(NamedTuple):
    """An open or short detection that is under way."""

    done_at: float
    flag: int  # in the interrupt status register: 1 for open, 2 for short


def _locate(sw: int, cs: int) -> tuple[int, int]:
    """Return the page and register of a dot's PWM value."""
    if cs <= 30:
        page, first = _CS1[sw - 1]
        return page, first + cs - 1
    page, first = _CS31[sw - 1]
    return page, first + cs - 31


_DOTS = {f"SW{sw}/CS{cs}": (sw, cs, *_locate(sw, cs)) for sw in range(1, 10) for cs in range(1, 40)}


class Simulated3741(SimulatedChip):
    """An IS31FL3741 or 3741A.

    `light` ignores the scan's duty cycle, so scanning fewer SW lines is no brighter here.
    """

    outputs = list(_DOTS)  # noqa: RUF012
    functions_read_back = True
    identity: int | None = None  # If set, the ID register reads as this instead of the address.
    faults_read: int | None = None  # If set, every fault register reads as this.
    refuses_fault_read = False
    tests_undriven_dots = False
    plain_has_frequency = False

    def __init__(self, model: str, clock: Clock) -> None:
        self.intb_stuck_low = False
        super().__init__(model, clock)
        self.intb = SimulatedPin(high=True, probe=self._intb_level)
        self._lost_page = False

    def power_cycle(self) -> None:
        self._pages = [bytearray(size) for size in _PAGE_SIZES]
        self._pages[4][0x02] = 0x55
        self._page = 0
        self._lock = 0
        self._mask = 0
        self._flags = 0
        self._lost_page = True  # until the next page select
        self._detection: _Detection | None = None

    def registers(self) -> dict[str, list[int]]:
        names = ("pwm1", "pwm2", "scaling1", "scaling2", "function")
        return {name: list(page) for name, page in zip(names, self._pages, strict=True)}

    def write(self, register: int, data: bytes) -> None:
        self._finish_detection()
        if register >= 0xF0:
            require(len(data) == 1, f"a burst at {register:02X}h")
            self._write_common(register, data[0])
        elif self._page == 4:
            for target, value in enumerate(data, register):
                self._write_function(target, value)
        else:
            end = _PAGE_SIZES[self._page]
            require(register + len(data) <= end, f"write past {end - 1:02X}h of page {self._page}")
            require(self.sdb.high or self._lost_page, "only functions work while SDB is low")
            self._pages[self._page][register : register + len(data)] = data
        self.intb.is_high()  # This updates the pin.

    def read(self, register: int, count: int) -> bytes:
        self._finish_detection()
        require(count == 1, "the datasheet promises no auto-increment for reads")
        if register == 0xF1:
            flags = self._flags
            self._flags = 0
            self.intb.is_high()  # This updates the pin.
            return bytes([flags])
        if register in (0xFC, 0xFE):
            identity = self.address * 2 if self.identity is None else self.identity
            return bytes([identity if register == 0xFC else self._lock])
        require(
            register < _PAGE_SIZES[self._page], f"{register:02X}h of page {self._page} is unused"
        )
        value = self._pages[self._page][register]
        if self._page == 4 and 0x03 <= register <= 0x2F:
            require(self._detection is None, "faults read before two scans had passed")
            if self.refuses_fault_read:
                raise BusError("no answer to a read of the faults")
            return bytes([value if self.faults_read is None else self.faults_read])
        return bytes([value * self.functions_read_back])

    def _write_common(self, register: int, value: int) -> None:
        """Write one of the registers from F0h up, which every page shares."""
        if register == 0xFE:
            require(value in (0x00, 0xC5), f"{value:02X}h is no value of the write lock")
            self._lock = value
        elif register == 0xFD:
            require(value <= 4, f"page {value} is not allowed")
            require(self._lock or self._lost_page, "page select while locked")
            if self._lock:
                self._page = value
                self._lock = 0
                self._lost_page = False
        else:
            require(register == 0xF0 and not value & ~0x13, f"{value:02X}h to {register:02X}h")
            self._mask = value

    def _write_function(self, register: int, value: int) -> None:
        if register == 0x3F:
            require(value == 0xAE, "the reset register takes AEh")
            self.power_cycle()
            return
        require(register in (0, 1, 2, 0x36), f"{register:02X}h of page 4 cannot be written")
        if register == 0x00:
            self._configure(value)
        elif register == 0x02:
            require(not value & 0x88, "reserved bits of the pull resistor register")
        elif register == 0x36:
            has_register = self.model.endswith("A") or self.plain_has_frequency
            require(has_register and value in _SCAN_CYCLES, "no such PWM frequency")
        self._pages[4][register] = value

    def _configure(self, value: int) -> None:
        """Check a new value of the configuration register, and start a detection if it asks."""
        functions = self._pages[4]
        require(value >> 4 <= 8, "no such number of SW lines")
        if value & 6 and not functions[0] & 6:
            # A driver that cannot read the chip cannot know that the current has just been lost.
            lost = functions[1] == 0 and not self.functions_read_back
            require(functions[1] == 1 or lost, "open and short detection needs GCC = 01h")
            require(value & 1 and self.sdb.high, "open and short detection in shutdown")
            due = self._clock.monotonic() + 2 * _SCAN_CYCLES[functions[0x36]]
            self._detection = _Detection(done_at=due, flag=2 if value & 6 == 4 else 1)

    def _finish_detection(self) -> None:
        """Store the results of an open or short detection, if one is due."""
        if self._detection is None or self._clock.monotonic() < self._detection.done_at:
            return
        flag = self._detection.flag
        self._detection = None
        broken = self.open if flag == 1 else self.short
        for name, (sw, cs, page, offset) in _DOTS.items():
            # By the stricter reading of the datasheet, an undriven dot keeps its old result.
            driven = self._pages[page][offset] and self._pages[2 + page][offset]
            if driven or self.tests_undriven_dots:
                register = 0x03 + 5 * (sw - 1) + (cs - 1) // 8
                bit = 1 << (cs - 1) % 8
                self._pages[4][register] &= ~bit
                if name in broken:
                    self._pages[4][register] |= bit
                    self._flags |= flag & self._mask

    def _intb_level(self) -> bool:
        self._finish_detection()
        return not (self._flags or self.intb_stuck_low)

    def _levels(self) -> list[tuple[str, float]]:
        pages = self._pages
        config, current = pages[4][:2]
        return [
            (name, pages[page][offset] / 255 * pages[2 + page][offset] / 255 * current / 255)
            for name, (sw, _, page, offset) in _DOTS.items()
            if pages[page][offset] and config & 1 and sw <= 9 - (config >> 4)
        ]
