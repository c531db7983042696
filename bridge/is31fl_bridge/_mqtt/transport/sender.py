"""Publishes within what the broker takes, and finds out what it refuses."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from paho.mqtt.enums import MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from ..outbox import Outbox, packet_size
from .broker_health import BrokerHealth
from .paho_client import PahoClient

_SMALL = 512  # a payload that fits any limit under which the bridge can work at all
_IN_FLIGHT = 8
_SUSPECT_FOR = 2.0
_STANDS_FOR = 15.0
_ALWAYS_ACKNOWLEDGED = "alerts"
_ROUND_TRIP = 1.0  # at most


class Sender:
    """States go at QoS 0, for speed. Now and then, one of each kind asks for an answer."""

    def __init__(self, link: PahoClient, base: str, outbox: Outbox, broker: BrokerHealth) -> None:
        self._link = link
        self._prefix = f"{base}/"
        self._outbox = outbox
        self._broker = broker
        self._retains = link.terms.retain
        self._tried: set[str] = set()
        self._refused_at: dict[str, float] = {}
        self._unanswered: dict[int, Callable[[ReasonCode], None]] = {}
        self._last_large = ("", 0, -math.inf)
        self._on_trial = (0, -math.inf)  # a large packet's size and time
        self._carried = 0  # the largest that this connection has outlived
        self.may_reorder = link.terms.version != MQTTProtocolVersion.MQTTv5
        self._storing, self._waits_until = False, -math.inf
        self._unused_topic = f"{base}/nothing"
        link.on_unsubscribe = self._on_round_trip

    def must_wait(self, *, retain: bool) -> bool:
        """Whether a message must wait until the broker has dealt with those before it.

        Aedes lets one that it need not store overtake a retained one, which it then drops as a
        duplicate. No broker of MQTT 3.1.1 says what it is, so each gets a round trip in between.
        """
        if retain:
            self._storing = True
        elif self._storing:
            self._storing, self._waits_until = False, time.monotonic() + _ROUND_TRIP
            self._link.unsubscribe(self._unused_topic)
        return not retain and time.monotonic() < self._waits_until

    def try_again(self, now: float) -> None:
        """The broker's rules may have changed either way. What only passes cannot be repeated."""
        self._tried.clear()
        for kind, (topic, _) in list(self._broker.refused.items()):
            self._outbox.resend(topic)
            if (
                topic not in self._outbox.retained
                and now > self._refused_at.get(kind, math.inf) + _STANDS_FOR
            ):
                self._broker.took(kind)

    def has_room(self) -> bool:
        return len(self._unanswered) < min(_IN_FLIGHT, self._link.terms.in_flight)

    def suspect(self, now: float) -> tuple[str, str, int] | None:
        """What may have been too large, if the broker has just hung up."""
        topic, size, sent = self._last_large
        # On a connection that has long carried the like, it is likelier that the broker restarts.
        unusual = size > 2 * self._carried
        return ("", topic, size) if unusual and now < sent + _SUSPECT_FOR else None

    def fits(self, topic: str, payload: str) -> bool:
        """Whether the broker takes this size. A payload that is too large is reported."""
        fits = self._outbox.fits(topic, payload)
        if not fits or topic in self._broker.too_large:
            self._broker.note_size(topic, None if fits else packet_size(topic, payload))
        return fits

    def publish(self, topic: str, payload: str, retain: bool) -> None:  # noqa: FBT001
        if len(payload) > _SMALL or self._broker.too_large:
            if not self.fits(topic, payload):
                return
            if self._broker.may_be_too_large(size := packet_size(topic, payload)):
                self._note_large(topic, size, time.monotonic())
        kind = topic.removeprefix(self._prefix).partition("/")[0]
        if kind not in self._tried and self._link.terms.gives_reasons and self.has_room():
            if kind != _ALWAYS_ACKNOWLEDGED:
                self._tried.add(kind)
            self.ask(topic, payload, partial(self._answered, kind, topic), retain=retain)
        else:
            self._link.send_at_once(topic, payload, retain=retain and self._retains)

    def publish_blindly(self, topic: str, payload: str) -> None:
        self._link.publish(topic, payload, 0, self._retains)

    def ask(
        self, topic: str, payload: str, then: Callable[[ReasonCode], None], *, retain: bool = True
    ) -> None:
        self._link.on_publish = self._on_publish
        self._unanswered[self._link.publish(topic, payload, 1, retain and self._retains).mid] = then

    def _note_large(self, topic: str, size: int, now: float) -> None:
        if now >= self._on_trial[1] + _SUSPECT_FOR:
            self._carried, self._on_trial = max(self._carried, self._on_trial[0]), (size, now)
        self._last_large = (topic, size, now)

    def _on_round_trip(self, *_: Any) -> None:
        self._waits_until = -math.inf

    def _on_publish(self, _link: Any, _data: Any, packet: int, reason: ReasonCode, _: Any) -> None:
        if then := self._unanswered.pop(packet, None):
            then(reason)
            if not self._unanswered:
                self._link.on_publish = None  # or paho builds two objects for every state

    def _answered(self, kind: str, topic: str, reason: ReasonCode) -> None:
        first = self._broker.refused.get(kind, (topic,))[0]
        if reason.is_failure:
            self._refused_at[kind] = time.monotonic()
            self._broker.refuses(kind, first, str(reason))
        elif topic == first and self._broker.took(kind):
            self._outbox.all_wanted = True
