"""One session with the broker, from the login to the disconnect."""

import math
from collections import deque
from enum import Enum, auto
from typing import Any

from paho.mqtt.reasoncodes import ReasonCode

from ..._topics import DEFAULT_BIRTH, Topics
from ..._util.clock import Clock
from ..._util.rate_limit import RateLimit
from ..handlers.router import Router
from ..outbox import Message, Outbox
from .backlog import Backlog
from .broker_health import RETRY, BrokerHealth, Suspect
from .paho_client import PahoClient
from .retained_sync import RetainedSync
from .sender import Sender

_HOLD = 0.5  # seconds that states wait behind discovery, once the bridge has said `online`
_SUBSCRIBE_TIME = 3.0  # what Home Assistant needs to subscribe to the topics that it has discovered


class SessionPhase(Enum):
    """The state of a session. It goes through these in order."""

    READING_BACKLOG = auto()  # of retained messages, among which may be old commands
    ANNOUNCING = auto()  # taking commands, while discovery is brought up to date
    ANNOUNCED = auto()  # it has published every state, and then `online`


class Session:
    """Subscribes, clears what is out of date, publishes everything, and then says `online`."""

    def __init__(  # noqa: PLR0913
        self,
        client: PahoClient,
        topics: Topics,
        outbox: Outbox,
        broker: BrokerHealth,
        router: Router,
        *,
        clock: Clock,
    ) -> None:
        self.phase = SessionPhase.READING_BACKLOG
        self.client = client
        self.disconnect_reason = ""  # the broker's, in brackets, if it gave one
        self._topics = topics
        self._outbox = outbox
        self._broker = broker
        self._router = router
        self._clock = clock
        self._births = {topics.birth, DEFAULT_BIRTH} - {topics.status}
        self._queue: deque[Message] = deque()
        self._unanswered: dict[int, list[str]] = {}  # subscriptions, by packet id
        self._refused: dict[str, None] = {}
        self._backlog = Backlog(clock.monotonic())
        self._retains = client.capabilities.retain
        self._owes_online = False
        self._announcements = RateLimit(2.0, burst=3)
        self._states_again_at = math.inf
        self._retry_at = math.inf
        self._held_since = math.inf
        client.on_subscribe = self._on_subscribe
        client.on_disconnect = self._on_disconnect
        client.deliver_to(self._on_message)
        router.forget_retained()
        self._sender = Sender(client, topics, outbox, broker, clock)
        if self._retains:
            self._sender.publish_unchecked(topics.health, outbox.retained[topics.health])
        self._subscribe([*topics.commands(), topics.status, *sorted(self._births)])
        self._sync = RetainedSync(
            client, topics, outbox, broker, self._sender, subscribe=self._subscribe, clock=clock
        )

    @property
    def takes_commands(self) -> bool:
        """Return whether the broker has sent its retained messages, so that any command is new."""
        return self.phase is not SessionPhase.READING_BACKLOG

    def suspect(self, now: float) -> Suspect | None:
        """Return the message that may have made the broker hang up just now."""
        return self._sync.suspect() or self._sender.suspect(now)

    def step(self, now: float) -> float:
        """Retry refused topics and publish queued messages, as due. Return when to call again."""
        if not self.takes_commands and (due := self._read_backlog(now)):
            return due
        if now >= self._retry_at:
            self._retry(now)
        if self._outbox.all_wanted and now >= self._announcements.next_at:
            self._announcements.take(now)
            self.announce()
        due = self._sync.step(now)
        # States and answers follow the catalogue, but only the first `online` waits long for it.
        self._held_since = min(self._held_since, now) if self._sync.busy else math.inf
        if not self._sync.busy or (
            self.phase is SessionPhase.ANNOUNCED and now > self._held_since + _HOLD
        ):
            self._publish(now)
        else:
            due = min(due, now + _HOLD)
        if self._outbox.all_wanted:
            due = min(due, self._announcements.next_at)
        return min(due, self._retry_at, self._states_again_at)

    def announce(self) -> None:
        """Queue discovery, every retained state, and then `online`."""
        self._outbox.all_wanted = False
        self._owes_online = True
        self._sync.send_all()
        self._outbox.resend_all()

    def close(self) -> None:
        """Publish the queued messages and then `offline`, and disconnect."""
        if socket := self.client.socket():
            socket.settimeout(1)  # type: ignore[attr-defined]
            if self.takes_commands:
                self._owes_online = False
                self._sender.may_reorder = False
                self._publish(self._clock.monotonic())
            self._sender.publish_unchecked(self._topics.status, "offline")
            self.client.disconnect()

    def _read_backlog(self, now: float) -> float | None:
        """Return until when to wait for the broker's retained messages.

        Once that wait is over, move to `ANNOUNCING`, queue everything for publishing and return
        None.
        """
        sync = self._sync
        due = self._backlog.ends_at(
            has_info=sync.has_old_info(), has_devices=sync.has_old_devices()
        )
        if self._retains and not (self._unanswered or self._backlog.echo_requested):
            self._backlog.echo_requested = True
            self._subscribe([self._topics.health])
        if now < due and (self._retains or self._unanswered):
            return due
        if self._retains and self._backlog.flagged is None:
            self._retains = False
            self._broker.report_retain(works=False)
        sync.gets_echoes = self._retains
        self._broker.on_other_instance(sync.old_instance, now, live=False)
        self.phase = SessionPhase.ANNOUNCING
        self._retry_at = now + RETRY
        self.announce()
        return None

    def _retry(self, now: float) -> None:
        """Retry refused subscriptions and topics, since access rules can change at any time."""
        self._retry_at = now + RETRY
        self._broker.clear_expired(now)
        self._subscribe(list(self._refused))
        self._sender.try_again(now)
        if not self._retains:  # Whoever has subscribed since the last time gets these too.
            self._outbox.resend(self._topics.health)
            self._queue.append((self._topics.status, "online", True))
            self._subscribe([self._topics.health])

    def _publish(self, now: float) -> None:
        """Publish the outbox's messages, and `online` if it is due, until the socket is full."""
        if now >= self._states_again_at:
            self._states_again_at = math.inf
            self._outbox.resend_all()
            self._queue_online()
        if self._owes_online:
            self._owes_online = False
            self.phase = SessionPhase.ANNOUNCED
            self._queue_online()
            if not self._retains:
                self._states_again_at = now + _SUBSCRIBE_TIME
        # Send only while the socket takes it. In the outbox, a newer value can still replace one.
        queue = self._queue
        while queue or self._outbox.has_messages():
            if self.client.want_write() or not self.client.socket():
                return
            if not queue:
                queue += self._outbox.take()
            if self._sender.may_reorder and self._sender.must_wait(retain=queue[0][2]):
                return
            self._sender.publish(*queue.popleft())

    def _queue_online(self) -> None:
        self._queue += (*self._outbox.take(), (self._topics.status, "online", True))

    def _subscribe(self, topics: list[str]) -> None:
        self._unanswered |= self.client.follow(topics)

    def _on_subscribe(self, _c: Any, _d: Any, packet: int, reasons: list[Any], _p: Any) -> None:
        optional = {DEFAULT_BIRTH, self._topics.status} - {self._topics.birth}
        for topic, reason in zip(self._unanswered.pop(packet, ()), reasons, strict=False):
            self._refused.pop(topic, None)
            if reason.is_failure and topic not in optional:
                self._refused[topic] = None
        self._broker.report_subscriptions(list(self._refused))

    def _on_disconnect(self, _c: Any, _d: Any, flags: Any, reason: ReasonCode, _p: Any) -> None:
        if flags.is_disconnect_packet_from_server:
            self.disconnect_reason = f" ({reason})"

    def _on_message(self, raw_topic: bytes, payload: bytes, retained: bool) -> None:  # noqa: FBT001
        """Dispatch an incoming message by topic. Drop a command that may be an old one."""
        try:
            topic = raw_topic.decode()
        except UnicodeDecodeError:  # A lax broker has let it through.
            return
        if not self.takes_commands:
            self._backlog.on_message(self._clock.monotonic())
        if self._sync.follows(topic):
            live = bool(self._backlog.flagged) and not retained
            self._sync.on_message(topic, payload, self._clock.monotonic(), live=live)
        elif topic == self._topics.health:
            self._on_echo(flagged=retained)
        elif topic == self._topics.status or topic in self._births:
            if not retained and self.takes_commands:
                self._on_status(topic, payload.strip().lower())
        elif retained or self.takes_commands or self._backlog.flagged:
            self._router.receive(topic, payload, retained=retained)

    def _on_echo(self, *, flagged: bool) -> None:
        """Learn whether the broker retains, from the retain flag of our own `health` message."""
        self._backlog.on_echo(self._clock.monotonic(), flagged=flagged)
        if self.takes_commands and flagged and not self._retains:
            self._retains = True
            self._sync.gets_echoes = True
            self._broker.report_retain(works=True)

    def _on_status(self, topic: str, payload: bytes) -> None:
        """Republish as needed when Home Assistant starts, or our own status turns `offline`."""
        if topic != self._topics.status:
            self._outbox.all_wanted |= payload == b"online"
        elif payload == b"offline":  # A duplicate has left, or an old connection's will came late.
            if self._broker.duplicate_pause:
                self._broker.on_duplicate_left()
                self._outbox.all_wanted = True
            self._owes_online = True
