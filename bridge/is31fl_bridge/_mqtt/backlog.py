"""Waits out what a broker hands a new subscriber: retained messages, marked or not."""

import math

_PATIENCE = 3.0
_SETTLE, _FOR_LISTED, _QUIET = 0.05, 0.5, 1.0


class Backlog:
    """No packet says that the last of them has come.

    So a retained message of our own is subscribed to last. When it returns shows how late this
    broker is, and how it returns shows whether old messages are marked.
    """

    def __init__(self, now: float) -> None:
        self.marked: bool | None = None  # None until it is back
        self._gives_up = now + _PATIENCE
        self._returned = self._last_heard = math.inf

    def heard(self, now: float) -> None:
        self._last_heard = now

    def returned(self, now: float, *, marked: bool) -> None:
        if self.marked is None or marked:
            self.marked, self._returned, self._gives_up = marked, now, now + _PATIENCE

    def ends_at(self, *, has_info: bool, has_devices: bool) -> float:
        if self.marked is None:
            return self._gives_up
        if not self.marked:  # an old command looks like a new one, so they must have stopped
            return min(self._gives_up, self._last_heard + _QUIET)
        return self._returned + (_SETTLE if not has_info else 0 if has_devices else _FOR_LISTED)
