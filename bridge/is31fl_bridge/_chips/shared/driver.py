"""What all families' drivers have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from ..._bus import NO_PINS, Bus, Pins
from ..._lights.render.plan import Frame
from ..._util.clock import SYSTEM_CLOCK, Clock
from ..._util.errors import BusError, Is31flError
from .marker import Marker
from .settings import Settings
from .shadow import Shadow

SettingsT = TypeVar("SettingsT", bound=Settings)
AnyFrame = Frame[Any, Any]

# No datasheet asks for more than 10 µs of silence on each side of SDB's rise.
_PIN_PAUSE = 0.0001
_TEST_PWM = 0x80
TEST_TRIES = 2  # one failure is a bad transfer


class Port(NamedTuple):
    """How a driver reaches its chip."""

    bus: Bus
    address: int
    outputs: Collection[str]  # that have an LED
    pins: Pins = NO_PINS
    clock: Clock = SYSTEM_CLOCK


class CannotTestError(Is31flError):
    """The chip answers, but gives no usable result of a self-test."""


class Faults(NamedTuple):
    """The outputs that a self-test found open and shorted."""

    open: tuple[str, ...]
    short: tuple[str, ...]


class Interrupt(NamedTuple):
    """What a chip has to tell."""

    flags: tuple[str, ...] = ()  # `open` and `short` among them mean a fault
    finished_slots: tuple[int, ...] = ()


class Driver(ABC, Generic[SettingsT]):
    """Brings a chip to a frame, writing only what its shadow says is different.

    After a failed transfer nothing is trusted, and the next `show` sets the chip up again.
    The chip is reset only on request, so that a chip that is already right does not blink.
    """

    NOTICES_POWER_LOSS: ClassVar[bool] = False  # it has a `marker`

    def __init__(self, port: Port, settings: SettingsT) -> None:
        self._bus, self.address, outputs, self._pins, self._clock = port
        self.settings = settings
        self.marker: Marker | None = None
        self.knows_wiring = True  # false where its outputs are only all that might have an LED
        # The steps of setting a chip up.
        self.reached = self.awake = self.ready = False
        self._outputs = {name: settings.model.outputs[name] for name in outputs}
        self._pages: dict[str, Shadow] = {}
        self._epoch: object = None
        self._rewritten_at = 0.0

    def reach(self, frame: AnyFrame) -> None:
        """Make sure of the chip and, while its SDB is low, that it will wake up dark."""
        self.forget_device()
        self._bus.claim(self.address)
        if reset := self._pins.iicrst:
            for high in (True, False):
                reset.drive(high=high)
                self._clock.sleep(_PIN_PAUSE)
        self._identify()
        if self.sdb_is_low():
            self._before_sdb_rises(frame)
        self.reached = True

    @property
    def has_sdb(self) -> bool:
        return self._pins.sdb is not None

    def sdb_is_low(self) -> bool:
        return self._pins.sdb is not None and not self._pins.sdb.is_high()

    def raise_sdb(self) -> None:
        if sdb := self._pins.sdb:
            self._clock.sleep(_PIN_PAUSE)
            sdb.drive(high=True)
            self._clock.sleep(_PIN_PAUSE)
        self.awake = True

    def lower_sdb(self) -> None:
        """Only `check` may follow, until the chip is reached again."""
        if sdb := self._pins.sdb:
            sdb.drive(high=False)
            self.forget_device()

    def connect(self, frame: AnyFrame) -> None:
        if not self.reached:
            self.reach(frame)
        if not self.awake:
            self.raise_sdb()

    def show(self, frame: AnyFrame) -> None:
        if not self.ready:
            self.connect(frame)
            self._rewritten_at = self._clock.monotonic()
        self._show(frame)
        self.ready = True

    @abstractmethod
    def check(self) -> None:
        """Make sure that the chip is still there, and look at its marker."""

    @abstractmethod
    def rewrite(self, now: float) -> float:
        """When that is due, write registers again unseen. Say when it is next due."""

    @abstractmethod
    def reset(self) -> None:
        """Put the chip as it is at power-on. It must be connected."""

    @property
    def alarmed(self) -> bool:
        return self.marker is not None and self.marker.missed is not None

    def take_alarm(self) -> float | None:
        """The age at which the marker went; None if it turns out to be of no use.

        Nothing is lit here, and the next `show` writes everything.
        """
        return None

    def forget(self) -> None:
        """The registers are unknown."""
        self.ready = False
        self._epoch = None
        self._forget_registers()

    def forget_device(self) -> None:
        """The device at this address is unknown too, so the next `show` identifies it."""
        self.reached = self.awake = False
        self.forget()

    def registers(self) -> dict[str, list[int]]:
        return {name: list(page.values) for name, page in self._pages.items()}

    def _forget_registers(self) -> None:
        """Have the next frame write every register, but leave a running breath as it is."""
        for page in self._pages.values():
            page.forget()

    @abstractmethod
    def _show(self, frame: AnyFrame) -> None: ...

    @abstractmethod
    def _before_sdb_rises(self, frame: AnyFrame) -> None:
        """Keep the chip from waking up with whatever it still holds."""

    def _identify(self) -> None:  # most chips cannot be identified
        """Make sure that writing to this address does no harm."""

    def _left_alone(self, why: str, guard_key: str) -> BusError:
        return BusError(
            f"0x{self.address:02X} on {self._bus.name} {why}, so it is left alone: "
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
        self, page: Shadow, register: int, data: bytes, before: Callable[[], None] | None = None
    ) -> bool:
        """Write what differs, and say whether anything did."""
        written = False
        for start, run in page.changes(register, data, self._longest_write()):
            if before:
                before()
            self._write(start, run)
            written = True
        return written

    def _longest_write(self) -> int:
        return self._bus.max_write


class DiagnosingDriver(Driver[SettingsT]):
    """For a chip that can test its LEDs."""

    @abstractmethod
    def self_test(self, frame: AnyFrame) -> Faults:
        """Find open and shorted outputs, and leave the chip showing `frame` as before.

        Raises `CannotTestError` where the chip's answer cannot be believed.
        """

    def status(self) -> Interrupt:
        """Read the interrupt flags, which clears them and lets INTB go."""
        return Interrupt()

    def _all_driven(self, pwm: bytes) -> bytes:
        """With every dark output lit for a test, and barely where the test is slow."""
        raised, level = bytearray(pwm), 1 if self._bus.max_write == 1 else _TEST_PWM
        for place in self._outputs.values():
            raised[place] = raised[place] or level
        return bytes(raised)

    def _believable(self, faults: Faults) -> Faults:
        if set(faults.open) & set(faults.short) == self._outputs.keys() and self._outputs:
            raise CannotTestError("the chip reports every LED as both open and shorted")
        return faults
