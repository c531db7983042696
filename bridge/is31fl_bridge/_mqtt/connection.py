"""Keeps a connection to the broker, without ever blocking the thread that drives it."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable
from enum import Enum, auto
from select import select
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from .._config import Config
from .client import BrokerError, connect, explain_refusal, explain_silence
from .leftovers import Leftovers
from .outbox import Outbox

_log = logging.getLogger(__name__)

COMMAND_TOPICS = ("light/+/set", "light/+/frame", "alert/+/set", "chip/+/set", "request/+")
_FIRST_RETRY, _LONGEST_RETRY, _LONGEST_WITH_TWIN = 0.25, 4.0, 60.0
_READ_BUDGET = 0.005  # of one turn, so that a flood is taken in batches and timers still run


class _State(Enum):
    WAITING = auto()
    DIALLING = auto()  # name look-up, TCP and TLS, on a thread of their own
    GREETING = auto()  # until the broker accepts the login
    READING = auto()  # what an earlier run left on the broker
    ONLINE = auto()


class Connection:
    """Subscribes, clears what is out of date, publishes everything, and then says `online`."""

    def __init__(
        self,
        config: Config,
        outbox: Outbox,
        receive: Callable[[str, bytes, bool], None],
        post: Callable[[Callable[[], None]], None],
    ) -> None:
        self._config = config
        self._status = f"{config.base}/status"
        self._birth = f"{config.mqtt.discovery_prefix}/status"
        self._outbox = outbox
        self._receive = receive
        self._post = post
        self._state = _State.WAITING
        self._client: Client | None = None
        self._leftovers = Leftovers(config.base, outbox)
        self._queue: deque[tuple[str, str, bool]] = deque()
        self._due = 0.0
        self._retry = _FIRST_RETRY
        self._twin_delay = 0.0
        self._complaint: str | None = None
        self._refusal = ""
        self._awaited: int | None = None
        self._was_online = self._closed = self._birth_heard = self._logged_online = False

    def socket(self) -> Any:
        return self._client and self._client.socket()

    def wants_write(self) -> bool:
        return self._client is not None and self._client.want_write()

    def has_buffered(self) -> bool:
        """Whether TLS holds bytes that `select` cannot see."""
        return bool(self._config.mqtt.tls and self.socket() and self.socket().pending())

    def read(self) -> None:
        until = time.monotonic() + _READ_BUDGET
        while client := self._client:
            client.loop_read()
            connection = client.socket()
            if not connection or time.monotonic() >= until:
                return
            if not (select([connection], (), (), 0)[0] or self.has_buffered()):
                return

    def turn(self, now: float) -> float:
        """Do what is due, publish what waits, and say when to be called again."""
        if self._state is _State.WAITING and now >= self._due:
            self._state, self._due = _State.DIALLING, math.inf
            threading.Thread(target=self._dial, name="dial", daemon=True).start()
        if client := self._client:
            if now >= self._due:
                self._due = now + 1
                client.loop_misc()
            if client.want_write():
                client.loop_write()
            if self._state is _State.ONLINE:
                self._publish(client)
            if client.socket() is None:
                self._lost(now)
        elif self._was_online:
            self._outbox.drop_passing()  # an old event would set off automations late
        return self._due

    def announce_again(self) -> None:
        """After a reload. While offline, connecting does the same."""
        if self._client and self._state in (_State.READING, _State.ONLINE):
            self._read_leftovers(self._client)

    def close(self) -> None:
        self._closed = True
        if (client := self._client) and (connection := self.socket()):
            connection.settimeout(1)
            if self._state is _State.ONLINE:
                self._publish(client)
            client.publish(self._status, "offline", retain=True)
            client.disconnect()
        self._client = None

    def _dial(self) -> None:
        try:
            client = connect(self._config.mqtt, self._config.base, (self._status, "offline"))
        except BrokerError as error:
            reason = str(error)
            self._post(lambda: self._wait(time.monotonic(), reason))
        else:
            self._post(lambda: self._adopt(client))

    def _adopt(self, client: Client) -> None:
        if self._closed:
            client.disconnect()
            return
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_unsubscribe = self._on_leftovers_read
        client.on_message = self._on_message
        self._client, self._state, self._due = client, _State.GREETING, 0.0
        self._refusal, self._logged_online = explain_silence(self._config.mqtt), False

    def _on_connect(
        self, client: Client, _data: Any, _flags: Any, reason: ReasonCode, _: Any
    ) -> None:
        if reason.is_failure:
            self._refusal = explain_refusal(self._config.mqtt, reason)
            return
        # With no session kept, QoS 1 would add nothing to TCP but the broker's queue limit,
        # past which it drops the newest commands of a flood.
        topics = [self._birth, *(f"{self._config.base}/{each}" for each in COMMAND_TOPICS)]
        client.subscribe([(topic, 0) for topic in topics])
        self._read_leftovers(client)

    def _on_subscribe(
        self, _client: Client, _data: Any, _id: int, reasons: list[ReasonCode], _: Any
    ) -> None:
        if any(reason.is_failure for reason in reasons):
            _log.error(
                "the broker refused a subscription: let this user read and write %s/# and %s/#",
                self._config.base,
                self._config.mqtt.discovery_prefix,
            )

    def _read_leftovers(self, client: Client) -> None:
        # Retained messages arrive between the two answers, so the second says that all are in.
        self._state = _State.READING
        topics = self._leftovers.begin()
        client.subscribe([(topic, 0) for topic in topics])
        self._awaited = client.unsubscribe(topics)[1]

    def _on_leftovers_read(self, _client: Client, _data: Any, message_id: int, *_: Any) -> None:
        if message_id != self._awaited:
            return
        mqtt = self._config.mqtt
        if self._was_online and self._leftovers.written_by_another():
            if not self._twin_delay:
                _log.error(
                    "another bridge with the id %s is on this broker, and each throws the other "
                    "off: give one of them another id",
                    self._config.id,
                )
            self._twin_delay = min(_LONGEST_WITH_TWIN, max(_LONGEST_RETRY, 2 * self._twin_delay))
        else:
            self._twin_delay = 0
        if not self._logged_online:  # a reload comes through here too
            self._logged_online = True
            _log.info("online at %s:%d as %s", mqtt.host, mqtt.port, self._config.base)
        self._state, self._was_online = _State.ONLINE, True
        self._retry, self._complaint = _FIRST_RETRY, None
        self._queue = deque((topic, payload, True) for topic, payload in self._leftovers.removals())
        self._announce()

    def _announce(self) -> None:
        self._birth_heard = False
        self._outbox.resend_all()
        self._queue.extend(self._outbox.take())
        self._queue.append((self._status, "online", True))

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        topic, payload = message.topic, bytes(message.payload)
        if topic == self._birth:
            if payload == b"online" and not message.retain:
                self._birth_heard = True
        elif not self._leftovers.take(topic, payload):
            self._receive(topic, payload, bool(message.retain))

    def _publish(self, client: Client) -> None:
        # Only while the socket takes it. What waits in the outbox is still being replaced.
        queue = self._queue
        while not client.want_write() and client.socket():
            if not queue and self._birth_heard:
                self._announce()
            if not queue:
                queue.extend(self._outbox.take())
                if not queue:
                    return
            topic, payload, retain = queue.popleft()
            client.publish(topic, payload, retain=retain)

    def _lost(self, now: float) -> None:
        greeting = self._state is _State.GREETING
        self._client = None
        self._queue.clear()
        self._wait(now, self._refusal if greeting else "lost the connection to the broker")
        self._due += self._twin_delay

    def _wait(self, now: float, reason: str) -> None:
        if reason != self._complaint:
            _log.warning("%s; trying again", reason)
        self._complaint = reason
        self._state, self._due = _State.WAITING, now + self._retry
        self._retry = min(_LONGEST_RETRY, 2 * self._retry)
