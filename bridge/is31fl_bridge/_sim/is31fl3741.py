"""The simulated IS31FL3741 and 3741A."""

from .chip import require
from .paged import PagedChip

_PAGE_SIZES = (0xB4, 0xAB, 0xB4, 0xAB, 0x37)
_SCAN_CYCLES = {0b0000: 324e-6, 0b0011: 2592e-6, 0b0111: 5184e-6, 0b1011: 10368e-6}
# Figure 8: where CS1 and CS31 of each SW line are, as a page (from 0) and a register.
_CS1 = [(0, 0x1E * line) for line in range(6)] + [(1, 0x1E * line) for line in range(3)]
_CS31 = [(1, 0x5A + 9 * line) for line in range(9)]


def _locate(sw: int, cs: int) -> tuple[int, int]:
    """Return the page and register of a dot's PWM value."""
    if cs <= 30:
        page, first = _CS1[sw - 1]
        return page, first + cs - 1
    page, first = _CS31[sw - 1]
    return page, first + cs - 31


_DOTS = {f"SW{sw}/CS{cs}": (sw, cs, *_locate(sw, cs)) for sw in range(1, 10) for cs in range(1, 40)}


class Simulated3741(PagedChip):
    """An IS31FL3741 or 3741A.

    `light` ignores the scan's duty cycle, so scanning fewer SW lines is no brighter here.
    """

    _PAGE_NAMES = ("pwm1", "pwm2", "scaling1", "scaling2", "function")
    outputs = list(_DOTS)  # noqa: RUF012
    functions_read_back = True
    identity: int | None = None  # If set, the ID register reads as this instead of the address.
    plain_has_frequency = False

    def power_cycle(self) -> None:
        super().power_cycle()
        self._pages = [bytearray(size) for size in _PAGE_SIZES]
        self._pages[4][0x02] = 0x55

    def read(self, register: int, count: int) -> bytes:
        self._catch_up()
        require(count == 1, "the datasheet promises no auto-increment for reads")
        if register == 0xF1:
            return bytes([self._read_status()])
        if register in (0xFC, 0xFE):
            identity = self.address * 2 if self.identity is None else self.identity
            return bytes([identity if register == 0xFC else self._lock])
        require(
            register < _PAGE_SIZES[self._page], f"{register:02X}h of page {self._page} is unused"
        )
        if self._page == 4 and 0x03 <= register <= 0x2F:
            return bytes([self._read_fault(register)])
        return bytes([self._pages[self._page][register] * self.functions_read_back])

    def _write_dots(self, register: int, data: bytes) -> None:
        end = _PAGE_SIZES[self._page]
        require(register + len(data) <= end, f"write past {end - 1:02X}h of page {self._page}")
        require(self.sdb.high or self._lost_page, "only functions work while SDB is low")
        self._pages[self._page][register : register + len(data)] = data

    def _write_common(self, register: int, value: int) -> None:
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
        """Check a write to the configuration register, and start any open or short test in it."""
        functions = self._pages[4]
        require(value >> 4 <= 8, "no such number of SW lines")
        if value & 6 and not functions[0] & 6:
            # A driver that cannot read the chip cannot know that the current has just been lost.
            lost = functions[1] == 0 and not self.functions_read_back
            require(functions[1] == 1 or lost, "open and short detection needs GCC = 01h")
            require(value & 1 and self.sdb.high, "open and short detection in shutdown")
            self._detection_due = self._clock.monotonic() + 2 * _SCAN_CYCLES[functions[0x36]]
            self._fault_flag = 2 if value & 6 == 4 else 1  # in the status: 1 is open, 2 is short

    def _finish_detection(self) -> None:
        broken = self.open if self._fault_flag == 1 else self.short
        for name, (sw, cs, page, offset) in _DOTS.items():
            # By the stricter reading of the datasheet, an undriven dot keeps its old result.
            driven = self._pages[page][offset] and self._pages[2 + page][offset]
            if driven or self.tests_undriven_dots:
                register = 0x03 + 5 * (sw - 1) + (cs - 1) // 8
                bit = 1 << (cs - 1) % 8
                self._pages[4][register] &= ~bit
                if name in broken:
                    self._pages[4][register] |= bit
                    self._flags |= self._fault_flag & self._mask

    def _levels(self) -> list[tuple[str, float]]:
        pages = self._pages
        config, current = pages[4][:2]
        return [
            (name, pages[page][offset] / 255 * pages[2 + page][offset] / 255 * current / 255)
            for name, (sw, _, page, offset) in _DOTS.items()
            if pages[page][offset] and config & 1 and sw <= 9 - (config >> 4)
        ]
