"""The page select behind a write lock. The lock also shows that the chip lost power."""

from collections.abc import Callable

from .driver import PowerLostError

_COMMAND, LOCK = 0xFD, 0xFE
UNLOCKED = 0xC5
_TRIALS = 3


class Pager:
    """Selects pages, and leaves the lock open between selects as a marker: a reset closes it."""

    def __init__(
        self,
        read: Callable[[int], int],
        write: Callable[[int, bytes], None],
        on_reset: Callable[[], None],
    ) -> None:
        self._on_reset = on_reset
        self._read = read
        self._write = write
        self._page: int | None = None
        self._marked = False
        self._trials_left = _TRIALS
        self._proven = False

    def forget(self) -> None:
        self._page = None
        self._marked = False

    def select(self, page: int) -> None:
        if page == self._page:
            return
        self.check()  # first, or the new marker would hide a reset
        self._write(LOCK, bytes([UNLOCKED]))
        self._write(_COMMAND, bytes([page]))
        self._page = page
        if self._trials_left:
            self._write(LOCK, bytes([UNLOCKED]))
            self._marked = True

    def check(self) -> bool:
        """Raise if the marker is gone, and say whether there was one to look at."""
        if not (self._proven and self._marked):
            return False
        if self._read(LOCK) != UNLOCKED:
            self._on_reset()
            raise PowerLostError("the chip lost power")
        return True

    @property
    def on_trial(self) -> bool:
        return not self._proven and self._trials_left > 0

    def prove(self) -> bool:
        """See whether the marker has outlived the traffic since the last select.

        No datasheet promises that it does. One that fails every trial is given up, so that
        it raises no false alarms.
        """
        self._proven = self._read(LOCK) == UNLOCKED == self._read(LOCK)
        if not self._proven:
            self._trials_left -= 1
        return self._proven
