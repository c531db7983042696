"""The order in which to set up chips that share a clock (SYNC) or shutdown (SDB) wire."""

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
        """Return whether the chips that supply this chip's clock, if any, are running.

        The result is False if one is offline, and None while one is still being set up.
        """
        if any(master.is_offline() for master in self.masters):
            return False
        return all(master.is_set_up() for master in self.masters) or None

    def waits_for_sharers(self, now: float) -> bool:
        """Return whether the shared shutdown pin (SDB) must stay low for another chip's sake.

        Raising it would light whatever old frame that chip still holds. The wait has a timeout.
        """
        ready = all(each.is_offline() or each.is_identified() for each in self.sdb_sharers)
        return not ready and self._may_still_wait(now)

    def waits_for_slaves(self, now: float) -> bool:
        """Return whether to wait, up to a timeout, for chips that use this one's clock.

        The first call makes their workers check them. Whatever reset a master may have reset its
        slaves too, and they must be set up first.
        """
        if not self._slaves_asked:
            self._slaves_asked = True
            for slave in self.slaves:
                slave.awaited = True
                slave.wake()
        return any(slave.awaited for slave in self.slaves) and self._may_still_wait(now)

    def restart_timeout(self) -> None:
        """Reset the timeout that `waits_for_sharers` and `waits_for_slaves` share."""
        self._waits_since = math.inf

    def end_set_up(self) -> None:
        """Reset the timeout, and make the next `waits_for_slaves` have the slaves checked again."""
        self.restart_timeout()
        self._slaves_asked = False

    def _may_still_wait(self, now: float) -> bool:
        self._waits_since = min(self._waits_since, now)
        return now < self._waits_since + _LONGEST_WAIT
