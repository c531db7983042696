"""What the chips whose function page can be read have in common."""

from abc import abstractmethod
from contextlib import suppress
from functools import partial
from typing import ClassVar

from .driver import AnyFrame, Driver, Port, SettingsT
from .marker import REWRITE_BLIND, REWRITE_EVERY, Marker, Wear
from .shadow import Shadow

_MARK_TRIES = 3  # a reset can spoil one


class PowerLostError(Exception):
    """The marker is gone. The chip is dark, and stays so until the loss has been weighed."""


class ReadableDriver(Driver[SettingsT]):
    """Its marker is a function register that is never 0, but after a reset.

    The marker is written first, and every visit to the function page begins with a look at it.
    A reset during a visit selects page 0, so nothing wakes a chip that has lost its frame.
    """

    NOTICES_POWER_LOSS = True
    FUNCTION_PAGE: ClassVar[int]
    MARKER: ClassVar[int]

    def __init__(
        self, port: Port, settings: SettingsT, pages: dict[int, tuple[str, int]], *, checks: bool
    ) -> None:
        """`pages` has each page's name and size."""
        super().__init__(port, settings)
        self._shadows = {page: Shadow(size) for page, (_, size) in pages.items()}
        self._pages = {name: self._shadows[page] for page, (name, _) in pages.items()}
        self._selectors = {page: partial(self._select, page) for page in pages}
        self._marker = Marker(trusted=checks, lasts=True)
        self.marker = self._marker if checks else None
        self._marked = False
        self._page: int | None = None
        self._frame: AnyFrame | None = None

    def check(self) -> None:
        if not (self._marked and self._marker.trusted):
            self._knock()
            return
        page, self._page = self._page, None
        with suppress(PowerLostError):
            self._select(self.FUNCTION_PAGE)
            if page is not None:
                self._select(page)  # where the next change most likely is

    def take_alarm(self) -> float | None:
        self._marker.missed = None
        self.forget()
        self._mark()
        return 0 if self._marker.trusted else None

    def rewrite(self, now: float) -> float:
        if self._frame and now >= self._rewrite_due():
            self._rewritten_at = now
            self._forget_rewritable()
            self._show(self._frame)
        return self._rewrite_due()

    def reset(self) -> None:
        self._marked, self._page = False, None
        self._select(self.FUNCTION_PAGE)
        self._write_reset()
        self.forget()

    @abstractmethod
    def _draw(self, frame: AnyFrame) -> None:
        """Bring the chip to a frame, and wake it last."""

    @abstractmethod
    def _turn_to(self, page: int) -> None: ...

    @abstractmethod
    def _marker_value(self) -> int: ...

    @abstractmethod
    def _knock(self) -> None:
        """The cheapest transfer that changes nothing."""

    @abstractmethod
    def _write_reset(self) -> None:
        """The function page is selected."""

    def _show(self, frame: AnyFrame) -> None:
        wakes = self._frame is not None and self._frame.asleep and not frame.asleep
        if wakes and not self._marker.trusted:  # it may have lost its frame unnoticed
            self._forget_registers()
        self._frame = frame
        if self.alarmed:
            return
        with suppress(PowerLostError):
            if self._marker.trusted and not self._marked:
                self._mark()
            self._draw(frame)

    def _rewrite_due(self) -> float:
        return self._rewritten_at + (REWRITE_EVERY if self._marker.trusted else REWRITE_BLIND)

    def _forget_rewritable(self) -> None:
        """Forget the registers that the periodic rewrite covers."""
        self._forget_registers()

    def _forget_registers(self) -> None:
        super()._forget_registers()
        self._page = None

    def _mark(self) -> None:
        self._marked = False
        value = self._marker_value()
        for _ in range(_MARK_TRIES):
            self._page = None
            self._shadows[self.FUNCTION_PAGE].forget_one(self.MARKER)
            self._set(self.FUNCTION_PAGE, self.MARKER, bytes([value]))
            if self._read(self.MARKER) == value:
                self._marked = True
                return
        self._cannot_mark()

    def _cannot_mark(self) -> None:
        self._marker.trusted = False

    def _look_after_failure(self) -> None:
        """The failure that led to a new set-up may have been a brown-out."""
        if self._marked and self._marker.trusted:
            self.check()

    def _select(self, page: int) -> None:
        if page == self._page:
            return
        self._turn_to(page)
        self._page = page
        looks = page == self.FUNCTION_PAGE and self._marked and self._marker.trusted
        if looks and not self._read(self.MARKER):
            self._marked, self._page, self._marker.missed = False, None, Wear()
            raise PowerLostError

    def _set(self, page: int, register: int, data: bytes) -> None:
        self._update(self._shadows[page], register, data, self._selectors[page])
