"""Open a client's socket as the config says, and explain its failures in the user's words."""

import socket
import ssl
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from ..._config import MqttConfig
from ..._config.mqtt import Tls
from ..._util.errors import Is31flError
from .paho_client import PahoClient

_HOST_MISMATCHES = (62, 64)  # OpenSSL's codes for a wrong name and a wrong address


class BrokerError(Is31flError):
    """The broker cannot be reached, or refuses us."""


def connect(config: MqttConfig, client: PahoClient) -> None:
    """Open the socket, with TLS if configured, and send CONNECT. The answer is read later."""
    client.on_socket_open = _no_delay
    if config.username:
        client.username_pw_set(config.username, config.password)
    if config.tls:
        client.tls_set_context(_tls_context(config.tls))
    properties = None
    if client.capabilities.version == MQTTProtocolVersion.MQTTv5:
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.MaximumPacketSize = client.size_limit
    try:
        client.connect(config.host, config.port, config.keepalive, properties=properties)
    except (OSError, UnicodeError) as error:
        raise BrokerError(_explain(config, error)) from None


def _no_delay(_client: Client, _data: Any, connection: Any) -> None:
    # Without this, an answer that follows an acknowledgement waits 40 ms.
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def _tls_context(tls: Tls) -> ssl.SSLContext:
    """Build the TLS context from the config's files, or raise `BrokerError`."""

    def no_passphrase() -> bytes:
        return b""  # Otherwise OpenSSL would ask on the terminal.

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
    """Describe a failure to connect, with its fix."""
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
