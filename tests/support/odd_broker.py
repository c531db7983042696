"""A small MQTT 3.1.1 broker on loopback, with the habits of brokers that cannot be run here."""

import socket
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

from paho.mqtt.client import topic_matches_sub


@dataclass
class Habits:
    replays: bool = False  # hands out each topic's last message, as if it were live
    delay: float = 0  # before it hands out what it keeps
    echoes: bool = True  # hands a client its own messages
    plain_ids: bool = False  # takes only the client ids that every broker must
    hangs_up_at: str | None = None  # the start of topics that are not allowed
    first_hang_ups: int = 0  # as while it starts
    ignores_version_5: bool = False  # leaves such a login unanswered, as amqtt does
    login_delay: float = 0


def _packet(first, body):
    length, size = b"", len(body)
    while size > 127:
        length, size = length + bytes([size & 127 | 128]), size >> 7
    return bytes([first]) + length + bytes([size]) + body


def _string(data):
    end = 2 + int.from_bytes(data[:2])
    return data[2:end], data[end:]


def _read(stream):
    first, size, shift = stream.read(1)[0], 0, 0
    while True:
        byte = stream.read(1)[0]
        size, shift = size | (byte & 127) << shift, shift + 7
        if byte < 128:
            return first, stream.read(size)


class OddBroker:
    def __init__(self, **habits):
        self.habits = Habits(**habits)
        self.kept = {}
        self.wills = []  # whether each was to be retained
        self.versions = []  # of the protocol, at each login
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
            will = self._log_in(client, _read(stream)[1])
            while self._obey(client, *_read(stream)):
                pass
            will = None
        with self._lock:
            self._filters.pop(client, None)
        if will:
            self._publish(None, *will)

    def hang_up_on_all(self):
        with self._lock:
            for client in self._filters:
                client.shutdown(socket.SHUT_RDWR)

    def _log_in(self, client, body):
        self.versions.append(body[6])
        if body[6] == 5 and self.habits.ignores_version_5:
            client.recv(1)  # until the client gives up
        time.sleep(self.habits.login_delay)
        with self._lock:
            self.habits.first_hang_ups -= 1
            if body[6] != 4 or self.habits.first_hang_ups >= 0:
                raise ConnectionError
            flags, (name, rest) = body[7], _string(body[10:])
            if self.habits.plain_ids and not (name.isalnum() and len(name) <= 23):
                client.sendall(_packet(0x20, b"\0\2"))
                raise ConnectionError
            client.sendall(_packet(0x20, b"\0\0"))
            self._filters[client] = set()
        if not flags & 4:
            return None
        topic, rest = _string(rest)
        self.wills.append(bool(flags & 32))
        return topic.decode(), _string(rest)[0], flags & 32

    def _obey(self, client, first, body):
        if first >> 4 == 3:
            topic, rest = _string(body)
            if topic.decode().startswith(self.habits.hangs_up_at or "#"):
                raise ConnectionError
            self._publish(client, topic.decode(), rest[2:] if first & 6 else rest, first & 1)
            if first & 6:
                self._send(client, 0x40, rest[:2])
        elif first >> 4 == 8:
            self._subscribe(client, body)
        elif first >> 4 in (10, 12):
            self._send(client, (first & 0xF0) + 0x10, body[:2])
        return first >> 4 != 14

    def _subscribe(self, client, body):
        filters, rest = [], body[2:]
        while rest:
            name, rest = _string(rest)
            filters, rest = [*filters, name.decode()], rest[1:]
        with self._lock:
            self._filters[client].update(filters)
            self._send(client, 0x90, body[:2] + bytes(len(filters)))
        if self.habits.delay:
            threading.Timer(self.habits.delay, self._hand_out, (client, filters)).start()
        else:
            self._hand_out(client, filters)

    def _hand_out(self, client, filters):
        with self._lock:
            for topic, payload in self.kept.items():
                if any(topic_matches_sub(each, topic) for each in filters):
                    self._deliver(client, topic, payload, retained=not self.habits.replays)

    def _publish(self, sender, topic, payload, retain):
        with self._lock:
            if retain or self.habits.replays:
                self.kept[topic] = payload
                if not payload:
                    del self.kept[topic]
            for client, filters in self._filters.items():
                wanted = any(topic_matches_sub(each, topic) for each in filters)
                if wanted and (self.habits.echoes or client is not sender):
                    self._deliver(client, topic, payload, retained=False)

    def _deliver(self, client, topic, payload, retained):
        name = topic.encode()
        self._send(client, 0x30 | retained, len(name).to_bytes(2) + name + payload)

    def _send(self, client, first, body):
        with self._lock, suppress(OSError):
            client.sendall(_packet(first, body))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
