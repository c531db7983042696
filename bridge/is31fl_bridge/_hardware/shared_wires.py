"""The order in which chips that share a SYNC or an SDB wire are set up."""

import math
from collections.abc import Callable
from typing import Protocol

_LONGEST_WAIT = 2.0


class Peer(Protocol):
    """What a chip needs to know of the worker of a chip that it shares a wire with."""

    awaited: bool
    wake: Callable[[], None]

    def is_offline(self) -> bool:
        """Return whether the chip has failed so often in a row that it counts as offline."""

    def is_identified(self) -> bool:
        """Return whether the chip has answered, and holds nothing that would light if it woke."""

    def is_set_up(self) -> bool:
        """Return whether the chip has been configured and shows a frame."""


class SharedWires:
    """The chips that one chip shares a wire with, and how long it has waited for them."""

    def __init__(self) -> None:
        self.masters: list[Peer] = []
        self.slaves: list[Peer] = []
        self.sdb_sharers: list[Peer] = []
        self._waits_since = math.inf
        self._slaves_asked = False

    def has_clock(self) -> bool | None:
        """Return whether the chip's sync masters run, or None while one is being set up."""
        if any(master.is_offline() for master in self.masters):
            return False
        return all(master.is_set_up() for master in self.masters) or None

    def waits_for_sharers(self, now: float) -> bool:
        """Return whether SDB must stay low, since raising it would light another's old frame."""
        ready = all(each.is_offline() or each.is_identified() for each in self.sdb_sharers)
        return not ready and self._may_still_wait(now)

    def waits_for_slaves(self, now: float) -> bool:
        """Have the chip's slaves checked, and return whether one is still being set up.

        Whatever reset a master may have reset its slaves too, and they must be set up first.
        """
        if not self._slaves_asked:
            self._slaves_asked = True
            for slave in self.slaves:
                slave.awaited = True
                slave.wake()
        return any(slave.awaited for slave in self.slaves) and self._may_still_wait(now)

    def restart_timeout(self) -> None:
        """Give the next wait its full time."""
        self._waits_since = math.inf

    def end_set_up(self) -> None:
        """Forget this attempt at setting the chip up, so that the next asks the slaves again."""
        self.restart_timeout()
        self._slaves_asked = False

    def _may_still_wait(self, now: float) -> bool:
        self._waits_since = min(self._waits_since, now)
        return now < self._waits_since + _LONGEST_WAIT
