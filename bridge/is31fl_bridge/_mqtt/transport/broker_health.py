"""What has been found out about the broker, and the problems that follow from it."""

import logging
import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from ..._config import Config
from ..._util.problems import ProblemCode, Problems, abbreviate_list
from ..outbox import LARGEST_PACKET, Outbox
from .paho_client import Capabilities

_log = logging.getLogger(__name__)

# A topic's class is the level below the base, such as `light`, or else this.
DISCOVERY = "discovery"
RETRY = 10.0
_RETRY_AFTER_HANG_UP = 600.0
_SURELY_FITS = 2048
_STABLE_AFTER = 60.0  # seconds with no loss
_LOSSES = 4
_DUPLICATE_PAUSES = (4.0, 60.0)
_DUPLICATE_GONE = 90.0
_CODES = (
    ProblemCode.PUBLISH_REFUSED,
    ProblemCode.SUBSCRIPTION_REFUSED,
    ProblemCode.PACKET_TOO_LARGE,
    ProblemCode.RETAIN_UNAVAILABLE,
    ProblemCode.DUPLICATE_ID,
    ProblemCode.CONNECTION_UNSTABLE,
)
_WITHOUT_RETAIN = (
    "whoever subscribes later finds no state, alert or discovery, and nothing that leaves the "
    "config is cleared"
)


class Suspect(NamedTuple):
    """A message that was sent just before the broker hung up, and may be the cause."""

    topic_class: str
    topic: str
    size: int


