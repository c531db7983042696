"""Logs in on the best terms that the broker takes. This blocks."""

import re
import time
import zlib
from collections.abc import Iterator
from contextlib import suppress
from select import select
from typing import Any, NamedTuple

from paho.mqtt.enums import MQTTProtocolVersion
from paho.mqtt.properties import MQTTException  # type: ignore[attr-defined]  # as in 2.1
from paho.mqtt.reasoncodes import ReasonCode

from ..._config import MqttConfig
from .paho_client import Capabilities, PahoClient
from .sockets import BrokerError, connect

_V5, _V3 = MQTTProtocolVersion.MQTTv5, MQTTProtocolVersion.MQTTv311
_VERSIONS = {"auto": (_V5, _V3), "5": (_V5,), "3.1.1": (_V3,)}
_PATIENCE = 5.0
_SECOND_PATIENCE = 1.0
_NO_RETAIN, _NO_QOS, _WRONG_VERSION = 0x9A, 0x9B, 0x84
_NOT_UNDERSTOOD = (0x80, 0x81, 0x82, _WRONG_VERSION)
_FIXES = {
    _WRONG_VERSION: "set mqtt.version to auto",
    0x85: "check mqtt.client_id, and that mqtt.keepalive is within the broker's limit",
    **dict.fromkeys((0x86, 0x87), "check mqtt.username and the password"),
}


class Login(NamedTuple):
    """Who logs in."""

    client_id: str
    size_limit: int
    status_topic: str | None = None  # gets the last will
    expected: Capabilities | None = (
        None  # better ones have just gone unanswered, so they get less time
    )


class _SilenceError(BrokerError):
    """How a broker of MQTT 3.1.1 refuses most things."""


def portable_id(name: str, unique: str) -> str:
    """At most 23 letters and digits, which is all that every broker must take."""
    return f"is31fl{re.sub('[^a-z0-9]', '', name)[:9]}{zlib.crc32(unique.encode()):08x}"


def log_in(config: MqttConfig, login: Login, known_terms: Capabilities | None = None) -> PahoClient:
    """Return a link that is logged in, or raise `BrokerError`.

    `known_terms` are offered first. Pass those of an earlier link that was `slow_to_agree`.
    """
    if known_terms:
        with suppress(_SilenceError):
            link, reason = _try(config, login, known_terms)
            if not reason.is_failure:
                link.slow_to_agree = True
                return link
    started = time.monotonic()
    link, guessed = _best_link(config, login)
    if not (guessed and login.status_topic):
        return link
    # A broker that is just starting hangs up too, so lesser terms must come out twice.
    link.disconnect()
    waited = time.monotonic() - started >= _PATIENCE
    again, guessed = _best_link(config, login._replace(expected=link.terms if waited else None))
    if again.terms.rank < link.terms.rank:
        again.disconnect()
        raise _silence(config)
    again.slow_to_agree = waited and guessed
    return again


def _offers(config: MqttConfig, login: Login) -> Iterator[Capabilities]:
    versions = _VERSIONS[config.version]
    yield from map(Capabilities, versions)
    if login.status_topic:
        yield Capabilities(versions[-1], qos=0)
        yield Capabilities(versions[-1], retain=False, qos=0)


def _best_link(config: MqttConfig, login: Login) -> tuple[PahoClient, bool]:
    """The link, and whether its terms were found by the broker's silence."""
    guessed, gives_up = False, time.monotonic() + 1.5 * _PATIENCE
    for offer in _offers(config, login):
        try:
            if link := _bargain(config, login, offer):
                return link, guessed
        except _SilenceError:
            guessed = True
            if time.monotonic() > gives_up:
                break
    raise _silence(config)


def _bargain(config: MqttConfig, login: Login, offer: Capabilities) -> PahoClient | None:
    """None if the broker says that it does not speak this version."""
    link, reason = _try(config, login, offer)
    if not reason.is_failure:
        return link
    if reason == _NO_RETAIN and offer.retain:
        return _bargain(config, login, offer._replace(retain=False))
    if reason == _NO_QOS and offer.qos:
        return _bargain(config, login, offer._replace(qos=0))
    if reason.value in _NOT_UNDERSTOOD and offer.version != _VERSIONS[config.version][-1]:
        return None
    fix = _FIXES.get(reason.value, "see the broker's log")
    raise BrokerError(
        f"the broker at {config.host}:{config.port} refused the login ({reason}): {fix}"
    )


def _try(config: MqttConfig, login: Login, offer: Capabilities) -> tuple[PahoClient, ReasonCode]:
    link = PahoClient(login.client_id, offer, login.size_limit)
    if login.status_topic:
        link.will_set(login.status_topic, "offline", offer.qos, offer.retain)
    answers: list[tuple[ReasonCode, Any]] = []
    link.on_connect = lambda _c, _d, _f, reason, announced: answers.append((reason, announced))
    connect(config, link)
    unlikely = login.expected and offer.rank > login.expected.rank
    gives_up = time.monotonic() + (_SECOND_PATIENCE if unlikely else _PATIENCE)
    while not answers and (connection := link.socket()) and time.monotonic() < gives_up:
        select([connection], [connection] * link.want_write(), (), 0.1)
        try:
            link.loop_write()
            link.loop_read()
        except (KeyError, ValueError, MQTTException):  # paho 2.1, at an answer that it cannot read
            break
    if not answers:
        if connection := link.socket():
            connection.close()
        raise _silence(config)
    reason, announced = answers[0]
    link.keep_alive_within(getattr(announced, "ServerKeepAlive", 0))
    link.terms = Capabilities(
        offer.version,
        offer.retain and bool(getattr(announced, "RetainAvailable", True)),
        min(offer.qos, getattr(announced, "MaximumQoS", 1)),
        getattr(announced, "MaximumPacketSize", offer.packet_limit),
        getattr(announced, "ReceiveMaximum", offer.in_flight),
    )
    return link, reason


def _silence(config: MqttConfig) -> _SilenceError:
    fix = "does it want a client certificate?" if config.tls else "does that port want `tls: true`?"
    if config.version != "auto":
        fix = f"does it speak MQTT {config.version}, and {fix}"
    return _SilenceError(f"{config.host}:{config.port} hung up without an MQTT answer: {fix}")
