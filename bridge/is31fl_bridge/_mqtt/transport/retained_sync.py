"""Bring the broker's retained copy of the catalogue, which is discovery and `info`, up to date."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from paho.mqtt.reasoncodes import ReasonCode

from ..._topics import Topics
from ..._util.clock import Clock
from ..discovery.cleanup import MIGRATE, instance_of, listed_devices, parse_json, removals
from ..outbox import Outbox, packet_size
from ..state.info import INSTANCE
from .broker_health import DISCOVERY, RETRY, BrokerHealth, Suspect
from .paho_client import TOO_LARGE, PahoClient
from .sender import Sender

_OLD_COPY_WITHIN = 30.0
_UNLOAD_TIME = 1.0  # for Home Assistant, before entities come back on another topic
_ASK_AGAIN = 0.5
_GIVE_UP = 2.5
_SLOWEST_LINK = 50_000  # bytes a second


class _Sent(NamedTuple):
    """A payload that has been sent, and whose confirmation is awaited until `due`."""

    topic: str
    payload: str
    due: float
    asked_again: bool = False


class RetainedSync:
    """Keeps the broker's retained discovery and `info` payloads, the *catalogue*, up to date.

    It sends one payload at a time, so that a refusal, a silence or a hang-up has one possible
    cause. MQTT 5 acknowledges a publish. Otherwise the proof is that the broker hands the payload
    back.
    """

    def __init__(  # noqa: PLR0913
        self,
        client: PahoClient,
        topics: Topics,
        outbox: Outbox,
        broker: BrokerHealth,
        sender: Sender,
        *,
        subscribe: Callable[[list[str]], object],
        clock: Clock,
    ) -> None:
        self.gets_echoes = True
        self.busy = False  # with something that the states should wait for
        self.old_instance = ""
        self._client = client
        self._topics = topics
        self._clock = clock
        self._outbox = outbox
        self._broker = broker
        self._sender = sender
        self._subscribe = subscribe
        self._followed: set[str] = set()
        self._awaited: dict[str, float] = {}  # until when an old copy may still come
        self._listed: set[str] = set()
        self._our_hashes: set[int] = set()
        self._held: dict[str, str] = {}  # what the broker is known to hold
        self._forced: set[str] = set()  # to be sent even if the broker has them
        self._planned_from: dict[str, str] | None = None
        self._steps: deque[tuple[str, str]] = deque()
        self._sent: _Sent | None = None
        self._retrying = False
        self._sends_unconfirmed = False
        self._pause_until = -math.inf
        self._retry_at = math.inf
        self._follow(outbox.catalogue)

    def follows(self, topic: str) -> bool:
        """Return whether this is a discovery or `info` topic that has been subscribed to."""
        return topic in self._followed

    def has_old_info(self) -> bool:
        """Return whether the broker's retained `info` has arrived."""
        return self._topics.info not in self._awaited

    def has_old_devices(self) -> bool:
        """Return whether every discovery payload that the old `info` lists has arrived."""
        return self._listed.isdisjoint(self._awaited)

    def suspect(self) -> Suspect | None:
        """Return the message that the broker has yet to confirm, as a likely cause of a hang-up."""
        sent = self._sent
        return sent and Suspect(
            self._topic_class(sent.topic), sent.topic, packet_size(sent.topic, sent.payload)
        )

    def send_all(self) -> None:
        """Have every discovery and `info` payload sent, even those that the broker already has."""
        self._forced = set(self._outbox.catalogue)
        self._planned_from = None
        self.busy = True

    def on_message(self, topic: str, message: bytes, now: float, *, live: bool) -> None:
        """Handle an incoming message on a discovery or `info` topic.

        It may confirm our own publish, clear the topic, be retained from before this connection, or
        come from a second bridge with our id. `live` means that it is known to be newly published.
        """
        payload = message.decode(errors="replace")
        sent = self._sent
        if sent and sent[:2] == (topic, payload):
            if not self._client.capabilities.reports_refusals:
                self._on_accepted(sent)
        elif not payload:
            if topic in self._outbox.catalogue:
                # Home Assistant clears a whole device's topic for each disabled entity that goes.
                self._held.pop(topic, None)
                self._retry_at = now + _UNLOAD_TIME
        elif hash(payload) in self._our_hashes:
            return
        elif not live and now < self._awaited.pop(topic, -math.inf):
            self._take_old_copy(topic, payload)
        elif topic == self._topics.info and INSTANCE not in payload:
            self._broker.on_other_instance(instance_of(parse_json(payload)), now, live=True)

    def step(self, now: float) -> float:
        """Publish the next discovery or `info` payloads the broker lacks. Return when to repeat."""
        if self._planned_from is not self._outbox.catalogue:
            self.busy = True
            self._plan(now)
        elif now >= self._retry_at and not self._steps:
            self._plan(now, retrying=True)
        elif not (self._steps or self._sent):
            self.busy = False
            return self._retry_at
        if self._sent and now >= self._sent.due:
            self._on_timeout(self._sent, now)
        while self._steps and not self._sent and now >= self._pause_until and self._can_send():
            self._send(*self._steps.popleft(), now)
        self.busy &= bool(
            self._steps or self._sent or self._planned_from is not self._outbox.catalogue
        )
        if self._sent:
            return self._sent.due
        return max(now + 0.01, self._pause_until) if self._steps or self.busy else self._retry_at

    def _can_send(self) -> bool:
        client = self._client
        return bool(client.socket()) and not client.want_write() and self._sender.has_room()

    def _topic_class(self, topic: str) -> str:
        return "info" if topic == self._topics.info else DISCOVERY

    def _follow(self, topics: Iterable[str]) -> None:
        """Subscribe to the new ones among these topics, and expect a retained payload on each."""
        new = [topic for topic in topics if topic not in self._followed]
        self._followed.update(new)
        self._awaited |= dict.fromkeys(new, self._clock.monotonic() + _OLD_COPY_WITHIN)
        self._subscribe(new)

    def _take_old_copy(self, topic: str, payload: str) -> None:
        """Record a payload that the broker had retained, and subscribe to any topics it lists."""
        ours = self._outbox.catalogue.get(topic)
        self._held[topic] = ours if ours == payload else payload  # one copy in memory
        self._planned_from = None
        if topic == self._topics.info:
            info = parse_json(payload)
            self.old_instance = "" if INSTANCE in payload else instance_of(info)
            self._listed = set(listed_devices(self._topics, info))
            self._follow(self._listed)

    def _plan(self, now: float, *, retrying: bool = False) -> None:
        """Queue the messages that bring the broker's retained discovery and `info` up to date."""
        catalogue = self._outbox.catalogue
        self._planned_from = catalogue
        self._follow(catalogue)
        if now > max(self._awaited.values(), default=0):
            self._our_hashes.clear()
        for topic in (
            self._broker.too_large.keys() - catalogue.keys() - self._outbox.retained.keys()
        ):
            self._broker.note_size(topic, None)
        self._steps = deque(removals(self._topics, self._held, self._outbox))
        self._steps += (
            (topic, payload)
            for topic, payload in catalogue.items()
            if topic in self._forced or self._held.get(topic) != payload
        )
        self._retry_at = math.inf
        self._retrying = retrying
        self._sends_unconfirmed = False
        waits = now < self._broker.discovery_waits_until
        if DISCOVERY in self._broker.refused and (waits or not retrying):
            self._give_up_discovery(now)

    def _give_up_discovery(self, now: float) -> None:
        """Drop the queued discovery messages after a refusal, and schedule a retry.

        If the broker was only silent, the bridge may just lack read access. They are then still
        sent once, with no wait for a confirmation.
        """
        waits_until = self._broker.discovery_waits_until
        self._retry_at = max(now + RETRY, waits_until)
        self._sends_unconfirmed = not (
            self._client.capabilities.reports_refusals or self._retrying or now < waits_until
        )
        if not self._sends_unconfirmed:
            ours = self._topics.prefix
            self._steps = deque(step for step in self._steps if step[0].startswith(ours))

    def _send(self, topic: str, payload: str, now: float) -> None:
        """Publish one retained payload, and await its acknowledgement or echo if one can come."""
        self._held.pop(topic, None)
        if payload:
            self._held[topic] = payload
        if topic in self._forced and payload == self._outbox.catalogue.get(topic):
            self._forced.remove(topic)
        if not self._sender.fits(topic, payload):
            return
        self._our_hashes.add(hash(payload))
        if payload == MIGRATE:
            more = any(step[1] == MIGRATE for step in self._steps)
            self._pause_until = now + _UNLOAD_TIME * (not more)
        due = now + _ASK_AGAIN + len(payload) / _SLOWEST_LINK
        if payload and self._client.capabilities.reports_refusals:
            sent = _Sent(topic, payload, due + _GIVE_UP, asked_again=True)
            self._sent = sent
            self._sender.publish_acknowledged(topic, payload, partial(self._on_answer, sent))
            return
        self._sender.publish_unchecked(topic, payload)
        if self._sends_unconfirmed and self._topic_class(topic) == DISCOVERY:
            self._held.pop(topic, None)
        elif payload and self.gets_echoes and len(payload) < self._client.size_limit - 2048:
            self._sent = _Sent(topic, payload, due)

    def _on_timeout(self, sent: _Sent, now: float) -> None:
        """Handle a publish that the broker has not confirmed in time.

        The first time, subscribe again to get the retained payload back. The second time, stop
        waiting and, unless the broker would have said so, record it as too large or as refused.
        """
        if not sent.asked_again:
            # Not every broker hands a client its own messages, but each hands out what is retained.
            self._sent = sent._replace(due=now + _GIVE_UP, asked_again=True)
            self._subscribe([sent.topic])
        elif self._client.capabilities.reports_refusals:
            self._sent = None  # A slow broker has refused nothing.
        elif self._broker.may_be_too_large(packet_size(sent.topic, sent.payload)):
            self._on_too_large(sent)
        else:
            self._on_refused(sent, "or it does not let the bridge read it back")

    def _on_answer(self, sent: _Sent, reason: ReasonCode) -> None:
        if not reason.is_failure:
            self._on_accepted(sent)
        elif reason == TOO_LARGE:
            self._on_too_large(sent)
        else:
            self._on_refused(sent, str(reason))

    def _on_accepted(self, sent: _Sent) -> None:
        self._stop_waiting(sent)
        self._broker.on_accepted(
            self._topic_class(sent.topic), packet_size(sent.topic, sent.payload)
        )

    def _on_too_large(self, sent: _Sent) -> None:
        self._stop_waiting(sent)
        self._held.pop(sent.topic, None)
        self._broker.on_size_refused(packet_size(sent.topic, sent.payload))

    def _on_refused(self, sent: _Sent, reason: str) -> None:
        self._stop_waiting(sent)
        self._held.pop(sent.topic, None)
        self._broker.on_refused(self._topic_class(sent.topic), sent.topic, reason)
        self._give_up_discovery(self._clock.monotonic())

    def _stop_waiting(self, sent: _Sent) -> None:
        if self._sent and self._sent[:2] == sent[:2]:
            self._sent = None
