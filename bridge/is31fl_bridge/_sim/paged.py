"""What the simulated matrix chips and the IS31FL3741 have in common."""

from abc import abstractmethod

from .._util.clock import Clock
from .._util.errors import BusError
from .chip import SimulatedChip, SimulatedPin, require


class PagedChip(SimulatedChip):
    """A chip with register pages behind a write lock, open and short detection, and an INTB pin."""

    _PAGE_NAMES: tuple[str, ...]  # The function page comes last.
    _pages: list[bytearray]
    faults_read: int | None = None  # If set, every fault register reads as this.
    refuses_fault_read = False
    tests_undriven_dots = False
    intb_stuck_low = False

    def __init__(self, model: str, clock: Clock) -> None:
        super().__init__(model, clock)
        self.intb = SimulatedPin(high=True, probe=self._intb_level)
        self._lost_page = False

    def power_cycle(self) -> None:
        self._page = 0
        self._lost_page = True  # until the next page select
        self._lock = 0
        self._mask = 0
        self._flags = 0
        self._detection_due: float | None = None  # while a detection is under way

    def registers(self) -> dict[str, list[int]]:
        return {name: list(page) for name, page in zip(self._PAGE_NAMES, self._pages, strict=True)}

    def write(self, register: int, data: bytes) -> None:
        self._catch_up()
        if register >= 0xF0:
            require(len(data) == 1, f"a burst at {register:02X}h")
            self._write_common(register, data[0])
        elif self._page == len(self._pages) - 1:
            for target, value in enumerate(data, register):
                self._write_function(target, value)
        else:
            self._write_dots(register, data)
        self.intb.is_high()  # This updates the pin.

    @abstractmethod
    def _write_common(self, register: int, value: int) -> None:
        """Write one of the registers from F0h up, which every page shares."""

    @abstractmethod
    def _write_function(self, register: int, value: int) -> None:
        """Write one register of the function page."""

    @abstractmethod
    def _write_dots(self, register: int, data: bytes) -> None:
        """Write to the selected page, which is one of those with a value for each LED."""

    @abstractmethod
    def _finish_detection(self) -> None:
        """Store which LEDs are open or shorted, and raise the matching interrupt flags."""

    def _read_status(self) -> int:
        """Return the interrupt flags and clear them, which releases INTB."""
        flags = self._flags
        self._flags = 0
        self.intb.is_high()  # This updates the pin.
        return flags

    def _read_fault(self, register: int) -> int:
        """Read a register of the selected page that holds results of open and short detection."""
        require(self._detection_due is None, "faults read before two scans had passed")
        if self.refuses_fault_read:
            raise BusError("no answer to a read of the faults")
        return self._pages[self._page][register] if self.faults_read is None else self.faults_read

    def _catch_up(self) -> None:
        """Finish the open and short detection if its time has passed."""
        if self._detection_due is not None and self._clock.monotonic() >= self._detection_due:
            self._detection_due = None
            self._finish_detection()

    def _intb_level(self) -> bool:
        self._catch_up()
        return not (self._flags or self.intb_stuck_low)
