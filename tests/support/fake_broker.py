"""A small MQTT 3.1.1 broker on loopback, which imitates brokers that the tests cannot run."""

import socket
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

from paho.mqtt.client import topic_matches_sub


@dataclass(kw_only=True)
class Quirks:
    """The ways in which the broker can differ from Mosquitto."""

    replays: bool = False  # delivers each topic's last message without the retain flag
    delay: float = 0  # seconds before it delivers retained messages
    echoes: bool = True  # delivers a client's own messages back to it
    plain_ids: bool = False  # accepts only the client ids that MQTT requires it to
    forbidden_prefix: str | None = None  # a topic prefix; publishing under it ends the connection
    dropped_logins: int = 0  # logins to drop at first, as a broker does while it starts
    ignores_version_5: bool = False  # leaves an MQTT 5 login unanswered, as amqtt does
    login_delay: float = 0


def _packet(header, body):
    """Encode an MQTT packet from its first byte and its body."""
    length = b""
    size = len(body)
    while size > 127:
        length += bytes([size & 127 | 128])
        size >>= 7
    return bytes([header]) + length + bytes([size]) + body


def _split_string(data):
    """Return the length-prefixed string at the start of `data`, and the bytes after it."""
    end = 2 + int.from_bytes(data[:2])
    return data[2:end], data[end:]


def _read_packet(stream):
    """Read one MQTT packet, and return its first byte and its body."""
    header = stream.read(1)[0]
    size = 0
    shift = 0
    while True:
        byte = stream.read(1)[0]
        size |= (byte & 127) << shift
        shift += 7
        if byte < 128:
            return header, stream.read(size)


class FakeBroker:
    """A broker in threads of this process. Its keyword arguments are the fields of `Quirks`."""

    def __init__(self, **quirks):
        self.quirks = Quirks(**quirks)
        self.retained = {}
        self.wills = []  # the retain flag of each will
        self.versions = []  # the protocol version of each login
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._filters = {}
        self._lock = threading.RLock()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client):
        will = None
        with client, client.makefile("rb") as stream, suppress(OSError, IndexError):
            will = self._log_in(client, _read_packet(stream)[1])
            while self._handle_packet(client, *_read_packet(stream)):
                pass
            will = None
        with self._lock:
            self._filters.pop(client, None)
        if will:
            self._publish(None, *will)

    def disconnect_all(self):
        with self._lock:
            for client in self._filters:
                client.shutdown(socket.SHUT_RDWR)

    def _log_in(self, client, body):
        """Handle a CONNECT packet, and return the client's will, if it has one."""
        self.versions.append(body[6])
        if body[6] == 5 and self.quirks.ignores_version_5:
            client.recv(1)  # This blocks until the client gives up.
        time.sleep(self.quirks.login_delay)
        with self._lock:
            self.quirks.dropped_logins -= 1
            if body[6] != 4 or self.quirks.dropped_logins >= 0:
                raise ConnectionError
            flags = body[7]
            name, rest = _split_string(body[10:])
            if self.quirks.plain_ids and not (name.isalnum() and len(name) <= 23):
                client.sendall(_packet(0x20, b"\0\2"))
                raise ConnectionError
            client.sendall(_packet(0x20, b"\0\0"))
            self._filters[client] = set()
        if not flags & 4:
            return None
        topic, rest = _split_string(rest)
        self.wills.append(bool(flags & 32))
        return topic.decode(), _split_string(rest)[0], flags & 32

    def _handle_packet(self, client, header, body):
        """Handle a packet from a client. Return False if it is a DISCONNECT."""
        if header >> 4 == 3:
            topic, rest = _split_string(body)
            if topic.decode().startswith(self.quirks.forbidden_prefix or "#"):
                raise ConnectionError
            self._publish(client, topic.decode(), rest[2:] if header & 6 else rest, header & 1)
            if header & 6:
                self._send(client, 0x40, rest[:2])
        elif header >> 4 == 8:
            self._subscribe(client, body)
        elif header >> 4 in (10, 12):
            self._send(client, (header & 0xF0) + 0x10, body[:2])
        return header >> 4 != 14

    def _subscribe(self, client, body):
        filters = []
        rest = body[2:]
        while rest:
            name, rest = _split_string(rest)
            filters.append(name.decode())
            rest = rest[1:]
        with self._lock:
            self._filters[client].update(filters)
            self._send(client, 0x90, body[:2] + bytes(len(filters)))
        if self.quirks.delay:
            threading.Timer(self.quirks.delay, self._deliver_retained, (client, filters)).start()
        else:
            self._deliver_retained(client, filters)

    def _deliver_retained(self, client, filters):
        with self._lock:
            for topic, payload in self.retained.items():
                if any(topic_matches_sub(each, topic) for each in filters):
                    self._deliver(client, topic, payload, retained=not self.quirks.replays)

    def _publish(self, sender, topic, payload, retain):
        with self._lock:
            if retain or self.quirks.replays:
                self.retained[topic] = payload
                if not payload:
                    del self.retained[topic]
            for client, filters in self._filters.items():
                wanted = any(topic_matches_sub(each, topic) for each in filters)
                if wanted and (self.quirks.echoes or client is not sender):
                    self._deliver(client, topic, payload, retained=False)

    def _deliver(self, client, topic, payload, retained):
        name = topic.encode()
        self._send(client, 0x30 | retained, len(name).to_bytes(2) + name + payload)

    def _send(self, client, header, body):
        with self._lock, suppress(OSError):
            client.sendall(_packet(header, body))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
