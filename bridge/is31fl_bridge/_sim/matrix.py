"""The simulated matrix chips."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._util.clock import Clock
from .._util.errors import BusError
from .chip import breath_height, require
from .paged import PagedChip


class _Variant(NamedTuple):
    """What differs between the models of matrix chip."""

    columns: Sequence[int]  # each CS line's address within a row
    scales: dict[int, float]  # the factor on breath times, by the configuration's bits D5:D3
    scan: float  # seconds for one SW line at the default frequency


_SIXTEEN = range(16)
_EVEN = range(0, 16, 2)
_TWO_SIXES = (0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13)
_FIVE_FREQUENCIES = _Variant(_SIXTEEN, {0: 1, 2: 1 / 3, 1: 2, 3: 4, 4: 8}, 116.875e-6)
VARIANTS = {
    "IS31FL3733": _Variant(_SIXTEEN, {0: 1}, 136e-6),
    "IS31FL3733B": _FIVE_FREQUENCIES,
    "IS31FL3723": _FIVE_FREQUENCIES,
    "IS31FL3736": _Variant(_EVEN, {0: 1}, 136e-6),
    "IS31FL3736A": _Variant(_EVEN, {0: 1, 2: 1 / 3}, 136e-6),
    "IS31FL3737": _Variant(_TWO_SIXES, {0: 1}, 136e-6),
    "IS31FL3737B": _FIVE_FREQUENCIES._replace(columns=_TWO_SIXES),
}


class Slot(NamedTuple):
    """The decoded registers of one auto breath mode (ABM)."""

    times: tuple[float, float, float, float]  # T1 to T4
    begin: int  # the index of the phase in which it starts
    loops: int  # 0 is endless
    end_on: bool

    def height(self, elapsed: float) -> float:
        """Return how far up its ramp the breath is, from 0 to 1, after `elapsed` seconds."""
        if self.is_finished(elapsed):
            return float(self.end_on)
        return breath_height(*self.times, elapsed + self._start_offset())

    def is_finished(self, elapsed: float) -> bool:
        """Return whether the breath has run all its loops after `elapsed` seconds."""
        t1, _, _, t4 = self.times
        length = self.loops * sum(self.times) + (t1 if self.end_on else -t4)
        return self.loops > 0 and elapsed + self._start_offset() >= length

    def _start_offset(self) -> float:
        """Return where the breath starts, in seconds from the beginning of its first rise."""
        return -self.times[3] if self.begin == 3 else sum(self.times[: self.begin])


class SimulatedMatrix(PagedChip):
    """An IS31FL3733, 3723, 3736A or 3737."""

    _PAGE_NAMES = ("control", "pwm", "breath", "function")
    has_engine = True
    pwm_scales_breath = False
    slots_restart_alone = False
    modes_wait_for_restart = False
    raises_finish_flag = True
    lock_reads: int | None = None  # If set, the write lock always reads as this.
    traffic_closes_lock = False
    lock_seconds = math.inf  # The write lock closes by itself after this time,
    lock_writes = math.inf  # or after this many writes.
    unused_reads: int | None = 0x00  # None means that the read gets no answer.
    registers_read_back = False
    reads_increment = True
    needs_rest_when_fast = True
    refuses_gaps = False
    stays_in_test_mode = False

    def __init__(self, model: str, clock: Clock) -> None:
        self._variant = VARIANTS[model]
        self._dots = {
            f"SW{sw}/CS{cs}": 0x10 * (sw - 1) + column
            for sw in range(1, 13)
            for cs, column in enumerate(self._variant.columns, 1)
        }
        self.outputs = list(self._dots)
        self._pages = []
        super().__init__(model, clock)

    def power_cycle(self) -> None:
        super().power_cycle()
        self._lost_current = bool(self._pages)  # Nothing is lost at the first power-up.
        self._pages = [bytearray(size) for size in (0x48, 0xC0, 0xC0, 0x11)]
        self._latched = bytes(12)
        self._unlocked_at = 0.0
        self._writes_since_unlock = 0
        self._started: dict[int, float] = {}  # by slot, while the engine runs
        self._earlier_starts: dict[int, float] = {}
        self._modes_at_start = bytes(0xC0)
        self._awaiting_update = False
        self._reported: set[int] = set()
        self.test_registers = bytearray(4)

    def slot(self, number: int) -> Slot:
        """Return the breath settings in effect for auto breath mode 1, 2 or 3."""
        first, second, third, fourth = self._latched[4 * number - 4 : 4 * number]
        unit = 0.21 * self._time_scale()

        def pause(code: int) -> float:
            return unit * 2.0 ** (code - 1) if code else 0

        times = (
            unit * 2 ** (first >> 5),
            pause(first >> 1 & 15),
            unit * 2 ** (second >> 5),
            pause(second >> 1 & 15),
        )
        return Slot(
            times=times,
            begin=third >> 4 & 3,
            loops=(third & 15) * 256 + fourth,
            end_on=third >> 6 == 1,
        )

    def breathing(self) -> list[str]:
        modes = self._modes()
        return [name for name, dot in self._dots.items() if modes[dot] and self._is_on(dot)]

    def sends_clock(self) -> bool:
        return self.sdb.high and self._pages[3][0] & 0xC1 == 0x41

    def write(self, register: int, data: bytes) -> None:
        if register < 0xFD:
            self._writes_since_unlock += 1
            if self.traffic_closes_lock or self._writes_since_unlock >= self.lock_writes:
                self._lock = 0
        super().write(register, data)

    def read(self, register: int, count: int) -> bytes:
        self._catch_up()
        require(register + count <= 0x100, "a read past FFh")
        step = 1 if self.reads_increment else 0
        return bytes(self._read_one(register + offset * step) for offset in range(count))

    def _read_one(self, register: int) -> int:
        if register == 0xFE:
            return self._lock if self.lock_reads is None else self.lock_reads
        if register == 0xF1:
            return self._read_status()
        if self._page == 0 and 0x18 <= register < 0x48:
            return self._read_fault(register)
        if self._page == 3 and register == 0x11:
            self.power_cycle()
            return 0
        if self.registers_read_back and register < len(self._pages[self._page]):
            return self._pages[self._page][register]
        if self.unused_reads is None:
            raise BusError(f"no answer to a read of {register:02X}h")
        return self.unused_reads

    def _write_common(self, register: int, value: int) -> None:
        if register == 0xFE:
            require(value in (0x00, 0xC5), f"{value:02X}h is no value of the write lock")
            self._lock = value
            self._unlocked_at = self._clock.monotonic()
            self._writes_since_unlock = 0
        elif register == 0xFD:
            require(value < 4, f"page {value} is reserved")
            if self._lock != 0xC5:
                self._reject_stray_write("page select while locked")
                return
            self._page = value
            self._lock = 0
            self._lost_page = False
        else:
            require(register == 0xF0 and value < 0x10, f"{value:02X}h to {register:02X}h")
            self._mask = value

    def _reject_stray_write(self, rule: str) -> None:
        """Raise `DatasheetViolation`, unless no page has been selected since a power loss.

        The driver cannot know of such a loss yet, so its writes may land on the wrong page.
        """
        require(self._lost_page, rule)

    def _write_dots(self, register: int, data: bytes) -> None:
        columns = self._variant.columns
        narrow = len(columns) < 16
        end = 0x18 if self._page == 0 else 0xB1 + columns[-1]
        if register + len(data) > end:
            self._reject_stray_write(f"write past {end - 1:02X}h of page {self._page}")
            data = data[: max(0, end - register)]
        if not self.sdb.high:
            self._reject_stray_write("only the function page works while SDB is low")
        if self._page == 2:
            require(max(data) < 4, "reserved bits of the auto breath mode register")
        # The same bits are unused in both on/off bytes of a row.
        unused_bits = 0xFF & ~sum(1 << column for column in columns)
        if narrow and self._page == 0 and any(value & unused_bits for value in data):
            self._reject_stray_write("unused on/off bits")
        if narrow and self._page > 0:
            if self.refuses_gaps and len(data) > 1:
                raise BusError("no answer to a write at an unused address")
            gaps = (
                each for target, each in enumerate(data, register) if target % 16 not in columns
            )
            require(not any(gaps), "data at an unused address")
        self._pages[self._page][register : register + len(data)] = data

    def _write_function(self, register: int, value: int) -> None:
        if 0xE0 <= register <= 0xE3:
            require(self.model == "IS31FL3733", f"{self.model} documents no test mode")
            require(register == 0xE0 or self.test_registers[0], "test registers are locked")
            require(value <= (register == 0xE0), "this would change the chip's trims for good")
            if value or register > 0xE0 or not self.stays_in_test_mode:
                self.test_registers[register - 0xE0] = value
            return
        require(register <= 0x10, f"{register:02X}h of page 3 cannot be written")
        if register == 0x00:
            self._configure(value)
        elif register == 0x01:
            self._lost_current = False
        elif register == 0x0E:
            require(value == 0, "the time update register takes 00h")
            require(self._awaiting_update, "0Eh outside Figure 16: times, clear B_EN, set it, 0Eh")
            self._latch()
        elif register >= 0x0F:
            require(value < 8, "reserved bits of a pull resistor register")
        elif register >= 0x02:
            self._awaiting_update = False  # The times must be written before B_EN is set.
            longest = (8, 10, None, None)[(register - 2) % 4]
            if longest:
                require(value & 1 == 0 and value >> 1 & 15 <= longest, "unavailable T2 or T4")
            require((register - 2) % 4 != 2 or value >> 6 < 2, "unavailable loop end")
        self._pages[3][register] = value

    def _configure(self, value: int) -> None:
        """Write the configuration register, which can stop the engine or start a detection."""
        require(value >> 3 & 7 in self._variant.scales, "no such PWM frequency")
        rising = value & ~self._pages[3][0]
        self._pages[3][0] = value
        if not value & 2:
            self._earlier_starts = self._started or self._earlier_starts
            self._started = {}
        self._awaiting_update = bool(value & 2) and (self._awaiting_update or bool(rising & 2))
        if rising & 4:
            at_test_current = self._pages[3][1] == 1 or self._lost_current
            require(at_test_current, "open and short detection needs GCC = 01h")
            require(value & 1 and self.sdb.high, "open and short detection in shutdown")
            due = self._clock.monotonic() + 24 * self._variant.scan * self._time_scale()
            self._detection_due = due if self._has_clock() else None
            self._on_at_detection = bytes(self._pages[0][:0x18])

    def _latch(self) -> None:
        """Put the written breath times into effect and start the engine, as a write to 0Eh does."""
        before = [self.slot(number) for number in (1, 2, 3)]
        self._latched = bytes(self._pages[3][0x02:0x0E])
        if self._time_scale() < 1 and self.needs_rest_when_fast:
            rests = [self.slot(number).times[3] for number in set(self._pages[2]) - {0}]
            require(all(rests), "T4 = 0 at the fast PWM frequency")
        self._awaiting_update = False
        if self.has_engine:
            earlier = self._earlier_starts.items() if self.slots_restart_alone else ()
            unchanged = {n: start for n, start in earlier if before[n - 1] == self.slot(n)}
            self._started = dict.fromkeys((1, 2, 3), self._clock.monotonic()) | unchanged
            self._modes_at_start = bytes(self._pages[2])
            self._reported = set()
            self.engine_starts += 1

    def _catch_up(self) -> None:
        """Finish a fault test, close the write lock and flag finished breaths, if each is due."""
        super()._catch_up()
        if self._clock.monotonic() >= self._unlocked_at + self.lock_seconds:
            self._lock = 0
        for number in self._started.keys() - self._reported:
            if self.slot(number).is_finished(self._engine_time_since(self._started[number])):
                self._reported.add(number)
                if self._mask & 4 and self.raises_finish_flag:
                    self._flags |= 2 << number

    def _finish_detection(self) -> None:
        for name, dot in self._dots.items():
            register, bit = divmod(dot, 8)
            # By the stricter reading of the datasheets, a dot that is off, undriven or breathing
            # keeps its old result.
            driven = self.tests_undriven_dots or (self._pages[1][dot] and not self._pages[2][dot])
            if self._on_at_detection[register] >> bit & 1 and driven:
                for flag, base, broken in ((1, 0x18, self.open), (2, 0x30, self.short)):
                    self._pages[0][base + register] &= ~(1 << bit)
                    if name in broken:
                        self._pages[0][base + register] |= 1 << bit
                        self._flags |= flag & self._mask

    def _time_scale(self) -> float:
        """Return the factor by which the selected PWM frequency stretches all times."""
        return self._variant.scales[self._pages[3][0] >> 3 & 7]

    def _is_on(self, dot: int) -> bool:
        return bool(self._pages[0][dot // 8] >> dot % 8 & 1)

    def _has_clock(self) -> bool:
        """Return whether the chip has a clock. A sync slave has none while its master is off."""
        return self._pages[3][0] >> 6 != 2 or self.master is None or self.master.sends_clock()

    def _modes(self) -> bytes | bytearray:
        """Return the breath mode in effect for each dot: 0 for steady, or a slot's number."""
        if not self._started:
            return bytes(0xC0)
        return self._modes_at_start if self.modes_wait_for_restart else self._pages[2]

    def _levels(self) -> list[tuple[str, float]]:
        pwm = self._pages[1]
        modes = self._modes()
        function = self._pages[3]
        if not (function[0] & 1 and self._has_clock()):
            return []
        slots = {
            number: self._ramp_level(self.slot(number).height(self._engine_time_since(started)))
            for number, started in self._started.items()
        }
        levels = []
        for name, dot in self._dots.items():
            level = pwm[dot] / 255
            if modes[dot]:
                level = slots.get(modes[dot], 0) * (level if self.pwm_scales_breath else 1)
            if level:
                levels.append((name, level * function[1] / 255 * self._is_on(dot)))
        return levels
