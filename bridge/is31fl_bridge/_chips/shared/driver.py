"""The base classes of all chip drivers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import Any, ClassVar, Generic, NamedTuple

from ..._bus import NO_PINS, Bus, Pins
from ..._lights.render.plan import Frame
from ..._util.clock import SYSTEM_CLOCK, Clock
from ..._util.errors import BusError, Is31flError
from .marker import Marker
from .settings import SettingsT
from .shadow import Shadow

AnyFrame = Frame[Any, Any]

# No datasheet asks for more than 10 µs of silence on each side of SDB's rise.
_PIN_PAUSE = 0.0001
_TEST_PWM = 0x80
TEST_TRIES = 2  # A single failure may be just a bad transfer.


class Port(NamedTuple):
    """The bus, address and pins through which a driver reaches its chip."""

    bus: Bus
    address: int
    outputs: Collection[str]  # the outputs that have an LED
    pins: Pins = NO_PINS
    clock: Clock = SYSTEM_CLOCK


class CannotTestError(Is31flError):
    """The chip answers, but gives no usable result of a self-test."""


class Faults(NamedTuple):
    """The outputs that a self-test found open and shorted."""

    open: tuple[str, ...]
    short: tuple[str, ...]


class Interrupt(NamedTuple):
    """The interrupt flags that were read from a chip."""

    flags: tuple[str, ...] = ()  # `open` and `short` among them mean a fault
    finished_slots: tuple[int, ...] = ()


class Driver(ABC, Generic[SettingsT]):
    """The base driver, which shows a frame by writing the registers that differ from its shadow.

    After a failed transfer the shadow is discarded, and the next `show` sets the chip up again. The
    chip is reset only on request, so a chip that already shows the right frame does not blink.
    """

    NOTICES_POWER_LOSS: ClassVar[bool] = False  # whether the driver can have a `marker`

    def __init__(self, port: Port, settings: SettingsT) -> None:
        self._bus = port.bus
        self.address = port.address
        self._pins = port.pins
        self._clock = port.clock
        self.settings = settings
        self.marker: Marker | None = None
        # This is false if `port.outputs` lists every output that might have an LED.
        self.knows_wiring = True
        # The steps of the set-up, in order: identified, SDB raised, and first frame written.
        self.identified = False
        self.awake = False
        self.ready = False
        self._outputs = {name: settings.model.outputs[name] for name in port.outputs}
        self._pages: dict[str, Shadow] = {}
        self._epoch: object = None
        self._rewritten_at = 0.0

    def identify(self, frame: AnyFrame) -> None:
        """Reserve the chip's I2C address, and raise `BusError` if another device seems to be there.

        If the shutdown pin (SDB) is low, also make sure that the chip will wake up dark.
        """
        self.forget_device()
        self._bus.claim(self.address)
        if reset := self._pins.iicrst:
            for high in (True, False):
                reset.drive(high=high)
                self._clock.sleep(_PIN_PAUSE)
        self._identify()
        if self.sdb_is_low():
            self._before_sdb_rises(frame)
        self.identified = True

    @property
    def has_sdb(self) -> bool:
        """Return whether the bridge controls the chip's shutdown pin (SDB)."""
        return self._pins.sdb is not None

    def sdb_is_low(self) -> bool:
        """Return whether the SDB pin holds the chip in hardware shutdown."""
        return self._pins.sdb is not None and not self._pins.sdb.is_high()

    def raise_sdb(self) -> None:
        """Take the chip out of hardware shutdown, if it has an SDB pin."""
        if sdb := self._pins.sdb:
            self._clock.sleep(_PIN_PAUSE)
            sdb.drive(high=True)
            self._clock.sleep(_PIN_PAUSE)
        self.awake = True

    def lower_sdb(self) -> None:
        """Put the chip into hardware shutdown, if it has an SDB pin.

        Only `check` may be called after this, until the chip is identified again.
        """
        if sdb := self._pins.sdb:
            sdb.drive(high=False)
            self.forget_device()

    def connect(self, frame: AnyFrame) -> None:
        """Identify the chip and raise its shutdown pin, skipping any step that is already done."""
        if not self.identified:
            self.identify(frame)
        if not self.awake:
            self.raise_sdb()

    def show(self, frame: AnyFrame) -> None:
        """Show a frame, and set the chip up first if needed."""
        if not self.ready:
            self.connect(frame)
            self._rewritten_at = self._clock.monotonic()
        self._show(frame)
        self.ready = True

    @abstractmethod
    def check(self) -> None:
        """Check that the chip still answers, and set `alarmed` if it seems to have lost power."""

    @abstractmethod
    def rewrite(self, now: float) -> float:
        """Write the registers again if that is due, and return when it is next due.

        This repairs corrupted registers, and does not visibly change what a healthy chip shows.
        """

    @abstractmethod
    def reset(self) -> None:
        """Return the chip to its power-on state. It must be connected."""

    @property
    def alarmed(self) -> bool:
        """Return whether the chip seems to have lost power, and `take_alarm` has not run since."""
        return self.marker is not None and self.marker.missed is not None

    def take_alarm(self) -> float | None:
        """Clear `alarmed`, and return the seconds for which the power marker had lasted.

        The marker is a value left in the chip, which a power loss clears. Return None if it proves
        unreliable. This lights nothing, and the next `show` writes every register.
        """
        return None

    def forget(self) -> None:
        """Mark all registers as unknown, so that the next `show` sets the chip up again."""
        self.ready = False
        self._epoch = None
        self._forget_registers()

    def forget_device(self) -> None:
        """Mark the device and its registers as unknown, so that the next `show` identifies it."""
        self.identified = False
        self.awake = False
        self.forget()

    def registers(self) -> dict[str, list[int]]:
        """Return the values last written to the chip's registers, by the name of their page."""
        return {name: list(page.values) for name, page in self._pages.items()}

    def _forget_registers(self) -> None:
        """Have the next frame write every register, but leave a running breath as it is."""
        for page in self._pages.values():
            page.forget()

    @abstractmethod
    def _show(self, frame: AnyFrame) -> None:
        """Write a frame to a chip that is connected."""

    @abstractmethod
    def _before_sdb_rises(self, frame: AnyFrame) -> None:
        """Keep the chip from lighting up with its old registers when its shutdown pin rises."""

    def _identify(self) -> None:
        """Raise `BusError` if the device is not safe to write to. Most chips cannot be checked."""

    def _wrong_device_error(self, reason: str, guard_key: str) -> BusError:
        """Build the error for a device that does not seem to be the configured chip."""
        return BusError(
            f"0x{self.address:02X} on {self._bus.name} {reason}, so it is left alone: "
            f"check `bus` and `address`, or set `{guard_key}: false` if you are sure"
        )

    def _write(self, register: int, data: bytes) -> None:
        try:
            self._bus.write(self.address, register, data)
        except BusError:
            self.forget_device()
            raise

    def _read(self, register: int) -> int:
        try:
            return self._bus.read(self.address, register, 1)[0]
        except BusError:
            self.forget_device()
            raise

    def _update(
        self,
        page: Shadow,
        register: int,
        data: bytes,
        before_write: Callable[[], None] | None = None,
    ) -> bool:
        """Write the bytes that differ from those last written, and return whether any did.

        `before_write` is called before each transfer.
        """
        written = False
        for start, run in page.changes(register, data, self._longest_write()):
            if before_write:
                before_write()
            self._write(start, run)
            written = True
        return written

    def _longest_write(self) -> int:
        return self._bus.max_write


class DiagnosingDriver(Driver[SettingsT]):
    """The base driver for chips that can detect open and shorted LEDs."""

    @abstractmethod
    def self_test(self, frame: AnyFrame) -> Faults:
        """Find open and shorted outputs, and leave the chip showing `frame` as before.

        Raises `CannotTestError` if the chip's result is not plausible.
        """

    @abstractmethod
    def status(self) -> Interrupt:
        """Read the interrupt flags, which clears them and releases the interrupt pin (INTB)."""

    def _self_test_pwm(self, pwm: bytes) -> bytes:
        """Return the PWM with every dark output lit for the self-test.

        On a bus that writes one byte at a time the test is slow, so the lowest level is used.
        """
        raised = bytearray(pwm)
        level = 1 if self._bus.max_write == 1 else _TEST_PWM
        for place in self._outputs.values():
            raised[place] = raised[place] or level
        return bytes(raised)

    def _validate_faults(self, faults: Faults) -> Faults:
        """Return the faults, or raise `CannotTestError` if every LED is both open and shorted."""
        if set(faults.open) & set(faults.short) == self._outputs.keys() and self._outputs:
            raise CannotTestError("the chip reports every LED as both open and shorted")
        return faults
