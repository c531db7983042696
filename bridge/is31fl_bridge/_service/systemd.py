"""Tell systemd that the bridge is ready and alive. Anywhere else, this does nothing."""

import math
import os
import socket
from contextlib import suppress


class Systemd:
    """A client of `sd_notify`. One datagram is not worth a dependency that needs a compiler."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = f"\0{address[1:]}" if address.startswith("@") else address
        microseconds = os.environ.get("WATCHDOG_USEC", "")
        self._interval = int(microseconds) / 3e6 if microseconds.isdecimal() else 0
        self.deadline = 0.0 if self._address and self._interval else math.inf

    def notify(self, state: str) -> None:
        """Send a state such as `READY=1` to systemd, if it is listening."""
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.sendto(state.encode(), socket.MSG_DONTWAIT, self._address)

    def feed_watchdog(self, now: float) -> None:
        """Tell systemd's watchdog that the bridge is alive, and set the next deadline."""
        self.deadline = now + self._interval
        self.notify("WATCHDOG=1")
