"""The page select behind a write lock. The lock also shows that the chip lost power."""

from collections.abc import Callable

from ..._util.clock import Clock
from .marker import Marker, Wear

COMMAND, LOCK = 0xFD, 0xFE
UNLOCKED = 0xC5


class Pager:
    """Selects pages, and leaves the lock open between selects as a marker: a reset closes it.

    A select closes it too, which hides a reset in that instant. But a power cut outlasts a
    message, so one of the select's own then fails, and the chip is set up again.
    """

    def __init__(
        self,
        marker: Marker,
        read: Callable[[int], int],
        write: Callable[[int, bytes], None],
        clock: Clock,
    ) -> None:
        self._marker = marker
        self._read = read
        self._write = write
        self._clock = clock
        self._page: int | None = None
        self._marked_at: float | None = None
        self._writes = 0
        self._seen_closed = False

    def forget_page(self) -> None:
        self._page = None

    def forget_marker(self) -> None:
        self._page = self._marked_at = None

    def select(self, page: int) -> None:
        """Call this before each write."""
        if page != self._page:
            self._turn_to(page)
        self._writes += 1

    def check(self) -> bool:
        """Note whether the marker is gone, and say whether there was one to look at."""
        if self._marked_at is None or not self._marker.trusted:
            return False
        wear = Wear(self._clock.monotonic() - self._marked_at, self._writes)
        if self._read(LOCK) == UNLOCKED:
            self._marker.seen(wear)
        else:
            self._marker.missed = wear
            self.forget_marker()
        return True

    def renew_if_fading(self) -> None:
        """Only right after `check`, or it would hide a reset."""
        now = self._clock.monotonic()
        if self._marked_at is not None and self._marker.needs_renewal(now - self._marked_at, now):
            self._mark()

    def _turn_to(self, page: int) -> None:
        self.check()  # first, or the new marker would hide a reset
        self.forget_marker()
        self._write(LOCK, bytes([UNLOCKED]))
        self._write(COMMAND, bytes([page]))
        self._page = page
        if self._marker.trusted and not self._seen_closed:
            self._marker.trusted = self._seen_closed = self._read(LOCK) != UNLOCKED
        if self._marker.trusted:
            self._mark()

    def _mark(self) -> None:
        self._write(LOCK, bytes([UNLOCKED]))
        self._marked_at, self._writes = self._clock.monotonic(), 0
