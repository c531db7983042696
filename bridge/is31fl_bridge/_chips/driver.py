"""What the three families' drivers have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from .._bus import NO_PINS, Bus, Pins
from .._clock import SYSTEM_CLOCK, Clock
from .._errors import BusError
from .frame import Frame
from .settings import Settings
from .shadow import Shadow

# The 3196A wants 10 µs of silence on each side of SDB's rise; no datasheet asks for more.
_PIN_PAUSE = 0.0001


class Driver(ABC):
    """Brings a chip to a frame, writing only what its shadow says is different.

    After a failed transfer nothing is trusted, and the next `show` sets the chip up again.
    The chip is never reset, so that a chip that is already right does not blink.
    """

    def __init__(  # noqa: PLR0913, PLR0917
        self,
        bus: Bus,
        address: int,
        settings: Settings,
        outputs: Iterable[str],
        pins: Pins = NO_PINS,
        clock: Clock = SYSTEM_CLOCK,
    ) -> None:
        self.address = address
        self.settings = settings
        self.ready = False
        self._outputs = {name: settings.model.outputs[name] for name in outputs}
        self._bus = bus
        self._pins = pins
        self._clock = clock
        self._pages: dict[str, Shadow] = {}
        self._epoch: object = None

    def show(self, frame: Frame) -> None:
        if not self.ready:
            self._set_up(frame)
        self._show(frame)
        self.ready = True

    def rewrite(self, frame: Frame, *, resting: bool) -> None:
        """Write every register again, unseen, in case the chip has lost them.

        `resting` says that the breathing engine could start again now without being noticed.
        """
        del resting
        for page in self._pages.values():
            page.forget()
        self.show(frame)

    @abstractmethod
    def check(self) -> None:
        """Make sure that the chip is still there."""

    def forget(self) -> None:
        self.ready = False
        self._epoch = None
        for page in self._pages.values():
            page.forget()

    def registers(self) -> dict[str, list[int]]:
        return {name: list(page.values) for name, page in self._pages.items()}

    @abstractmethod
    def _show(self, frame: Frame) -> None: ...

    @abstractmethod
    def _before_sdb_rises(self, frame: Frame) -> None:
        """Keep the chip from waking up with whatever it still holds."""

    def _identify(self) -> None:  # noqa: B027  # most chips cannot be identified
        """Make sure that writing to this address does no harm."""

    def _set_up(self, frame: Frame) -> None:
        self.forget()
        self._bus.claim(self.address)
        if reset := self._pins.iicrst:
            for high in (True, False):
                reset.drive(high=high)
                self._clock.sleep(_PIN_PAUSE)
        self._identify()
        if sdb := self._pins.sdb:
            if not sdb.is_high():
                self._before_sdb_rises(frame)
            self._clock.sleep(_PIN_PAUSE)
            sdb.drive(high=True)
            self._clock.sleep(_PIN_PAUSE)

    def _write(self, register: int, data: bytes) -> None:
        try:
            self._bus.write(self.address, register, data)
        except BusError:
            self.forget()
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
