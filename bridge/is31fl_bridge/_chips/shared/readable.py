"""The base driver for chips whose function page can be read."""

from abc import abstractmethod
from contextlib import suppress
from functools import partial
from typing import ClassVar

from .driver import AnyFrame, Driver, Port
from .marker import REWRITE_EVERY, REWRITE_WITHOUT_MARKER, Marker, MarkerAge
from .settings import SettingsT
from .shadow import Shadow

_MARK_TRIES = 3  # A reset can make one attempt fail.


class PowerLostError(Exception):
    """The power marker is gone. The chip stays dark until the loss has been handled."""


class ReadableDriver(Driver[SettingsT]):
    """A paged driver that detects a power loss by reading a register back.

    The marker is a function register that is 0 only after a reset. It is written first, and is
    checked each time the function page is selected. A reset while that page is selected switches to
    page 0, so no later write can wake a chip that has lost its frame.
    """

    NOTICES_POWER_LOSS = True
    FUNCTION_PAGE: ClassVar[int]
    MARKER: ClassVar[int]

    def __init__(
        self,
        port: Port,
        settings: SettingsT,
        pages: dict[int, tuple[str, int]],
        *,
        power_check: bool,
    ) -> None:
        """Create the driver. `pages` maps each page's number to its name and size."""
        super().__init__(port, settings)
        self._shadows = {page: Shadow(size) for page, (_, size) in pages.items()}
        self._pages = {name: self._shadows[page] for page, (name, _) in pages.items()}
        self._selectors = {page: partial(self._select, page) for page in pages}
        self._marker = Marker(trusted=power_check, persistent=True)
        self.marker = self._marker if power_check else None
        self._marked = False
        self._page: int | None = None
        self._frame: AnyFrame | None = None

    def check(self) -> None:
        if not (self._marked and self._marker.trusted):
            self._ping()
            return
        page = self._page
        self._page = None
        with suppress(PowerLostError):
            self._select(self.FUNCTION_PAGE)
            if page is not None:
                self._select(page)  # The next change is most likely on this page.

    def take_alarm(self) -> float | None:
        self._marker.missed = None
        self.forget()
        self._set_marker()
        return 0 if self._marker.trusted else None

    def rewrite(self, now: float) -> float:
        if self._frame and now >= self._rewrite_due():
            self._rewritten_at = now
            self._forget_rewritable()
            self._show(self._frame)
        return self._rewrite_due()

    def reset(self) -> None:
        self._marked = False
        self._page = None
        self._select(self.FUNCTION_PAGE)
        self._write_reset()
        self.forget()

    @abstractmethod
    def _draw(self, frame: AnyFrame) -> None:
        """Write a frame to the chip's registers, entering or leaving shutdown only at the end."""

    @abstractmethod
    def _write_page_select(self, page: int) -> None:
        """Send the writes that select a page."""

    @abstractmethod
    def _marker_value(self) -> int:
        """Return the non-zero value to leave in the register that reveals a power loss."""

    @abstractmethod
    def _ping(self) -> None:
        """Make the cheapest transfer that changes nothing, to see that the chip answers."""

    @abstractmethod
    def _write_reset(self) -> None:
        """Reset the chip. The function page is already selected."""

    def _show(self, frame: AnyFrame) -> None:
        wakes = self._frame is not None and self._frame.asleep and not frame.asleep
        if wakes and not self._marker.trusted:  # The chip may have lost its frame unnoticed.
            self._forget_registers()
        self._frame = frame
        if self.alarmed:
            return
        with suppress(PowerLostError):
            if self._marker.trusted and not self._marked:
                self._set_marker()
            self._draw(frame)

    def _rewrite_due(self) -> float:
        """Return when the registers are next due to be written again."""
        interval = REWRITE_EVERY if self._marker.trusted else REWRITE_WITHOUT_MARKER
        return self._rewritten_at + interval

    def _forget_rewritable(self) -> None:
        """Mark as unknown the registers that `rewrite` should write again."""
        self._forget_registers()

    def _forget_registers(self) -> None:
        super()._forget_registers()
        self._page = None

    def _set_marker(self) -> None:
        """Write the register that reveals a power loss, and check that it reads back."""
        self._marked = False
        value = self._marker_value()
        for _ in range(_MARK_TRIES):
            self._page = None
            self._shadows[self.FUNCTION_PAGE].forget_one(self.MARKER)
            self._set_function(self.MARKER, value)
            if self._read(self.MARKER) == value:
                self._marked = True
                return
        self._on_marker_unreadable()

    def _on_marker_unreadable(self) -> None:
        """Give up detecting power losses, since the register that reveals them is unreadable."""
        self._marker.trusted = False

    def _check_after_failure(self) -> None:
        """Check for a power loss before a new set-up, as one may have caused a failed transfer."""
        if self._marked and self._marker.trusted:
            self.check()

    def _select(self, page: int) -> None:
        """Select a register page. Raise `PowerLostError` if the function page shows a reset."""
        if page == self._page:
            return
        self._write_page_select(page)
        self._page = page
        checks_marker = page == self.FUNCTION_PAGE and self._marked and self._marker.trusted
        if checks_marker and not self._read(self.MARKER):
            self._marked = False
            self._page = None
            self._marker.missed = MarkerAge()
            raise PowerLostError

    def _set(self, page: int, register: int, data: bytes) -> None:
        """Write the bytes that differ from those last written, selecting the page if needed."""
        self._update(self._shadows[page], register, data, self._selectors[page])

    def _set_function(self, register: int, *values: int) -> None:
        """Write consecutive registers of the function page, skipping those that are unchanged."""
        self._set(self.FUNCTION_PAGE, register, bytes(values))
