"""The driver."""

from contextlib import suppress

from ..._lights.render.plan import Frame
from ..._util.errors import BusError
from ..shared.driver import TEST_TRIES, CannotTestError, DiagnosingDriver, Faults, Interrupt, Port
from ..shared.paging import COMMAND, LOCK, UNLOCKED
from ..shared.readable import PowerLostError, ReadableDriver
from ..shared.surge import steps_to
from . import registers as at
from .identity import is_this_chip
from .models import SW_LINES
from .settings import Settings3741

Frame3741 = Frame[int, None]

_TWO_SCANS = 2 * 0.000324 * 1.25  # at 29 kHz, with room for a slow oscillator


class Driver3741(ReadableDriver[Settings3741], DiagnosingDriver[Settings3741]):
    """Five pages. The global current is its marker."""

    FUNCTION_PAGE = at.FUNCTION_PAGE
    MARKER = at.GCC

    def __init__(self, port: Port, settings: Settings3741) -> None:
        first, second = at.FIRST_PAGE_DOTS, settings.model.size - at.FIRST_PAGE_DOTS
        names = ("pwm1", "pwm2", "scaling1", "scaling2", "function")
        sizes = (first, second, first, second, at.FREQUENCY + 1)
        pages = dict(enumerate(zip(names, sizes, strict=True)))
        super().__init__(port, settings, pages, checks=settings.power_check)
        wired = set(self._outputs.values())
        self._scaling = bytes(each * (n in wired) for n, each in enumerate(settings.scaling))
        self._function = self._shadows[at.FUNCTION_PAGE]

    def status(self) -> Interrupt:
        bits = self._read(at.STATUS)
        return Interrupt(tuple(flag for n, flag in enumerate(Faults._fields) if bits >> n & 1))

    def self_test(self, frame: Frame3741) -> Faults:
        for _ in range(TEST_TRIES):
            self.show(frame)
            if self.alarmed:
                return Faults((), ())  # the caller sees the alarm, and tests again
            with suppress(PowerLostError):
                try:
                    return self._test(frame)
                except BusError:
                    self.show(frame)  # which raises if the chip is gone, and not only unwilling
        if self.alarmed:
            return Faults((), ())
        raise CannotTestError("the chip refuses the read of its fault registers")

    def _test(self, frame: Frame3741) -> Faults:
        """Whether a dot must be driven to be tested is unknown, so every one is, for the moment."""
        # One byte at a time is too slow for the dip: raise dark dots beforehand, and barely.
        slow = self._bus.max_write == 1
        testing = frame._replace(pwm=self._all_driven(frame.pwm), drive=1, asleep=False)
        around = testing._replace(drive=frame.drive) if slow else frame
        self._draw(around)
        self._draw(testing)
        self._detect(at.FIND_OPEN)
        found_open = self._read_faults()
        self._detect(at.FIND_SHORT)
        # The light comes back first, so that it waits for no read.
        self._set_dots(at.PWM_PAGES, around.pwm)
        self._set_function(at.GCC, around.drive)
        faults = Faults(found_open, self._read_faults())
        self._draw(frame)
        self.check()  # a reset would have wiped the result
        return self._believable(faults)

    def _detect(self, kind: int) -> None:
        """A test starts when its bits rise from 00, and fills the one table that both share."""
        for bits in (0, kind):
            self._set_function(at.CONFIG, self._config(asleep=False) | bits)
        self._clock.sleep(_TWO_SCANS * 29_000 / self.settings.frequency)

    def _read_faults(self) -> tuple[str, ...]:
        """One register at a time: the datasheet does not promise that reads auto-increment."""
        self._select(at.FUNCTION_PAGE)
        model, table, found = self.settings.model, {}, []
        for name in sorted(self._outputs, key=model.order.__getitem__):
            sw, cs = divmod(model.order[name], model.columns)
            register = at.FAULTS + at.FAULT_ROW * sw + cs // 8
            if register not in table:
                table[register] = self._read(register)
            if table[register] >> cs % 8 & 1:
                found.append(name)
        return tuple(found)

    def _draw(self, frame: Frame3741) -> None:
        set_up = not self._function.knows(at.PULLS)
        if not self.ready and self._is_set_stronger(frame):
            self._set_function(at.GCC, 1)
        # The current falls before any dot rises, and rises only once all else is as it should be.
        if frame.drive < self._present_current():
            self._set_function(at.GCC, frame.drive)
        old = b"".join(self._shadows[page].values for page in at.PWM_PAGES)
        first = at.FIRST_PAGE_DOTS * (self._page == at.PWM_PAGES[1])
        for step in steps_to(frame.pwm, old, frame.load, first):
            self._set_dots(at.PWM_PAGES, step)
        if set_up:
            self._set_dots(at.SCALING_PAGES, self._scaling)
            self._write(at.INTERRUPT_MASK, at.INTERRUPTS)
            self._set_pulls_and_frequency()
        self._set_function(at.CONFIG, self._config(asleep=frame.asleep))
        self._set_function(at.GCC, frame.drive)
        if self._page not in at.PWM_PAGES:
            self._select(at.PWM_PAGES[0])  # so that the next visit looks at the marker again

    def _set_pulls_and_frequency(self) -> None:
        settings = self.settings
        self._set_function(at.PULLS, settings.pull_down << 4 | settings.pull_up)
        if len(settings.model.frequencies) > 1:
            self._set_function(at.FREQUENCY, settings.model.frequencies[settings.frequency])

    def _is_set_stronger(self, frame: Frame3741) -> bool:
        """Whether a chip that is found running would give this PWM more current than planned."""
        if not any(frame.pwm):
            return False
        self._select(at.FUNCTION_PAGE)
        if not (config := self._read(at.CONFIG)) & at.RUNNING:
            return False
        if SW_LINES - (config >> 4) < self.settings.scan_lines:
            return True
        for place, (level, scaling) in enumerate(zip(frame.pwm, self._scaling, strict=True)):
            if level and scaling < 0xFF:
                half, register = divmod(place, at.FIRST_PAGE_DOTS)
                self._select(at.SCALING_PAGES[half])
                if self._read(register) > scaling:
                    return True
        return False

    def _present_current(self) -> int:
        """A chip that is found lit may be held under its limit by nothing but this."""
        if self._function.knows(at.GCC):
            return self._function.values[at.GCC]
        self._select(at.FUNCTION_PAGE)
        return self._read(at.GCC)

    def _set_dots(self, pages: tuple[int, int], values: bytes) -> None:
        halves = [
            (pages[0], values[: at.FIRST_PAGE_DOTS]),
            (pages[1], values[at.FIRST_PAGE_DOTS :]),
        ]
        if self._page == pages[1]:  # which saves a select
            halves.reverse()
        for page, half in halves:
            self._set(page, 0, half)

    def _set_function(self, register: int, value: int) -> None:
        self._set(at.FUNCTION_PAGE, register, bytes([value]))

    def _config(self, *, asleep: bool) -> int:
        lines = SW_LINES - self.settings.scan_lines << 4
        return lines | at.HIGH_THRESHOLD * self.settings.high_threshold | at.RUNNING * (not asleep)

    def _identify(self) -> None:
        if self.settings.address_guard and not is_this_chip(self._bus, self.address):
            why = f"lacks the ID of an {self.settings.model.name}"
            raise self._left_alone(why, "address_guard")
        self._look_after_failure()

    def _before_sdb_rises(self, frame: Frame3741) -> None:
        del frame
        with suppress(PowerLostError):  # then it is shut down already
            self._set_function(at.CONFIG, self._config(asleep=True))
            self._set_pulls_and_frequency()  # the datasheet asks for them before the rise
        self._function.forget_one(at.PULLS)  # which stands for the whole set-up
        self._page = None  # SDB's rise resets the I2C interface

    def _turn_to(self, page: int) -> None:
        self._write(LOCK, bytes([UNLOCKED]))
        self._write(COMMAND, bytes([page]))

    def _marker_value(self) -> int:
        return max(1, min(self._present_current(), self._frame.drive if self._frame else 1))

    def _knock(self) -> None:
        self._read(at.IDENTITY)

    def _write_reset(self) -> None:
        self._write(at.RESET, at.RESET_KEY)
