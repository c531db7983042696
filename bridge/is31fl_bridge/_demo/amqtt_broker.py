"""amqtt's broker, changed to reject MQTT 5 logins at once."""

import asyncio

from amqtt.adapters import StreamReaderAdapter, StreamWriterAdapter  # type: ignore[import-untyped]
from amqtt.broker import Broker  # type: ignore[import-untyped]

# This many bytes include the protocol version, and are fewer than any whole CONNECT packet.
_CONNECT_PREFIX_SIZE = 12
_VERSION_5 = b"\0\4MQTT\5"
_WRONG_VERSION_CONNACK = b"\x20\2\0\1"


class _ReplayingReader(StreamReaderAdapter):  # type: ignore[misc]
    """A reader that returns the bytes already read from a stream, and then the rest of it."""

    def __init__(self, reader: asyncio.StreamReader, already_read: bytes) -> None:
        super().__init__(reader)
        self._pending = already_read

    async def read(self, n: int = -1) -> bytes:
        start = self._pending if n < 0 else self._pending[:n]
        self._pending = self._pending[len(start) :]
        rest: bytes = await super().read(n if n < 0 else n - len(start))
        return start + rest


class AmqttBroker(Broker):  # type: ignore[misc]
    """A broker that rejects MQTT 5 logins.

    amqtt itself misreads such a login and waits for more bytes, which leaves the client waiting.
    """

    async def stream_connected(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, listener_name: str
    ) -> None:
        try:
            start = await reader.readexactly(_CONNECT_PREFIX_SIZE)
        except (asyncio.IncompleteReadError, ConnectionError):
            writer.close()
            return
        if _VERSION_5 in start:
            writer.write(_WRONG_VERSION_CONNACK)
            writer.close()
            return
        replaying = _ReplayingReader(reader, start)
        await self.external_connected(replaying, StreamWriterAdapter(writer), listener_name)
