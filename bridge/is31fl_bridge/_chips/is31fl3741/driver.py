"""The driver of the IS31FL3741 family."""

from contextlib import suppress
from functools import cache

from ..._lights.render.plan import Frame
from ..._util.errors import BusError
from ..shared.driver import TEST_TRIES, CannotTestError, DiagnosingDriver, Faults, Interrupt, Port
from ..shared.paging import unlock_and_select
from ..shared.readable import PowerLostError, ReadableDriver
from ..shared.surge import pwm_steps
from . import registers as reg
from .identity import has_chip_id
from .models import SW_LINES
from .settings import Settings3741

Frame3741 = Frame[int, None]

_TWO_SCANS = 2 * 0.000324 * 1.25  # at 29 kHz, with room for a slow oscillator


class Driver3741(ReadableDriver[Settings3741], DiagnosingDriver[Settings3741]):
    """The driver for two PWM pages, two scaling pages and a function page.

    The global current register is its power marker.
    """

    FUNCTION_PAGE = reg.FUNCTION_PAGE
    MARKER = reg.GCC

    def __init__(self, port: Port, settings: Settings3741) -> None:
        first = reg.FIRST_PAGE_DOTS
        second = settings.model.size - reg.FIRST_PAGE_DOTS
        names = ("pwm1", "pwm2", "scaling1", "scaling2", "function")
        sizes = (first, second, first, second, reg.FREQUENCY + 1)
        pages = dict(enumerate(zip(names, sizes, strict=True)))
        super().__init__(port, settings, pages, power_check=settings.power_check)
        wired = set(self._outputs.values())
        self._scaling = bytes(each * (n in wired) for n, each in enumerate(settings.scaling))
        self._function = self._shadows[reg.FUNCTION_PAGE]

    def status(self) -> Interrupt:
        bits = self._read(reg.STATUS)
        return Interrupt(tuple(flag for n, flag in enumerate(Faults._fields) if bits >> n & 1))

    def self_test(self, frame: Frame3741) -> Faults:
        for _ in range(TEST_TRIES):
            self.show(frame)
            if self.alarmed:
                return Faults((), ())  # The caller sees the alarm, and tests again.
            with suppress(PowerLostError):
                try:
                    return self._test(frame)
                except BusError:
                    # This raises if the chip is gone, and did not just refuse the read.
                    self.show(frame)
        if self.alarmed:
            return Faults((), ())
        raise CannotTestError("the chip refuses the read of its fault registers")

    def _test(self, frame: Frame3741) -> Faults:
        """Run the open and short detection once, at the lowest current.

        It is unknown whether a dot must be driven to be tested, so every dot is driven during the
        test.
        """
        # Single-byte writes would make the dip in current too long. On such a bus, dark dots are
        # raised to the lowest level before the dip.
        slow = self._bus.max_write == 1
        testing = frame._replace(pwm=self._self_test_pwm(frame.pwm), drive=1, asleep=False)
        before_and_after = testing._replace(drive=frame.drive) if slow else frame
        self._draw(before_and_after)
        self._draw(testing)
        self._detect(reg.FIND_OPEN)
        found_open = self._read_faults()
        self._detect(reg.FIND_SHORT)
        # Restore the light first, so it does not wait for the reads.
        self._set_dots(reg.PWM_PAGES, before_and_after.pwm)
        self._set_function(reg.GCC, before_and_after.drive)
        faults = Faults(found_open, self._read_faults())
        self._draw(frame)
        self.check()  # A reset would have cleared the result.
        return self._validate_faults(faults)

    def _detect(self, kind: int) -> None:
        """Run the open or the short detection, and wait for it to finish.

        A detection starts when its bits change from 00. Both kinds fill the same table.
        """
        for bits in (0, kind):
            self._set_function(reg.CONFIG, self._config(asleep=False) | bits)
        self._clock.sleep(_TWO_SCANS * 29_000 / self.settings.pwm_hertz)

    def _read_faults(self) -> tuple[str, ...]:
        """Return the wired outputs whose bit is set in the fault table.

        Registers are read one at a time, since the datasheet does not promise that reads
        auto-increment.
        """
        self._select(reg.FUNCTION_PAGE)
        model = self.settings.model
        read_once = cache(self._read)  # Eight dots share a register.
        found = []
        for name in sorted(self._outputs, key=model.order.__getitem__):
            sw, cs = divmod(model.order[name], model.columns)
            register = reg.FAULTS + reg.FAULT_ROW * sw + cs // 8
            if read_once(register) >> cs % 8 & 1:
                found.append(name)
        return tuple(found)

    def _draw(self, frame: Frame3741) -> None:
        needs_set_up = not self._function.knows(reg.PULLS)
        if not self.ready and self._has_stronger_settings(frame):
            self._set_function(reg.GCC, 1)
        # The current falls before any dot's PWM rises, and rises only after all else is written.
        if frame.drive < self._present_current():
            self._set_function(reg.GCC, frame.drive)
        old = b"".join(self._shadows[page].values for page in reg.PWM_PAGES)
        first = reg.FIRST_PAGE_DOTS * (self._page == reg.PWM_PAGES[1])
        for step in pwm_steps(frame.pwm, old, frame.load, first):
            self._set_dots(reg.PWM_PAGES, step)
        if needs_set_up:
            self._set_dots(reg.SCALING_PAGES, self._scaling)
            self._write(reg.INTERRUPT_MASK, reg.INTERRUPTS)
            self._set_pulls_and_frequency()
        self._set_function(reg.CONFIG, self._config(asleep=frame.asleep))
        self._set_function(reg.GCC, frame.drive)
        if self._page not in reg.PWM_PAGES:
            # Leave the function page, so selecting it again checks the marker.
            self._select(reg.PWM_PAGES[0])

    def _set_pulls_and_frequency(self) -> None:
        settings = self.settings
        self._set_function(reg.PULLS, settings.pull_down << 4 | settings.pull_up)
        if len(settings.model.frequencies) > 1:
            self._set_function(reg.FREQUENCY, settings.model.frequencies[settings.pwm_hertz])

    def _has_stronger_settings(self, frame: Frame3741) -> bool:
        """Return whether a chip found running would light `frame` with more current than intended.

        That is so if it scans fewer lines, or has higher scaling values, than the config asks.
        """
        if not any(frame.pwm):
            return False
        self._select(reg.FUNCTION_PAGE)
        if not (config := self._read(reg.CONFIG)) & reg.RUNNING:
            return False
        if SW_LINES - (config >> 4) < self.settings.scan_lines:
            return True
        for place, (level, scaling) in enumerate(zip(frame.pwm, self._scaling, strict=True)):
            if level and scaling < 0xFF:
                half, register = divmod(place, reg.FIRST_PAGE_DOTS)
                self._select(reg.SCALING_PAGES[half])
                if self._read(register) > scaling:
                    return True
        return False

    def _present_current(self) -> int:
        """Return the chip's global current, reading it from the chip if it is unknown.

        On a chip that is found lit, this register may be all that keeps the current within the
        limit.
        """
        if self._function.knows(reg.GCC):
            return self._function.values[reg.GCC]
        self._select(reg.FUNCTION_PAGE)
        return self._read(reg.GCC)

    def _set_dots(self, pages: tuple[int, int], values: bytes) -> None:
        """Write one byte for each LED, split over the two register pages that hold them."""
        halves = [
            (pages[0], values[: reg.FIRST_PAGE_DOTS]),
            (pages[1], values[reg.FIRST_PAGE_DOTS :]),
        ]
        if self._page == pages[1]:  # Starting on the selected page saves a page select.
            halves.reverse()
        for page, half in halves:
            self._set(page, 0, half)

    def _config(self, *, asleep: bool) -> int:
        """Return the value of the configuration register."""
        lines = SW_LINES - self.settings.scan_lines << 4
        return (
            lines | reg.HIGH_THRESHOLD * self.settings.high_threshold | reg.RUNNING * (not asleep)
        )

    def _identify(self) -> None:
        if self.settings.address_guard and not has_chip_id(self._bus, self.address):
            reason = f"lacks the ID of an {self.settings.model.name}"
            raise self._wrong_device_error(reason, "address_guard")
        self._check_after_failure()

    def _before_sdb_rises(self, frame: Frame3741) -> None:
        del frame
        with suppress(PowerLostError):  # A chip that has lost power is already shut down.
            self._set_function(reg.CONFIG, self._config(asleep=True))
            self._set_pulls_and_frequency()  # The datasheet asks for these before SDB rises.
        # An unknown PULLS makes `_draw` repeat the whole set-up.
        self._function.forget_one(reg.PULLS)
        self._page = None  # SDB's rise resets the I2C interface.

    def _write_page_select(self, page: int) -> None:
        unlock_and_select(self._write, page)

    def _marker_value(self) -> int:
        return max(1, min(self._present_current(), self._frame.drive if self._frame else 1))

    def _ping(self) -> None:
        self._read(reg.IDENTITY)

    def _write_reset(self) -> None:
        self._write(reg.RESET, reg.RESET_KEY)
