"""Publish within the broker's limits, and find out what it refuses."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from paho.mqtt.enums import MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from ..._topics import Topics
from ..._util.clock import Clock
from ..outbox import Outbox, packet_size
from .broker_health import BrokerHealth, Suspect
from .paho_client import PahoClient

_SMALL = 512  # a payload that fits any limit under which the bridge can work at all
_IN_FLIGHT = 8
_SUSPECT_FOR = 2.0
_REFUSAL_LASTS = 15.0
_ALWAYS_ACKNOWLEDGED = "alerts"
_ROUND_TRIP = 1.0  # at most


class Sender:
    """Publishes at QoS 0 for speed, but now and then at QoS 1 to test the broker's access rules.

    Each *topic class* is tested by one message. That is the level below the base, such as `light`.
    """

    def __init__(
        self, client: PahoClient, topics: Topics, outbox: Outbox, broker: BrokerHealth, clock: Clock
    ) -> None:
        self._client = client
        self._topics = topics
        self._clock = clock
        self._outbox = outbox
        self._broker = broker
        self._retains = client.capabilities.retain
        self._checked: set[str] = set()
        self._refused_at: dict[str, float] = {}
        self._unanswered: dict[int, Callable[[ReasonCode], None]] = {}
        self._last_large = ("", 0, -math.inf)
        self._unproven = (0, -math.inf)  # a large packet's size and time
        self._largest_survived = 0  # the largest that this connection has outlived
        self.may_reorder = client.capabilities.version != MQTTProtocolVersion.MQTTv5
        self._sent_retained = False
        self._waits_until = -math.inf
        client.on_unsubscribe = self._on_round_trip

    def must_wait(self, *, retain: bool) -> bool:
        """Return whether an unretained message must wait for earlier retained ones to be stored.

        Aedes lets a message that it need not store overtake a retained one, which it then drops as
        a duplicate. No broker of MQTT 3.1.1 says what it is, so this starts a round trip in
        between.
        """
        if retain:
            self._sent_retained = True
        elif self._sent_retained:
            self._sent_retained = False
            self._waits_until = self._clock.monotonic() + _ROUND_TRIP
            self._client.unsubscribe(self._topics.unused)
        return not retain and self._clock.monotonic() < self._waits_until

    def try_again(self, now: float) -> None:
        """Queue refused topics again and retest write access, in case the broker's rules changed.

        A refused message that is not retained cannot be repeated, so that refusal simply expires.
        """
        self._checked.clear()
        for topic_class, (topic, _) in list(self._broker.refused.items()):
            self._outbox.resend(topic)
            if (
                topic not in self._outbox.retained
                and now > self._refused_at.get(topic_class, math.inf) + _REFUSAL_LASTS
            ):
                self._broker.on_accepted(topic_class)

    def has_room(self) -> bool:
        """Return whether few enough QoS 1 messages are unacknowledged to send another."""
        return len(self._unanswered) < min(_IN_FLIGHT, self._client.capabilities.in_flight)

    def suspect(self, now: float) -> Suspect | None:
        """Return the unusually large message just sent, if any, as a likely cause of a hang-up."""
        topic, size, sent = self._last_large
        # On a connection that has long carried the like, it is likelier that the broker restarts.
        unusual = size > 2 * self._largest_survived
        return Suspect("", topic, size) if unusual and now < sent + _SUSPECT_FOR else None

    def fits(self, topic: str, payload: str) -> bool:
        """Return whether a message is within the broker's size limit, and report it if not."""
        fits = self._outbox.fits(topic, payload)
        if not fits or topic in self._broker.too_large:
            self._broker.note_size(topic, None if fits else packet_size(topic, payload))
        return fits

    def publish(self, topic: str, payload: str, retain: bool) -> None:  # noqa: FBT001
        """Publish a message, unless it exceeds the broker's maximum packet size.

        The first message under each topic level, such as `light`, goes at QoS 1 if the broker can
        report refusals. Its acknowledgement shows whether the bridge may write there.
        """
        if len(payload) > _SMALL or self._broker.too_large:
            if not self.fits(topic, payload):
                return
            if self._broker.may_be_too_large(size := packet_size(topic, payload)):
                self._note_large(topic, size, self._clock.monotonic())
        topic_class = self._topics.levels(topic)[0]
        if (
            topic_class not in self._checked
            and self._client.capabilities.reports_refusals
            and self.has_room()
        ):
            if topic_class != _ALWAYS_ACKNOWLEDGED:
                self._checked.add(topic_class)
            self.publish_acknowledged(
                topic, payload, partial(self._on_answer, topic_class, topic), retain=retain
            )
        else:
            self._client.publish(topic, payload, 0, retain and self._retains)

    def publish_unchecked(self, topic: str, payload: str) -> None:
        """Send a retained message at QoS 0, with no check of its size or its outcome."""
        self._client.publish(topic, payload, 0, self._retains)

    def publish_acknowledged(
        self,
        topic: str,
        payload: str,
        on_answer: Callable[[ReasonCode], None],
        *,
        retain: bool = True,
    ) -> None:
        """Send a message at QoS 1, and pass the broker's answer to `on_answer`."""
        self._client.on_publish = self._on_publish
        self._unanswered[self._client.publish(topic, payload, 1, retain and self._retains).mid] = (
            on_answer
        )

    def _note_large(self, topic: str, size: int, now: float) -> None:
        """Remember a large message's size and time, to blame it if the broker soon hangs up."""
        if now >= self._unproven[1] + _SUSPECT_FOR:
            self._largest_survived = max(self._largest_survived, self._unproven[0])
            self._unproven = (size, now)
        self._last_large = (topic, size, now)

    def _on_round_trip(self, *_: Any) -> None:
        self._waits_until = -math.inf

    def _on_publish(
        self, _client: Any, _data: Any, packet: int, reason: ReasonCode, _: Any
    ) -> None:
        if on_answer := self._unanswered.pop(packet, None):
            on_answer(reason)
            if not self._unanswered:
                self._client.on_publish = None  # Otherwise paho builds two objects for every state.

    def _on_answer(self, topic_class: str, topic: str, reason: ReasonCode) -> None:
        """Handle the acknowledgement of a message that tested write access to a class of topics.

        Record a refusal. Once a refused topic is accepted, have everything published again.
        """
        first = self._broker.refused.get(topic_class, (topic,))[0]
        if reason.is_failure:
            self._refused_at[topic_class] = self._clock.monotonic()
            self._broker.on_refused(topic_class, first, str(reason))
        elif topic == first and self._broker.on_accepted(topic_class):
            self._outbox.all_wanted = True
