"""Page selection on chips with a write lock, which also serves as their power marker."""

from collections.abc import Callable

from ..._util.clock import Clock
from .marker import Marker, MarkerAge

COMMAND = 0xFD
LOCK = 0xFE
UNLOCKED = 0xC5


def unlock_and_select(write: Callable[[int, bytes], None], page: int) -> None:
    """Open the write lock and select a register page, which closes the lock again."""
    write(LOCK, bytes([UNLOCKED]))
    write(COMMAND, bytes([page]))


class Pager:
    """A page selector that leaves the write lock open as a marker, since a reset closes it.

    A page select closes the lock too, which would hide a reset at that instant. But a power cut
    lasts longer than a message, so one of the select's own messages then fails, and the chip is set
    up again.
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
        """Mark the selected page as unknown."""
        self._page = None

    def forget_marker(self) -> None:
        """Mark both the selected page and the state of the lock as unknown."""
        self._page = None
        self._marked_at = None

    def select(self, page: int) -> None:
        """Select a register page unless it is already selected. Call this before each write.

        The calls are counted, since a chip may close its write lock after some number of writes.
        """
        if page != self._page:
            self._write_page_select(page)
        self._writes += 1

    def check(self) -> bool:
        """Read the write lock, and record a possible power loss if it has closed.

        Return False, and read nothing, if the lock was not left open or is not trusted to stay
        open.
        """
        if self._marked_at is None or not self._marker.trusted:
            return False
        age = MarkerAge(self._clock.monotonic() - self._marked_at, self._writes)
        if self._read(LOCK) == UNLOCKED:
            self._marker.record_intact(age)
        else:
            self._marker.missed = age
            self.forget_marker()
        return True

    def renew_if_fading(self) -> None:
        """Open the write lock again if this chip is about to close it by itself.

        Call this only right after `check`, or it would hide a reset.
        """
        now = self._clock.monotonic()
        if self._marked_at is not None and self._marker.needs_renewal(now - self._marked_at, now):
            self._set_marker()

    def _write_page_select(self, page: int) -> None:
        """Select a register page, and leave the write lock open again to reveal a later reset."""
        self.check()  # This comes first, or the new marker would hide a reset.
        self.forget_marker()
        unlock_and_select(self._write, page)
        self._page = page
        if self._marker.trusted and not self._seen_closed:
            # A lock that never reads as closed cannot show a reset.
            self._seen_closed = self._read(LOCK) != UNLOCKED
            self._marker.trusted = self._seen_closed
        if self._marker.trusted:
            self._set_marker()

    def _set_marker(self) -> None:
        """Open the write lock, so that finding it closed later reveals a reset."""
        self._write(LOCK, bytes([UNLOCKED]))
        self._marked_at = self._clock.monotonic()
        self._writes = 0
