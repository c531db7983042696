"""paho's client, with a size limit and a faster way to receive.

This is the only code that uses paho's private names, which is why its version is capped.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode, MQTTProtocolVersion

from ..outbox import LARGEST_PACKET

Listener = Callable[[bytes, bytes, bool], None]  # takes a topic, a payload and the retain flag

TOO_LARGE = 0x95  # a broker's reason for refusing a packet
_CHUNK = 64 * 1024
_TOPICS_A_PACKET = 8  # some brokers take no more
_RETAIN = 0b001  # in a packet's first byte
_QOS = 0b110


@dataclass(frozen=True, kw_only=True)
class Capabilities:
    """The MQTT version and features that are offered to a broker, or that it has agreed to."""

    version: MQTTProtocolVersion = MQTTProtocolVersion.MQTTv5
    retain: bool = True
    qos: int = 1
    packet_limit: int = LARGEST_PACKET
    in_flight: int = 65_535

    @property
    def rank(self) -> tuple[int, bool, int]:
        """Return a sort key that is higher for a newer MQTT version, then retain, then QoS."""
        return self.version, self.retain, self.qos

    @property
    def reports_refusals(self) -> bool:
        """Return whether the broker can answer a publish with a refusal."""
        return self.version == MQTTProtocolVersion.MQTTv5 and self.qos > 0


class PahoClient(Client):
    """An MQTT client for one connection, which keeps no more of a packet than `size_limit`."""

    def __init__(self, client_id: str, capabilities: Capabilities, size_limit: int) -> None:
        super().__init__(
            CallbackAPIVersion.VERSION2,
            client_id,
            protocol=capabilities.version,
            reconnect_on_failure=False,
        )
        self.capabilities = capabilities
        self.size_limit = size_limit
        self.slow_to_probe = False  # The broker leaves better offers unanswered.
        self._has_properties = capabilities.version == MQTTProtocolVersion.MQTTv5
        self._listener: Listener | None = None
        self._received = b""
        self._read_to = 0

    def deliver_to(self, listener: Listener) -> None:
        """Pass all incoming messages to a listener, and start reading the socket in large chunks.

        From then on, do not wait for the socket while the client `has_unread`.
        """
        self._listener = listener
        self.on_message = lambda _client, _data, message: listener(
            message._topic,  # noqa: SLF001  # The public one raises if it is not UTF-8.
            bytes(message.payload),
            bool(message.retain),
        )

    def has_unread(self) -> bool:
        """Return whether bytes have been read from the socket and not yet parsed."""
        return self._read_to < len(self._received)

    def follow(self, topics: list[str]) -> dict[int, list[str]]:
        """Subscribe to topics at QoS 0 in batches, and return each batch by its packet's id.

        With no session kept, QoS 1 would add nothing to TCP but the broker's queue limit, past
        which it drops the newest commands of a flood.
        """
        starts = range(0, len(topics), _TOPICS_A_PACKET)
        batches = (topics[at : at + _TOPICS_A_PACKET] for at in starts)
        return {self.subscribe([(t, 0) for t in batch])[1] or 0: batch for batch in batches}

    def keep_alive_within(self, seconds: int) -> None:
        """Lower the keepalive to the one that the broker asks for, which paho 2.1 does not do."""
        self._keepalive = min(self._keepalive, seconds or self._keepalive)

    def _handle_publish(self) -> MQTTErrorCode:
        # We subscribe at QoS 0 and use no properties. paho's objects for them cost more than most
        # commands do, and it hangs up on some that brokers pass on.
        flags = self._in_packet["command"]
        packet = bytes(self._in_packet["packet"])
        topic_end = 2 + int.from_bytes(packet[:2])
        payload_at = topic_end
        if self._has_properties:
            payload_at = _past_properties(packet, topic_end)
        if flags & _QOS or topic_end == 2 or payload_at > len(packet):
            return super()._handle_publish()
        if self._listener is None:
            no_properties = b"\0" * self._has_properties
            self._in_packet["packet"][topic_end:payload_at] = no_properties
            return super()._handle_publish()
        with self._in_callback_mutex:  # As in any callback, what it sends is then queued.
            self._listener(packet[2:topic_end], packet[payload_at:], bool(flags & _RETAIN))
        return MQTTErrorCode.MQTT_ERR_SUCCESS

    def _handle_pubackcomp(self, cmd: Literal["PUBACK", "PUBCOMP"]) -> MQTTErrorCode:
        try:
            return super()._handle_pubackcomp(cmd)
        except ValueError:
            # paho 2.1 does not know this answer. As a hang-up, it teaches the limit just as well.
            if self._in_packet["packet"][2:3] != bytes([TOO_LARGE]):
                raise
            return MQTTErrorCode.MQTT_ERR_PROTOCOL

    def _sock_recv(self, bufsize: int) -> bytes:
        # paho has no limit of its own, and only MQTT 5 can tell the broker of ours. So the rest of
        # a huge packet is dropped here, but for a last byte that completes it.
        dropping = bufsize > 1 and len(self._in_packet["packet"]) > self.size_limit
        wanted = bufsize - dropping
        if self._read_to >= len(self._received):
            # Reading ahead saves the three system calls that paho makes for each packet.
            size = _CHUNK if self._listener else min(wanted, _CHUNK)
            self._received = super()._sock_recv(size)
            self._read_to = 0
        taken = self._received[self._read_to : self._read_to + wanted]
        self._read_to += len(taken)
        if dropping and taken:
            self._in_packet["to_process"] -= len(taken)
            raise BlockingIOError
        return taken


def _past_properties(packet: bytes, start: int) -> int:
    """Return the offset after the MQTT 5 properties that begin at `start`.

    They begin with their length, in up to four bytes. If they are cut off, the result lies past the
    end of the packet.
    """
    length = 0
    for count, byte in enumerate(packet[start : start + 4]):
        length |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return start + count + 1 + length
    return len(packet) + 1
