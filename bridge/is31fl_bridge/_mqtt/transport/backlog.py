"""Waits out what a broker hands a new subscriber: retained messages, flagged or not."""

import math

_PATIENCE = 3.0
_WAIT_FOR_INFO, _WAIT_FOR_DEVICES, _QUIET_AFTER_LAST = 0.05, 0.5, 1.0


class Backlog:
    """Decides when the broker has sent all retained messages, which no packet says.

    A retained message of our own is subscribed to last. The time of its echo shows how late this
    broker is, and its retain flag shows whether old messages can be told from new ones.
    """

    def __init__(self, now: float) -> None:
        self.flagged: bool | None = None  # None until it is back
        self._gives_up = now + _PATIENCE
        self._returned = self._last_heard = math.inf

    def heard(self, now: float) -> None:
        self._last_heard = now

    def returned(self, now: float, *, flagged: bool) -> None:
        if self.flagged is None or flagged:
            self.flagged, self._returned, self._gives_up = flagged, now, now + _PATIENCE

    def ends_at(self, *, has_info: bool, has_devices: bool) -> float:
        if self.flagged is None:
            return self._gives_up
        if not self.flagged:  # an old command looks like a new one, so they must have stopped
            return min(self._gives_up, self._last_heard + _QUIET_AFTER_LAST)
        if not has_info:
            return self._returned + _WAIT_FOR_INFO
        return self._returned + (0 if has_devices else _WAIT_FOR_DEVICES)
