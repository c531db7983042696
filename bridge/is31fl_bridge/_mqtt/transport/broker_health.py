"""What has been found out about the broker, and what its owner must be told of it."""

import logging
import math
from collections import deque
from collections.abc import Callable

from ..._config import Config
from ..._util.problems import Problems, abbreviate_list
from ..outbox import LARGEST_PACKET, Outbox
from .paho_client import Capabilities

_log = logging.getLogger(__name__)

DISCOVERY = "discovery"
RETRY = 10.0
_RETRY_AFTER_HANG_UP = 600.0
_SURELY_FITS = 2048
_CALM = 60.0  # with no loss for so long, the connection counts as sound
_LOSSES = 4
_TWIN_PAUSES, _TWIN_CALM = (4.0, 60.0), 90.0
_CODES = (
    *("publish_refused", "subscription_refused", "packet_too_large", "retain_unavailable"),
    *("duplicate_id", "connection_unstable"),
)
_WITHOUT_RETAIN = (
    "whoever subscribes later finds no state, alert or discovery, and nothing that leaves the "
    "config is cleared"
)


class BrokerHealth:
    """Outlives a connection. A broker of MQTT 3.1.1 says nothing, so its limits are learnt."""

    def __init__(
        self, config: Config, outbox: Outbox, problems: Problems, refit: Callable[[], None]
    ) -> None:
        self.refused: dict[str, tuple[str, str]] = {}  # a topic and the reason, by kind of topic
        self.too_large: dict[str, int] = {}
        self.discovery_waits_until = 0.0
        self.twin_pause = 0.0
        self._config = config
        self._outbox = outbox
        self._problems = problems
        self._refit = refit
        self._announced_limit = self._learnt_limit = LARGEST_PACKET
        self._largest_taken = _SURELY_FITS
        self._suspicions, self._was_down = 0, False
        self._before_loss: tuple[int, float] | None = None  # the limit, and discovery's wait
        self._losses: deque[float] = deque(maxlen=_LOSSES)
        self._connected_at = self._twin_until = -math.inf
        self._first_instance: str | None = None
        problems.clear(*_CODES)

    def connected(self, terms: Capabilities, now: float) -> None:
        self._announced_limit, self._connected_at = terms.packet_limit, now
        self._before_loss = None
        self.too_large.clear()
        if now >= self.discovery_waits_until:
            self.refused.clear()
        self._problems.clear("subscription_refused")
        self.retains(works=terms.retain, announced=True)
        self._apply_limit()
        self._report_refusals()

    def retains(self, *, works: bool, announced: bool = False) -> None:
        what, fix = "retains no messages", "turn that on (Mosquitto: `retain_available true`)"
        if not announced:
            what = "does not hand back what is retained"
            fix = f"let this user read and write {self._config.base}/#, and retain there"
        message = f"the broker {what}. The lights work, but {_WITHOUT_RETAIN}: {fix}"
        self._problems.report("retain_unavailable", None if works else message)

    def subscriptions_refused(self, topics: list[str]) -> None:
        message = (
            f"the broker refused the subscription to {abbreviate_list(topics)}: let this user read and "
            f"write {self._config.base}/# and {self._config.mqtt.discovery_prefix}/#"
        )
        self._problems.report("subscription_refused", message if topics else None, logging.ERROR)

    def took(self, kind: str, size: int = 0) -> bool:
        """Says whether that kind of topic was refused until now."""
        self._largest_taken = max(self._largest_taken, size)
        if was_refused := self.refused.pop(kind, None) is not None:
            self._report_refusals()
        return was_refused

    def refuses(self, kind: str, topic: str, reason: str) -> None:
        self.refused[kind] = (topic, reason)
        if kind == DISCOVERY and self._learnt_limit < LARGEST_PACKET:
            self._learn_limit(LARGEST_PACKET)  # so it was not the size
        self._report_refusals()

    def may_be_too_large(self, size: int) -> bool:
        return size > self._largest_taken and DISCOVERY not in self.refused

    def refuses_size(self, size: int) -> None:
        _log.info("the broker takes no packet of %d bytes", size)
        self._learn_limit(min(self._learnt_limit, size - 1))

    def note_size(self, topic: str, size: int | None) -> None:
        """A payload that is too large to be sent; with None, one that fits."""
        if size:
            self.too_large.setdefault(topic, size)
        else:
            self.too_large.pop(topic, None)
        self._report_refusals()

    def lost(self, now: float, reason: str, suspect: tuple[str, str, int] | None) -> None:
        """`suspect` is the kind, topic and size of what had just been sent."""
        self._losses.append(now)
        if now > self._connected_at + _CALM and self.too_large:
            self._learnt_limit = LARGEST_PACKET  # the broker may be back with a higher one
        self._suspicions = self._suspicions + 1 if suspect else 0
        if suspect and self._suspicions >= 2:
            kind, topic, size = suspect
            self._before_loss = (self._learnt_limit, self.discovery_waits_until)
            if self.may_be_too_large(size):
                self.refuses_size(size)
            elif kind == DISCOVERY:
                self.discovery_waits_until = now + _RETRY_AFTER_HANG_UP
                self.refuses(kind, topic, "it hangs up; reload to try again")
            self._suspicions = 0
            self._losses.clear()
        if len(self._losses) == _LOSSES and now < self._losses[0] + _CALM and not self.twin_pause:
            self._problems.report(
                "connection_unstable",
                f"the connection to the broker keeps breaking{reason}: see the broker's log, check "
                "the network, and that no other client has the same mqtt.client_id",
            )

    def unreachable(self) -> None:
        """A broker that was down has thrown nobody off, so what that seemed to teach is undone."""
        if self._before_loss:
            (limit, self.discovery_waits_until), self._before_loss = self._before_loss, None
            self._learn_limit(limit)
        self._suspicions, self._was_down = 0, True
        self._losses.clear()

    def found_instance(self, instance: str, now: float, *, live: bool) -> None:
        """Note the id in another run's `info` (empty if there is none), and report a twin."""
        was_down, self._was_down = self._was_down, False
        if (self._first_instance is None or was_down) and not live:
            self._first_instance = instance  # an earlier run's, which the broker had on its disk
        elif instance and instance != self._first_instance:
            shortest, longest = _TWIN_PAUSES
            self.twin_pause = min(longest, max(shortest, 2 * self.twin_pause))
            self._twin_until = math.inf if live else now + _TWIN_CALM
            self._problems.report(
                "duplicate_id",
                f"another bridge with the id {self._config.id} is on this broker, and each "
                "undoes the other's work: give one of them another id",
                logging.ERROR,
            )

    def twin_left(self) -> None:
        self.twin_pause = 0.0
        self._problems.clear("duplicate_id")

    def watch(self, now: float) -> None:
        """While connected."""
        if self.twin_pause and now >= self._twin_until:
            self.twin_left()
        if now >= self._connected_at + _CALM:
            self._problems.clear("connection_unstable")

    def _learn_limit(self, limit: int) -> None:
        self._learnt_limit = limit
        self._apply_limit()

    def _apply_limit(self) -> None:
        # The true limit lies anywhere below one that is learnt, so discovery aims at half of it.
        outbox, announced, learnt = self._outbox, self._announced_limit, self._learnt_limit
        part_limit = min(announced, learnt if learnt == LARGEST_PACKET else learnt // 2)
        limits = (min(announced, learnt), part_limit)
        if limits != (outbox.packet_limit, outbox.part_limit):
            outbox.packet_limit, outbox.part_limit = limits
            self._refit()

    def _report_refusals(self) -> None:
        config, lines = self._config, []
        for kind, (topic, reason) in self.refused.items():
            what, tree = topic, config.base
            if kind == DISCOVERY:
                what, tree = "Home Assistant's discovery", config.mqtt.discovery_prefix
            lines.append(
                f"the broker refuses {what} ({reason}): let this user read and write {tree}/#"
            )
        self._problems.report("publish_refused", "\n".join(lines) or None, logging.ERROR)
        largest = max(self.too_large.values(), default=0)
        message = (
            f"{abbreviate_list(list(self.too_large))} cannot be published, being larger than the broker "
            f"takes: raise its limit (Mosquitto: `max_packet_size`) to {2 * largest} or more"
        )
        self._problems.report("packet_too_large", message if largest else None, logging.ERROR)
