"""A short, blocking connection to the broker."""

import json
import os
import time
from collections.abc import Callable
from typing import Any, Self

from paho.mqtt.client import Client, MQTTMessage

from .._config import MqttConfig
from .._mqtt.transport.login import Login, log_in, portable_id
from .._mqtt.transport.sockets import BrokerError

PATIENCE = 10.0
_SIZE_LIMIT = 32 * 2**20


class Session:
    """Logs in, or raises `BrokerError`. It hears messages only while it waits."""

    def __init__(self, config: MqttConfig) -> None:
        self.config = config
        self.latest: dict[str, Any] = {}
        self.on_message: Callable[[str, Any], None] = lambda _topic, _value: None
        self._unanswered: dict[int, list[str]] = {}
        # The bridge's own id would throw it off, but a broker's rules may want its start.
        unique = os.urandom(4).hex()
        client_id = (
            f"{config.client_id}{unique}" if config.client_id else portable_id("cli", unique)
        )
        self._client = log_in(config, Login(client_id, _SIZE_LIMIT))
        self._client.on_subscribe = lambda _c, _d, packet, *_: self._agreed(packet)
        self._client.on_message = self._hear

    @property
    def retains(self) -> bool:
        return self._client.capabilities.retain

    def subscribe(self, *topics: str) -> None:
        """Returns once the broker has agreed. Retained messages may come at any time after."""
        self._unanswered |= self._client.follow(list(topics))
        if not self.wait(PATIENCE, lambda: not self._unanswered):
            raise BrokerError(f"the broker at {self.where} does not answer")

    def publish(self, topic: str, payload: str) -> None:
        self._client.publish(topic, payload)

    def wait(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        deadline = time.monotonic() + seconds
        while not until():
            left = deadline - time.monotonic()
            if left <= 0:
                return False
            if self._client.loop(min(left, 0.1)):
                raise BrokerError(f"lost the connection to the broker at {self.where}")
        return True

    @property
    def where(self) -> str:
        return f"{self.config.host}:{self.config.port}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.disconnect()

    def _agreed(self, packet: int) -> None:
        self._unanswered.pop(packet, None)

    def _hear(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        try:
            value = json.loads(message.payload)
        except (ValueError, RecursionError):
            value = message.payload.decode(errors="replace")
        self.latest[message.topic] = value
        self.on_message(message.topic, value)