class BrokerHealth:
    """Tracks the broker's size limit and the topics that it refuses, across connections.

    A broker of MQTT 3.1.1 announces no limits, so they are inferred from its disconnects. Refusals
    are kept by *topic class*: the level below the base, such as `light`, or `discovery`.
    """

    def __init__(
        self,
        config: Config,
        outbox: Outbox,
        problems: Problems,
        on_limit_change: Callable[[], None],
    ) -> None:
        self.refused: dict[str, tuple[str, str]] = {}  # a topic and the reason, by topic class
        self.too_large: dict[str, int] = {}
        self.discovery_waits_until = 0.0
        self.duplicate_pause = 0.0
        self._config = config
        self._outbox = outbox
        self._problems = problems
        self._on_limit_change = on_limit_change
        self._announced_limit = LARGEST_PACKET
        self._learnt_limit = LARGEST_PACKET
        self._largest_accepted = _SURELY_FITS
        self._suspect_losses = 0
        self._was_down = False
        self._before_loss: tuple[int, float] | None = None  # the limit, and discovery's wait
        self._losses: deque[float] = deque(maxlen=_LOSSES)
        self._connected_at = -math.inf
        self._duplicate_until = -math.inf
        self._first_instance: str | None = None
        problems.clear(*_CODES)

    def on_connected(self, capabilities: Capabilities, now: float) -> None:
        """Adopt a new connection's size limit and retain support, and clear earlier refusals."""
        self._announced_limit = capabilities.packet_limit
        self._connected_at = now
        self._before_loss = None
        self.too_large.clear()
        if now >= self.discovery_waits_until:
            self.refused.clear()
        self._problems.clear(ProblemCode.SUBSCRIPTION_REFUSED)
        self.report_retain(works=capabilities.retain, announced=True)
        self._apply_limit()
        self._report_refusals()

    def report_retain(self, *, works: bool, announced: bool = False) -> None:
        """Report or clear the problem that the broker does not retain messages.

        `announced` means that the broker said so at login, as opposed to the bridge finding out.
        """
        what = "retains no messages"
        fix = "turn that on (Mosquitto: `retain_available true`)"
        if not announced:
            what = "does not hand back what is retained"
            fix = f"let this user read and write {self._config.base}/#, and retain there"
        message = f"the broker {what}. The lights work, but {_WITHOUT_RETAIN}: {fix}"
        self._problems.report(ProblemCode.RETAIN_UNAVAILABLE, None if works else message)

    def report_subscriptions(self, topics: list[str]) -> None:
        """Report the refused subscriptions as a problem, or clear it if there are none."""
        message = (
            f"the broker refused the subscription to {abbreviate_list(topics)}: let this user "
            f"read and write {self._config.base}/# and {self._config.mqtt.discovery_prefix}/#"
        )
        self._problems.report(
            ProblemCode.SUBSCRIPTION_REFUSED, message if topics else None, logging.ERROR
        )

    def on_accepted(self, topic_class: str, size: int = 0) -> bool:
        """Record that the broker accepted a message of `size` bytes on a class of topics.

        Return whether it had been refusing that class, which is a topic level such as `light`.
        """
        self._largest_accepted = max(self._largest_accepted, size)
        if was_refused := self.refused.pop(topic_class, None) is not None:
            self._report_refusals()
        return was_refused

    def on_refused(self, topic_class: str, topic: str, reason: str) -> None:
        """Record and report that the broker refuses a class of topics, such as all `light` ones."""
        self.refused[topic_class] = (topic, reason)
        if topic_class == DISCOVERY and self._learnt_limit < LARGEST_PACKET:
            self._learn_limit(LARGEST_PACKET)  # Then its size was not the cause.
        self._report_refusals()

    def may_be_too_large(self, size: int) -> bool:
        """Return whether the broker might refuse a packet this large, having accepted none."""
        return size > self._largest_accepted and DISCOVERY not in self.refused

    def on_size_refused(self, size: int) -> None:
        """Lower the assumed maximum packet size to just below a size that the broker refused."""
        _log.info("the broker takes no packet of %d bytes", size)
        self._learn_limit(min(self._learnt_limit, size - 1))

    def note_size(self, topic: str, size: int | None) -> None:
        """Report a topic's packet as too large for the broker. A size of None clears that."""
        if size:
            self.too_large.setdefault(topic, size)
        else:
            self.too_large.pop(topic, None)
        self._report_refusals()

    def on_lost(self, now: float, reason: str, suspect: Suspect | None) -> None:
        """Record a lost connection. `suspect` is the message sent just before, if it may be why.

        After two such losses in a row, lower the size limit or pause discovery. Frequent losses
        with no such cause are reported as an unstable connection.
        """
        self._losses.append(now)
        if now > self._connected_at + _STABLE_AFTER and self.too_large:
            self._learnt_limit = LARGEST_PACKET  # The broker may be back with a higher limit.
        self._suspect_losses = self._suspect_losses + 1 if suspect else 0
        if suspect and self._suspect_losses >= 2:
            topic_class, topic, size = suspect
            self._before_loss = (self._learnt_limit, self.discovery_waits_until)
            if self.may_be_too_large(size):
                self.on_size_refused(size)
            elif topic_class == DISCOVERY:
                self.discovery_waits_until = now + _RETRY_AFTER_HANG_UP
                self.on_refused(topic_class, topic, "it hangs up; reload to try again")
            self._suspect_losses = 0
            self._losses.clear()
        if (
            len(self._losses) == _LOSSES
            and now < self._losses[0] + _STABLE_AFTER
            and not self.duplicate_pause
        ):
            self._problems.report(
                ProblemCode.CONNECTION_UNSTABLE,
                f"the connection to the broker keeps breaking{reason}: see the broker's log, check "
                "the network, and that no other client has the same mqtt.client_id",
            )

    def on_unreachable(self) -> None:
        """Undo the size limit or discovery pause that was inferred from the last disconnect.

        The broker cannot be reached, so it went down and did not object to a message.
        """
        if self._before_loss:
            (limit, self.discovery_waits_until) = self._before_loss
            self._before_loss = None
            self._learn_limit(limit)
        self._suspect_losses = 0
        self._was_down = True
        self._losses.clear()

    def on_other_instance(self, instance: str, now: float, *, live: bool) -> None:
        """Report a second bridge with our id, given the `instance` of an `info` that is not ours.

        `live` means that the `info` was just published. A retained one may be from before a
        restart.
        """
        was_down = self._was_down
        self._was_down = False
        if (self._first_instance is None or was_down) and not live:
            self._first_instance = instance  # It is an earlier run's, from the broker's disk.
        elif instance and instance != self._first_instance:
            shortest, longest = _DUPLICATE_PAUSES
            self.duplicate_pause = min(longest, max(shortest, 2 * self.duplicate_pause))
            self._duplicate_until = math.inf if live else now + _DUPLICATE_GONE
            self._problems.report(
                ProblemCode.DUPLICATE_ID,
                f"another bridge with the id {self._config.id} is on this broker, and each "
                "undoes the other's work: give one of them another id",
                logging.ERROR,
            )

    def on_duplicate_left(self) -> None:
        """Clear the problem of a second bridge with the same id, and the reconnect delay for it."""
        self.duplicate_pause = 0.0
        self._problems.clear(ProblemCode.DUPLICATE_ID)

    def clear_expired(self, now: float) -> None:
        """Clear the problems of a duplicate id and an unstable connection, once they are over."""
        if self.duplicate_pause and now >= self._duplicate_until:
            self.on_duplicate_left()
        if now >= self._connected_at + _STABLE_AFTER:
            self._problems.clear(ProblemCode.CONNECTION_UNSTABLE)

    def _learn_limit(self, limit: int) -> None:
        self._learnt_limit = limit
        self._apply_limit()

    def _apply_limit(self) -> None:
        """Give the outbox the present packet limits, and have discovery rebuilt if they changed."""
        # The true limit lies anywhere below one that is learnt, so discovery aims at half of it.
        outbox = self._outbox
        announced = self._announced_limit
        learnt = self._learnt_limit
        part_limit = min(announced, learnt if learnt == LARGEST_PACKET else learnt // 2)
        limits = (min(announced, learnt), part_limit)
        if limits != (outbox.packet_limit, outbox.part_limit):
            outbox.packet_limit, outbox.part_limit = limits
            self._on_limit_change()

    def _report_refusals(self) -> None:
        """Update the problems of refused topics and of payloads that are too large."""
        config = self._config
        lines = []
        for topic_class, (topic, reason) in self.refused.items():
            what = topic
            tree = config.base
            if topic_class == DISCOVERY:
                what = "Home Assistant's discovery"
                tree = config.mqtt.discovery_prefix
            lines.append(
                f"the broker refuses {what} ({reason}): let this user read and write {tree}/#"
            )
        self._problems.report(ProblemCode.PUBLISH_REFUSED, "\n".join(lines) or None, logging.ERROR)
        largest = max(self.too_large.values(), default=0)
        message = (
            f"{abbreviate_list(list(self.too_large))} cannot be published, being larger than the "
            "broker takes: raise its limit (Mosquitto: `max_packet_size`) to "
            f"{2 * largest} or more"
        )
        self._problems.report(
            ProblemCode.PACKET_TOO_LARGE, message if largest else None, logging.ERROR
        )
