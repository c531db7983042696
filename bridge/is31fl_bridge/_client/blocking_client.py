"""A short-lived, blocking MQTT client for the command line."""

import json
import os
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from paho.mqtt.client import Client, MQTTMessage

from .._config import MqttConfig
from .._mqtt.transport.login import Login, log_in, portable_id
from .._mqtt.transport.sockets import BrokerError

TIMEOUT = 10.0
_SIZE_LIMIT = 32 * 2**20


class BlockingClient(AbstractContextManager["BlockingClient"]):
    """An MQTT client that keeps the latest payload of each topic.

    Creating one logs in, or raises `BrokerError`. It receives messages only during `wait`.
    """

    def __init__(self, config: MqttConfig) -> None:
        self.config = config
        self.latest: dict[str, Any] = {}
        self.on_message: Callable[[str, Any], None] = lambda _topic, _value: None
        self._unconfirmed: set[int] = set()  # These are the packet ids of pending subscriptions.
        # Using the bridge's own client id would disconnect the bridge. It stays as the prefix,
        # which a broker's access rules may require.
        unique = os.urandom(4).hex()
        client_id = (
            f"{config.client_id}{unique}" if config.client_id else portable_id("cli", unique)
        )
        self._client = log_in(config, Login(client_id, _SIZE_LIMIT))
        self._client.on_subscribe = lambda _c, _d, packet_id, *_: self._unconfirmed.discard(
            packet_id
        )
        self._client.on_message = self._on_message

    @property
    def supports_retain(self) -> bool:
        """Return whether the broker keeps retained messages."""
        return self._client.capabilities.retain

    @property
    def address(self) -> str:
        """Return the broker's address, as HOST:PORT."""
        return f"{self.config.host}:{self.config.port}"

    def subscribe(self, *topics: str) -> None:
        """Subscribe, and wait for the broker to confirm. Retained messages may arrive later."""
        self._unconfirmed.update(self._client.follow(list(topics)))
        if not self.wait(TIMEOUT, lambda: not self._unconfirmed):
            raise BrokerError(f"the broker at {self.address} does not answer")

    def publish(self, topic: str, payload: str) -> None:
        """Publish a message at QoS 0, not retained."""
        self._client.publish(topic, payload)

    def wait(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Receive messages until `until()` is true. Return False if the time runs out first."""
        deadline = time.monotonic() + seconds
        while not until():
            remaining = deadline - time.monotonic()
            if remaining <= 0:
                return False
            if self._client.loop(min(remaining, 0.1)):
                raise BrokerError(f"lost the connection to the broker at {self.address}")
        return True

    def __exit__(self, *_: object) -> None:
        self._client.disconnect()

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        try:
            value = json.loads(message.payload)
        except (ValueError, RecursionError):
            value = message.payload.decode(errors="replace")
        self.latest[message.topic] = value
        self.on_message(message.topic, value)
