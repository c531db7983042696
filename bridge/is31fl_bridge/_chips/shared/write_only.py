"""The base driver and the probe for chips that cannot be read."""

from ..._bus import Bus
from .driver import AnyFrame, Driver, Port
from .family import ProbeResult
from .settings import SettingsT
from .shadow import Shadow

SHUTDOWN = 0x00
LATCH = b"\0"
_REWRITE_EVERY = 10.0


def probe_by_empty_write(bus: Bus, address: int) -> ProbeResult:
    """Probe an address with an empty write.

    A write-only chip answers no other probe, and this one is harmless to other devices.
    """
    answers = bus.touch(address)
    return ProbeResult(answers=answers, fits=bool(answers))


class WriteOnlyDriver(Driver[SettingsT]):
    """A driver for a chip with one page of registers, of which the first is the shutdown."""

    def __init__(self, port: Port, settings: SettingsT, *, size: int, reset: int) -> None:
        super().__init__(port, settings)
        self._main = Shadow(size)
        self._pages["main"] = self._main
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
        """Mark as unknown the registers that can be written again with no visible effect."""
        del frame
        self._main.forget()

    def _before_sdb_rises(self, frame: AnyFrame) -> None:
        del frame
        self._set(SHUTDOWN, 0)

    def _set(self, register: int, *values: int) -> bool:
        """Write consecutive registers, skipping unchanged ones. Return whether any was written."""
        return self._update(self._main, register, bytes(values))
