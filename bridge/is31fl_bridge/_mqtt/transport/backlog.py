"""Wait out the retained messages that a broker hands to a new subscriber."""

import math

_TIMEOUT = 3.0
_WAIT_FOR_INFO = 0.05
_WAIT_FOR_DEVICES = 0.5
_QUIET_AFTER_LAST = 1.0


class Backlog:
    """Decides when the broker has sent all retained messages, which no packet says.

    A retained message of our own is subscribed to last. The time of its echo shows how late this
    broker is, and its retain flag shows whether old messages can be told from new ones.
    """

    def __init__(self, now: float) -> None:
        self.echo_requested = False
        self.flagged: bool | None = None  # whether the echo had the retain flag; None until it came
        self._timeout_at = now + _TIMEOUT
        self._echoed_at = math.inf
        self._last_message = math.inf

    def on_message(self, now: float) -> None:
        """Record the time of an incoming message, to tell later when the broker has gone quiet."""
        self._last_message = now

    def on_echo(self, now: float, *, flagged: bool) -> None:
        """Record that our own retained message has come back, with the retain flag or without."""
        if self.flagged is None or flagged:
            self.flagged = flagged
            self._echoed_at = now
            self._timeout_at = now + _TIMEOUT

    def ends_at(self, *, has_info: bool, has_devices: bool) -> float:
        """Return when to assume that the broker has sent all of its retained messages.

        That is later while the old `info`, or a discovery payload that it lists, has yet to arrive.
        """
        if self.flagged is None:
            return self._timeout_at
        if not self.flagged:  # An old command looks like a new one, so wait until all is quiet.
            return min(self._timeout_at, self._last_message + _QUIET_AFTER_LAST)
        if not has_info:
            return self._echoed_at + _WAIT_FOR_INFO
        return self._echoed_at + (0 if has_devices else _WAIT_FOR_DEVICES)
