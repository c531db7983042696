"""What the chips that cannot be read have in common."""

from ..._bus import Bus
from .driver import AnyFrame, Driver, Port, SettingsT
from .family import Sighting
from .shadow import Shadow

SHUTDOWN = 0x00
LATCH = b"\0"
_REWRITE_EVERY = 10.0


def knock(bus: Bus, address: int) -> Sighting:
    """An empty write: all that such a chip answers, and harmless to anything else."""
    answers = bus.touch(address)
    return Sighting(answers, fits=bool(answers))


class WriteOnlyDriver(Driver[SettingsT]):
    """One page of registers, the first of which shuts the chip down."""

    def __init__(self, port: Port, settings: SettingsT, *, size: int, reset: int) -> None:
        super().__init__(port, settings)
        self._main = self._pages["main"] = Shadow(size)
        self._reset_register = reset
        self._frame: AnyFrame | None = None

    def show(self, frame: AnyFrame) -> None:
        self._frame = frame
        super().show(frame)

    def check(self) -> None:
        self._write(SHUTDOWN, bytes(self._main.values[:1]))

    def rewrite(self, now: float) -> float:
        if self._frame and now >= self._rewritten_at + _REWRITE_EVERY:
            self._rewritten_at = now
            self._forget_rewritable(self._frame)
            self._show(self._frame)
        return self._rewritten_at + _REWRITE_EVERY

    def reset(self) -> None:
        self._write(self._reset_register, LATCH)
        self.forget()

    def _forget_rewritable(self, frame: AnyFrame) -> None:
        """Forget the registers that can be written again unseen."""
        del frame
        self._main.forget()

    def _before_sdb_rises(self, frame: AnyFrame) -> None:
        del frame
        self._set(SHUTDOWN, 0)

    def _set(self, register: int, *values: int) -> bool:
        return self._update(self._main, register, bytes(values))
