"""All that is said on one connection to the broker, from the login to its end."""

import math
import time
from collections import deque
from typing import Any

from paho.mqtt.reasoncodes import ReasonCode

from ..._config import Config
from ..._util.rate_limit import RateLimit
from ..commands.router import COMMAND_TOPICS, Router
from ..outbox import Message, Outbox
from .backlog import Backlog
from .broker_health import RETRY, BrokerHealth
from .paho_client import PahoClient
from .retained_sync import RetainedSync
from .sender import Sender

# Home Assistant keeps its birth message here by default, whatever its discovery prefix is.
_USUAL_BIRTH = "homeassistant/status"
_HOLD = 0.5
_SUBSCRIBING = 3.0  # what Home Assistant needs to subscribe to the topics that it has discovered


class Session:
    """Subscribes, clears what is out of date, publishes everything, and then says `online`."""

    def __init__(
        self, link: PahoClient, config: Config, outbox: Outbox, broker: BrokerHealth, router: Router
    ) -> None:
        self.link = link
        self.goodbye = ""  # the broker's reason, if it gave one
        self._outbox = outbox
        self._broker = broker
        self._router = router
        self._status, self._health = f"{config.base}/status", f"{config.base}/health"
        birth = f"{config.mqtt.discovery_prefix}/status"
        self._births = {birth, _USUAL_BIRTH} - {self._status}
        self._optional = {_USUAL_BIRTH, self._status} - {birth}
        self._queue: deque[Message] = deque()
        self._unanswered: dict[int, list[str]] = {}
        self._refused: dict[str, None] = {}
        self._owes_online = self._echo_asked = self._flags_retained = False
        self._repeats = RateLimit(2.0, burst=3)
        self._states_again_at = self._retry_at = self._held_since = math.inf
        self._was_online = False
        self._backlog: Backlog | None = Backlog(time.monotonic())
        self._retains = link.terms.retain
        link.on_subscribe = self._on_subscribe
        link.deliver_to(self._hear)
        link.on_disconnect = self._on_disconnect
        router.forget_retained()
        self._sender = Sender(link, config.base, outbox, broker)
        if self._retains:
            self._sender.publish_blindly(self._health, outbox.retained[self._health])
        commands = [f"{config.base}/{each}" for each in COMMAND_TOPICS]
        self._subscribe([*commands, self._status, *sorted(self._births)])
        self._announcer = RetainedSync(
            link, config.base, outbox, broker, self._sender, self._subscribe
        )

    @property
    def takes_commands(self) -> bool:
        return self._backlog is None

    def suspect(self, now: float) -> tuple[str, str, int] | None:
        return self._announcer.suspect() or self._sender.suspect(now)

    def turn(self, now: float) -> float:
        """Do what is due, publish what waits, and say when to be called again."""
        if self._backlog and (due := self._read_backlog(self._backlog, now)):
            return due
        if now >= self._retry_at:
            self._retry(now)
        if self._outbox.all_wanted and now >= self._repeats.next_at:
            self._repeats.take(now)
            self.announce()
        due = self._announcer.turn(now)
        # States and answers follow the catalogue, but only the first `online` waits long for it.
        self._held_since = min(self._held_since, now) if self._announcer.busy else math.inf
        if self._held_since == math.inf or (self._was_online and now > self._held_since + _HOLD):
            self._publish(now)
        else:
            due = min(due, now + _HOLD)
        if self._outbox.all_wanted:
            due = min(due, self._repeats.next_at)
        return min(due, self._retry_at, self._states_again_at)

    def announce(self) -> None:
        self._outbox.all_wanted, self._owes_online = False, True
        self._announcer.send_all()
        self._outbox.resend_all()

    def close(self) -> None:
        if connection := self.link.socket():
            connection.settimeout(1)  # type: ignore[attr-defined]
            if self.takes_commands:
                self._owes_online = self._sender.may_reorder = False
                self._publish(time.monotonic())
            self._sender.publish_blindly(self._status, "offline")
            self.link.disconnect()

    def _read_backlog(self, backlog: Backlog, now: float) -> float | None:
        announcer = self._announcer
        due = backlog.ends_at(
            has_info=announcer.has_old_info(), has_devices=announcer.has_old_devices()
        )
        if self._retains and not (self._unanswered or self._echo_asked):
            self._echo_asked = True
            self._subscribe([self._health])
        if now < due and (self._retains or self._unanswered):
            return due
        if self._retains and backlog.flagged is None:
            self._retains = False
            self._broker.retains(works=False)
        announcer.hears_back = self._retains
        self._broker.found_instance(announcer.old_instance, now, live=False)
        self._backlog, self._retry_at = None, now + RETRY
        self.announce()
        return None

    def _retry(self, now: float) -> None:
        """The owner may have mended the broker's rules, which takes no new connection."""
        self._retry_at = now + RETRY
        self._broker.watch(now)
        self._subscribe(list(self._refused))
        self._sender.try_again(now)
        if not self._retains:  # so that whoever has come since learns of it
            self._outbox.resend(self._health)
            self._queue.append((self._status, "online", True))
            self._subscribe([self._health])

    def _publish(self, now: float) -> None:
        if now >= self._states_again_at:
            self._states_again_at = math.inf
            self._outbox.resend_all()
            self._queue += (*self._outbox.take(), (self._status, "online", True))
        if self._owes_online:
            self._owes_online, self._was_online = False, True
            self._queue += (*self._outbox.take(), (self._status, "online", True))
            if not self._retains:
                self._states_again_at = now + _SUBSCRIBING
        # Only while the socket takes it. What waits in the outbox is still being replaced.
        link, queue, sender = self.link, self._queue, self._sender
        while not link.want_write() and link.socket():
            if not queue:
                queue += self._outbox.take()
                if not queue:
                    return
            if sender.may_reorder and sender.must_wait(retain=queue[0][2]):
                return
            sender.publish(*queue.popleft())

    def _subscribe(self, topics: list[str]) -> None:
        self._unanswered |= self.link.follow(topics)

    def _on_subscribe(
        self, _link: Any, _data: Any, packet: int, reasons: list[Any], _: Any
    ) -> None:
        for topic, reason in zip(self._unanswered.pop(packet, ()), reasons, strict=False):
            self._refused.pop(topic, None)
            if reason.is_failure and topic not in self._optional:
                self._refused[topic] = None
        self._broker.subscriptions_refused(list(self._refused))

    def _on_disconnect(
        self, _link: Any, _data: Any, flags: Any, reason: ReasonCode, _: Any
    ) -> None:
        if flags.is_disconnect_packet_from_server:
            self.goodbye = f" ({reason})"

    def _hear(self, raw_topic: bytes, payload: bytes, retained: bool) -> None:  # noqa: FBT001
        try:
            topic = raw_topic.decode()
        except UnicodeDecodeError:  # a lax broker let it through
            return
        if self._backlog:
            self._backlog.heard(time.monotonic())
        if self._announcer.follows(topic):
            live = self._flags_retained and not retained
            self._announcer.hear(topic, payload, time.monotonic(), live=live)
        elif topic == self._health:
            self._on_echo(flagged=retained)
        elif topic == self._status or topic in self._births:
            if not retained and self.takes_commands:
                self._on_status(topic, payload.strip().lower())
        elif retained or self._backlog is None or self._flags_retained:
            self._router.receive(topic, payload, retained=retained)

    def _on_echo(self, *, flagged: bool) -> None:
        self._flags_retained |= flagged
        if self._backlog:
            self._backlog.returned(time.monotonic(), flagged=flagged)
        elif flagged and not self._retains:
            self._retains = self._announcer.hears_back = True
            self._broker.retains(works=True)

    def _on_status(self, topic: str, payload: bytes) -> None:
        if topic != self._status:
            self._outbox.all_wanted |= payload == b"online"
        elif payload == b"offline":  # a twin has left, or an old connection's will came late
            if self._broker.twin_pause:
                self._broker.twin_left()
                self._outbox.all_wanted = True
            self._owes_online = True
