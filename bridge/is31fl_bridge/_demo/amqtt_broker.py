"""amqtt's broker, made to refuse MQTT 5 at once."""

import asyncio

from amqtt.adapters import StreamReaderAdapter, StreamWriterAdapter  # type: ignore[import-untyped]
from amqtt.broker import Broker  # type: ignore[import-untyped]

_START_OF_CONNECT = 12  # bytes: past the protocol's version, and less than any whole CONNECT
_VERSION_5 = b"\0\4MQTT\5"
_WRONG_VERSION = b"\x20\2\0\1"  # the CONNACK that says so


class _ReplayingReader(StreamReaderAdapter):  # type: ignore[misc]
    """Gives the bytes that have already been read, and then the rest of the stream."""

    def __init__(self, reader: asyncio.StreamReader, already_read: bytes) -> None:
        super().__init__(reader)
        self._pending = already_read

    async def read(self, n: int = -1) -> bytes:
        start = self._pending if n < 0 else self._pending[:n]
        self._pending = self._pending[len(start) :]
        rest: bytes = await super().read(n if n < 0 else n - len(start))
        return start + rest


class AmqttBroker(Broker):  # type: ignore[misc]
    """amqtt alone misreads a login of MQTT 5 and waits for more, so that its client waits too."""

    async def stream_connected(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, listener_name: str
    ) -> None:
        try:
            start = await reader.readexactly(_START_OF_CONNECT)
        except (asyncio.IncompleteReadError, ConnectionError):
            writer.close()
            return
        if _VERSION_5 in start:
            writer.write(_WRONG_VERSION)
            writer.close()
            return
        replaying = _ReplayingReader(reader, start)
        await self.external_connected(replaying, StreamWriterAdapter(writer), listener_name)
