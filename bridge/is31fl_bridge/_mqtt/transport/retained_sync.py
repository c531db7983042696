"""Brings the broker's copy of the catalogue, which is discovery and `info`, up to date."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from paho.mqtt.reasoncodes import ReasonCode

from ..discovery.cleanup import MIGRATE, instance_of, listed_devices, parsed, removals
from ..outbox import Outbox, packet_size
from ..state.info import INSTANCE
from .broker_health import DISCOVERY, RETRY, BrokerHealth
from .paho_client import TOO_LARGE, PahoClient
from .sender import Sender

_OLD_COPY_WITHIN = 30.0
_UNLOADING = 1.0  # for Home Assistant, before entities come back on another topic
_ASK_AGAIN, _GIVE_UP, _SLOWEST_LINK = 0.5, 2.5, 50_000  # seconds, seconds, bytes a second


class _Sent(NamedTuple):
    topic: str
    payload: str
    due: float
    asked_again: bool = False


class RetainedSync:
    """Sends one payload at a time, so that a refusal, a silence or a hang-up has one suspect.

    MQTT 5 answers a publish. Otherwise the proof is that the broker hands the payload back.
    """

    def __init__(  # noqa: PLR0913, PLR0917
        self,
        link: PahoClient,
        base: str,
        outbox: Outbox,
        broker: BrokerHealth,
        sender: Sender,
        subscribe: Callable[[list[str]], object],
    ) -> None:
        self.hears_back = True
        self.busy = False  # with something that the states should wait for
        self.old_instance = ""
        self._link = link
        self._base, self._info = base, f"{base}/info"
        self._outbox = outbox
        self._broker = broker
        self._sender = sender
        self._subscribe = subscribe
        self._followed: set[str] = set()
        self._unheard: dict[str, float] = {}  # until when an old copy may still come
        self._listed: set[str] = set()
        self._our_hashes: set[int] = set()
        self._held: dict[str, str] = {}
        self._owed: set[str] = set()  # to be sent even if the broker has them
        self._planned_from: dict[str, str] | None = None
        self._steps: deque[tuple[str, str]] = deque()
        self._sent: _Sent | None = None
        self._retrying = self._sends_blind = False
        self._pause_until = -math.inf
        self._retry_at = math.inf
        self._follow(outbox.catalogue)

    def follows(self, topic: str) -> bool:
        return topic in self._followed

    def has_old_info(self) -> bool:
        return self._info not in self._unheard

    def has_old_devices(self) -> bool:
        return self._listed.isdisjoint(self._unheard)

    def suspect(self) -> tuple[str, str, int] | None:
        sent = self._sent
        return sent and (self._kind(sent.topic), sent.topic, packet_size(sent.topic, sent.payload))

    def send_all(self) -> None:
        self._owed, self._planned_from, self.busy = set(self._outbox.catalogue), None, True

    def hear(self, topic: str, message: bytes, now: float, *, live: bool) -> None:
        payload, sent = message.decode(errors="replace"), self._sent
        if sent and sent[:2] == (topic, payload):
            if not self._link.terms.gives_reasons:
                self._taken(sent)
        elif not payload:
            if topic in self._outbox.catalogue:
                # Home Assistant clears a whole device's topic for each disabled entity that goes.
                self._held.pop(topic, None)
                self._retry_at = now + _UNLOADING
        elif hash(payload) in self._our_hashes:
            return
        elif not live and now < self._unheard.pop(topic, -math.inf):
            self._take_old_copy(topic, payload)
        elif topic == self._info and INSTANCE not in payload:
            self._broker.found_instance(instance_of(parsed(payload)), now, live=True)

    def turn(self, now: float) -> float:
        """Says when to be called again."""
        if self._planned_from is not self._outbox.catalogue:
            self.busy = True
            self._plan(now)
        elif now >= self._retry_at and not self._steps:
            self._plan(now, retrying=True)
        elif not (self._steps or self._sent):
            self.busy = False
            return self._retry_at
        if self._sent and now >= self._sent.due:
            self._wait_no_longer(self._sent, now)
        while self._steps and not self._sent and now >= self._pause_until and self._can_send():
            self._send(*self._steps.popleft(), now)
        self.busy &= bool(
            self._steps or self._sent or self._planned_from is not self._outbox.catalogue
        )
        if self._sent:
            return self._sent.due
        return max(now + 0.01, self._pause_until) if self._steps or self.busy else self._retry_at

    def _can_send(self) -> bool:
        link = self._link
        return bool(link.socket()) and not link.want_write() and self._sender.has_room()

    def _kind(self, topic: str) -> str:
        return "info" if topic == self._info else DISCOVERY

    def _follow(self, topics: Iterable[str]) -> None:
        new = [topic for topic in topics if topic not in self._followed]
        self._followed.update(new)
        self._unheard |= dict.fromkeys(new, time.monotonic() + _OLD_COPY_WITHIN)
        self._subscribe(new)

    def _take_old_copy(self, topic: str, payload: str) -> None:
        ours = self._outbox.catalogue.get(topic)
        self._held[topic] = ours if ours == payload else payload  # one copy in memory
        self._planned_from = None
        if topic == self._info:
            info = parsed(payload)
            self.old_instance = "" if INSTANCE in payload else instance_of(info)
            self._listed = set(listed_devices(self._base, info))
            self._follow(self._listed)

    def _plan(self, now: float, *, retrying: bool = False) -> None:
        catalogue = self._planned_from = self._outbox.catalogue
        self._follow(catalogue)
        if now > max(self._unheard.values(), default=0):
            self._our_hashes.clear()
        for topic in (
            self._broker.too_large.keys() - catalogue.keys() - self._outbox.retained.keys()
        ):
            self._broker.note_size(topic, None)
        self._steps = deque(removals(self._base, self._held, self._outbox))
        self._steps += (
            (topic, payload)
            for topic, payload in catalogue.items()
            if topic in self._owed or self._held.get(topic) != payload
        )
        self._retry_at = math.inf
        self._retrying, self._sends_blind = retrying, False
        waits = now < self._broker.discovery_waits_until
        if DISCOVERY in self._broker.refused and (waits or not retrying):
            self._give_up_discovery(now)

    def _give_up_discovery(self, now: float) -> None:
        """Until the next try. A silence may only mean that we cannot read, so then it is sent."""
        waits_until = self._broker.discovery_waits_until
        self._retry_at = max(now + RETRY, waits_until)
        self._sends_blind = not (
            self._link.terms.gives_reasons or self._retrying or now < waits_until
        )
        if not self._sends_blind:
            ours = f"{self._base}/"
            self._steps = deque(step for step in self._steps if step[0].startswith(ours))

    def _send(self, topic: str, payload: str, now: float) -> None:
        self._held.pop(topic, None)
        if payload:
            self._held[topic] = payload
        if topic in self._owed and payload == self._outbox.catalogue.get(topic):
            self._owed.remove(topic)
        if not self._sender.fits(topic, payload):
            return
        self._our_hashes.add(hash(payload))
        if payload == MIGRATE:
            more = any(step[1] == MIGRATE for step in self._steps)
            self._pause_until = now + _UNLOADING * (not more)
        due = now + _ASK_AGAIN + len(payload) / _SLOWEST_LINK
        if payload and self._link.terms.gives_reasons:
            sent = self._sent = _Sent(topic, payload, due + _GIVE_UP, asked_again=True)
            self._sender.ask(topic, payload, partial(self._answered, sent))
            return
        self._sender.publish_blindly(topic, payload)
        if self._sends_blind and self._kind(topic) == DISCOVERY:
            self._held.pop(topic, None)
        elif payload and self.hears_back and len(payload) < self._link.size_limit - 2048:
            self._sent = _Sent(topic, payload, due)

    def _wait_no_longer(self, sent: _Sent, now: float) -> None:
        if not sent.asked_again:
            # Not every broker hands a client its own messages, but each hands out what is retained.
            self._sent = sent._replace(due=now + _GIVE_UP, asked_again=True)
            self._subscribe([sent.topic])
        elif self._link.terms.gives_reasons:
            self._sent = None  # a slow broker has refused nothing
        elif self._broker.may_be_too_large(packet_size(sent.topic, sent.payload)):
            self._too_large(sent)
        else:
            self._refused(sent, "or it does not let the bridge read it back")

    def _answered(self, sent: _Sent, reason: ReasonCode) -> None:
        if not reason.is_failure:
            self._taken(sent)
        elif reason == TOO_LARGE:
            self._too_large(sent)
        else:
            self._refused(sent, str(reason))

    def _taken(self, sent: _Sent) -> None:
        self._settle(sent)
        self._broker.took(self._kind(sent.topic), packet_size(sent.topic, sent.payload))

    def _too_large(self, sent: _Sent) -> None:
        self._settle(sent)
        self._held.pop(sent.topic, None)
        self._broker.refuses_size(packet_size(sent.topic, sent.payload))

    def _refused(self, sent: _Sent, reason: str) -> None:
        self._settle(sent)
        self._held.pop(sent.topic, None)
        self._broker.refuses(self._kind(sent.topic), sent.topic, reason)
        self._give_up_discovery(time.monotonic())

    def _settle(self, sent: _Sent) -> None:
        if self._sent and self._sent[:2] == sent[:2]:
            self._sent = None
