"""A paho client set up from the config, and its failures in the user's words."""

import socket
import ssl
from typing import Any, NamedTuple

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from .._config import MqttConfig
from .._config.mqtt import Tls
from .._errors import Is31flError
from .outbox import LARGEST_PACKET

_HOST_MISMATCHES = (62, 64)  # OpenSSL's codes for a wrong name and a wrong address
_CHUNK = 64 * 1024
_TOPICS_A_PACKET = 8  # some brokers take no more


class BrokerError(Is31flError):
    """The broker cannot be reached, or refuses us."""


class Terms(NamedTuple):
    """What is offered to a broker, and then what it has agreed to."""

    version: MQTTProtocolVersion = MQTTProtocolVersion.MQTTv5
    retain: bool = True
    qos: int = 1
    packet_limit: int = LARGEST_PACKET
    in_flight: int = 65_535

    @property
    def gives_reasons(self) -> bool:
        """Whether a publish can be acknowledged with a refusal."""
        return self.version == MQTTProtocolVersion.MQTTv5 and self.qos > 0


class Link(Client):
    """One connection, which keeps no more of a packet than `size_limit`."""

    def __init__(self, client_id: str, terms: Terms, size_limit: int) -> None:
        super().__init__(
            CallbackAPIVersion.VERSION2,
            client_id,
            protocol=terms.version,
            reconnect_on_failure=False,
        )
        self.terms = terms
        self.size_limit = size_limit

    def follow(self, topics: list[str]) -> dict[int, list[str]]:
        """Subscribe, and give the topics by the id of their packet.

        With no session kept, QoS 1 would add nothing to TCP but the broker's queue limit,
        past which it drops the newest commands of a flood.
        """
        starts = range(0, len(topics), _TOPICS_A_PACKET)
        batches = (topics[at : at + _TOPICS_A_PACKET] for at in starts)
        return {self.subscribe([(t, 0) for t in batch])[1] or 0: batch for batch in batches}

    def keep_alive_within(self, seconds: int) -> None:
        """A broker's own keepalive, which paho 2.1 does not heed."""
        self._keepalive = min(self._keepalive, seconds or self._keepalive)

    def _sock_recv(self, bufsize: int) -> bytes:
        # paho has no limit of its own, and only MQTT 5 can tell the broker of ours. So the rest of
        # a huge packet is dropped here, but for a last byte that completes it.
        if bufsize > 1 and len(self._in_packet["packet"]) > self.size_limit:
            if dropped := super()._sock_recv(min(bufsize - 1, _CHUNK)):
                self._in_packet["to_process"] -= len(dropped)
                raise BlockingIOError
            return b""
        return Client._sock_recv(self, min(bufsize, _CHUNK))  # noqa: SLF001


def connect(config: MqttConfig, link: Link) -> None:
    """Blocks until the socket is up. The broker's answer comes through the client's loop."""
    link.on_socket_open = _no_delay
    if config.username:
        link.username_pw_set(config.username, config.password)
    if config.tls:
        link.tls_set_context(_tls_context(config.tls))
    properties = None
    if link.terms.version == MQTTProtocolVersion.MQTTv5:
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.MaximumPacketSize = link.size_limit
    try:
        link.connect(config.host, config.port, config.keepalive, properties=properties)
    except (OSError, UnicodeError) as error:
        raise BrokerError(_explain(config, error)) from None


def _no_delay(_client: Client, _data: Any, connection: Any) -> None:
    # Without this, an answer that follows an acknowledgement waits 40 ms.
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def _tls_context(tls: Tls) -> ssl.SSLContext:
    def no_passphrase() -> bytes:
        return b""  # or OpenSSL would ask on the terminal

    reading = tls.ca
    try:
        context = ssl.create_default_context(cafile=tls.ca)
        reading = tls.cert
        if tls.cert:
            context.load_cert_chain(tls.cert, tls.key, no_passphrase)
    except ssl.SSLError:
        raise BrokerError(f"{reading} is not a PEM certificate, or its key does not fit") from None
    except OSError as error:
        raise BrokerError(f"cannot read the TLS file {reading} ({error.strerror})") from None
    # Python 3.13 turned these on. The first refuses the usual home-made CA, which has no key usage.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    return context


def _explain(config: MqttConfig, error: Exception) -> str:
    where = f"{config.host}:{config.port}"
    if isinstance(error, ssl.SSLCertVerificationError):
        if error.verify_code in _HOST_MISMATCHES:
            return (
                f"the certificate of {where} is for another host name: use that name as mqtt.host"
            )
        return f"the certificate of {where} is not trusted ({error.verify_message}): check tls.ca"
    if isinstance(error, ssl.SSLError) or (config.tls and isinstance(error, ConnectionResetError)):
        return f"the TLS handshake with {where} failed: is that the broker's TLS port?"
    if isinstance(error, socket.gaierror | UnicodeError):
        return f"the host name {config.host} is unknown: check mqtt.host"
    reason = getattr(error, "strerror", None) or "timed out"
    return (
        f"cannot reach the broker at {where} ({reason}): check that it runs, and mqtt.host and port"
    )
