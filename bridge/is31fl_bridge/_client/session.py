"""A short, blocking connection to the broker."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from .._config import MqttConfig
from .._mqtt.client import BrokerError, connect, explain_refusal, explain_silence

PATIENCE = 10.0


class Session:
    """Logs in, or raises `BrokerError`. It hears messages only while it waits."""

    def __init__(self, config: MqttConfig) -> None:
        self.config = config
        self.latest: dict[str, Any] = {}
        self.on_message: Callable[[str, Any], None] = lambda _topic, _value: None
        self._answers: list[ReasonCode] = []
        self._caught_up = False
        self._client = connect(config)
        self._client.on_connect = lambda _c, _d, _f, reason, _p: self._answers.append(reason)
        self._client.on_unsubscribe = lambda *_: setattr(self, "_caught_up", True)
        self._client.on_message = self._hear
        with suppress(BrokerError):  # a refusal closes the connection too
            self.wait(PATIENCE, lambda: self._answers)
        if not self._answers:
            raise BrokerError(explain_silence(config))
        if self._answers[0].is_failure:
            raise BrokerError(explain_refusal(config, self._answers[0]))

    def subscribe(self, *topics: str) -> None:
        """Returns once the topics' retained messages are in."""
        self._client.subscribe([(topic, 0) for topic in topics])
        # A broker answers in order, so any later answer marks their end.
        self._caught_up = False
        self._client.unsubscribe(f"{self.config.base_topic}/nothing")
        if not self.wait(PATIENCE, lambda: self._caught_up):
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

    def _hear(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        try:
            value = json.loads(message.payload)
        except (ValueError, RecursionError):
            value = message.payload.decode(errors="replace")
        self.latest[message.topic] = value
        self.on_message(message.topic, value)
