"""Log in with the best MQTT version and features that the broker takes. This blocks."""

import re
import time
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from select import select
from typing import Any, NamedTuple

from paho.mqtt.enums import MQTTProtocolVersion
from paho.mqtt.properties import MQTTException  # type: ignore[attr-defined]  # as in 2.1
from paho.mqtt.reasoncodes import ReasonCode

from ..._config import MqttConfig
from .paho_client import Capabilities, PahoClient
from .sockets import BrokerError, connect

_V5 = MQTTProtocolVersion.MQTTv5
_V3 = MQTTProtocolVersion.MQTTv311
_VERSIONS = {"auto": (_V5, _V3), "5": (_V5,), "3.1.1": (_V3,)}
_TIMEOUT = 5.0
_SECOND_TIMEOUT = 1.0
_NO_RETAIN = 0x9A
_NO_QOS = 0x9B
_WRONG_VERSION = 0x84
_NOT_UNDERSTOOD = (0x80, 0x81, 0x82, _WRONG_VERSION)
_FIXES = {
    _WRONG_VERSION: "set mqtt.version to auto",
    0x85: "check mqtt.client_id, and that mqtt.keepalive is within the broker's limit",
    **dict.fromkeys((0x86, 0x87), "check mqtt.username and the password"),
}


class Login(NamedTuple):
    """The client id, the largest packet to receive, and the last will's topic for a login."""

    client_id: str
    size_limit: int
    status_topic: str | None = None  # gets the last will
    expected: Capabilities | None = None  # Better offers went unanswered, and get less time.


class _NoAnswerError(BrokerError):
    """The broker hung up or stayed silent, which is how one of MQTT 3.1.1 refuses most things."""


def portable_id(name: str, unique: str) -> str:
    """Build a client id of at most 23 letters and digits, which every broker must accept."""
    return f"is31fl{re.sub('[^a-z0-9]', '', name)[:9]}{zlib.crc32(unique.encode()):08x}"


def log_in(
    config: MqttConfig, login: Login, known_capabilities: Capabilities | None = None
) -> PahoClient:
    """Return a client that is logged in with the best features possible, or raise `BrokerError`.

    `known_capabilities` are tried first. Pass those of an earlier client that was `slow_to_probe`.
    """
    if known_capabilities:
        with suppress(_NoAnswerError):
            client, reason = _try_offer(config, login, known_capabilities)
            if not reason.is_failure:
                client.slow_to_probe = True
                return client
    started = time.monotonic()
    client, guessed = _best_client(config, login)
    if not (guessed and login.status_topic):
        return client
    # A broker that is just starting hangs up too, so a lesser result must come out twice.
    client.disconnect()
    waited = time.monotonic() - started >= _TIMEOUT
    again, guessed = _best_client(
        config, login._replace(expected=client.capabilities if waited else None)
    )
    if again.capabilities.rank < client.capabilities.rank:
        again.disconnect()
        raise _no_answer(config)
    again.slow_to_probe = waited and guessed
    return again


def _offers(config: MqttConfig, login: Login) -> Iterator[Capabilities]:
    """Yield the combinations of MQTT version and features to log in with, best first."""
    versions = _VERSIONS[config.version]
    yield from (Capabilities(version=version) for version in versions)
    if login.status_topic:
        yield Capabilities(version=versions[-1], qos=0)
        yield Capabilities(version=versions[-1], retain=False, qos=0)


def _best_client(config: MqttConfig, login: Login) -> tuple[PahoClient, bool]:
    """Log in with the best MQTT version and features that work, or raise `BrokerError`.

    Return the client, and whether the broker ignored a better attempt without saying why.
    """
    guessed = False
    deadline = time.monotonic() + 1.5 * _TIMEOUT
    for offer in _offers(config, login):
        try:
            if client := _negotiate(config, login, offer):
                return client, guessed
        except _NoAnswerError:
            guessed = True
            if time.monotonic() > deadline:
                break
    raise _no_answer(config)


def _negotiate(config: MqttConfig, login: Login, offer: Capabilities) -> PahoClient | None:
    """Log in with the features in `offer`, and retry without any that the broker rejects.

    The result is None if the broker says that it does not speak this MQTT version.
    """
    client, reason = _try_offer(config, login, offer)
    if not reason.is_failure:
        return client
    if reason == _NO_RETAIN and offer.retain:
        return _negotiate(config, login, replace(offer, retain=False))
    if reason == _NO_QOS and offer.qos:
        return _negotiate(config, login, replace(offer, qos=0))
    if reason.value in _NOT_UNDERSTOOD and offer.version != _VERSIONS[config.version][-1]:
        return None
    fix = _FIXES.get(reason.value, "see the broker's log")
    raise BrokerError(
        f"the broker at {config.host}:{config.port} refused the login ({reason}): {fix}"
    )


def _try_offer(
    config: MqttConfig, login: Login, offer: Capabilities
) -> tuple[PahoClient, ReasonCode]:
    """Connect once, and return the client with the broker's answer, which may be a refusal."""
    client = PahoClient(login.client_id, offer, login.size_limit)
    if login.status_topic:
        client.will_set(login.status_topic, "offline", offer.qos, offer.retain)
    answers: list[tuple[ReasonCode, Any]] = []
    client.on_connect = lambda _c, _d, _f, reason, announced: answers.append((reason, announced))
    connect(config, client)
    unlikely = login.expected and offer.rank > login.expected.rank
    deadline = time.monotonic() + (_SECOND_TIMEOUT if unlikely else _TIMEOUT)
    while not answers and (connection := client.socket()) and time.monotonic() < deadline:
        select([connection], [connection] * client.want_write(), (), 0.1)
        try:
            client.loop_write()
            client.loop_read()
        except (KeyError, ValueError, MQTTException):  # paho 2.1, at an answer that it cannot read
            break
    if not answers:
        if connection := client.socket():
            connection.close()
        raise _no_answer(config)
    reason, announced = answers[0]
    client.keep_alive_within(getattr(announced, "ServerKeepAlive", 0))
    client.capabilities = Capabilities(
        version=offer.version,
        retain=offer.retain and bool(getattr(announced, "RetainAvailable", True)),
        qos=min(offer.qos, getattr(announced, "MaximumQoS", 1)),
        packet_limit=getattr(announced, "MaximumPacketSize", offer.packet_limit),
        in_flight=getattr(announced, "ReceiveMaximum", offer.in_flight),
    )
    return client, reason


def _no_answer(config: MqttConfig) -> _NoAnswerError:
    fix = "does it want a client certificate?" if config.tls else "does that port want `tls: true`?"
    if config.version != "auto":
        fix = f"does it speak MQTT {config.version}, and {fix}"
    return _NoAnswerError(f"{config.host}:{config.port} hung up without an MQTT answer: {fix}")
