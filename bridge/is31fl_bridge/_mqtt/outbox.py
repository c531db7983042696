"""The messages that wait to be published. Their number is bounded: a topic's newest value wins."""

from collections import deque

Message = tuple[str, str, bool]  # topic, payload and retain flag

LARGEST_PACKET = 268_435_455  # that MQTT can carry
_MAX_UNRETAINED = 1024
_MAX_UNRETAINED_BYTES = 4 * 2**20
_HEADER = 10  # at most, in a packet with no properties


def packet_size(topic: str, payload: str) -> int:
    """Return the most bytes that a PUBLISH packet can take, for a payload of ASCII."""
    return _HEADER + len(topic.encode()) + len(payload)


class _Unretained:
    """A queue of messages that are not retained. Past its limits, the oldest are dropped."""

    def __init__(self) -> None:
        self.messages: deque[Message] = deque()
        self._size = 0

    def add(self, topic: str, payload: str) -> None:
        """Queue a message, and drop the oldest ones if the queue is then too large."""
        messages = self.messages
        self._size = len(payload) + (self._size if messages else 0)
        messages.append((topic, payload, False))
        while len(messages) > _MAX_UNRETAINED or (
            self._size > _MAX_UNRETAINED_BYTES and len(messages) > 1
        ):
            self._size -= len(messages.popleft()[1])


class Outbox:
    """The outgoing messages: retained values, events and answers to requests.

    It also holds the *catalogue*: the retained discovery and `info` payloads, by topic.
    """

    def __init__(self) -> None:
        self.catalogue: dict[str, str] = {}  # replaced, never changed
        self.retained: dict[str, str] = {}
        self.packet_limit = LARGEST_PACKET  # the largest packet that the broker takes
        self.part_limit = LARGEST_PACKET  # the size that discovery is split to
        self.all_wanted = False  # somebody has asked for everything again
        self._unsent: dict[str, str] = {}
        # These are kept apart, so that no flood of answers can push out an event.
        self._events = _Unretained()
        self._answers = _Unretained()

    def fits(self, topic: str, payload: str) -> bool:
        """Return whether a message is within the broker's maximum packet size."""
        return packet_size(topic, payload) <= self.packet_limit

    def retain(self, topic: str, payload: str) -> None:
        """Set a retained topic's payload, and queue it for publishing if it has changed."""
        if self.retained.get(topic) != payload:
            self.retained[topic] = payload
            self._unsent[topic] = payload

    def send(self, topic: str, payload: str, *, is_event: bool) -> None:
        """Queue a message that is not retained: an event, or the answer to a request."""
        (self._events if is_event else self._answers).add(topic, payload)

    def forget(self, topic: str) -> None:
        """Stop tracking a retained topic, without clearing it on the broker."""
        self.retained.pop(topic, None)
        self._unsent.pop(topic, None)

    def forget_retained(self) -> None:
        """Stop tracking all retained topics, without clearing them on the broker."""
        self.retained.clear()
        self._unsent.clear()

    def resend(self, topic: str) -> None:
        """Queue a retained topic's present value again, if it has one."""
        if topic in self.retained:
            self._unsent[topic] = self.retained[topic]

    def resend_all(self) -> None:
        """Queue the present value of every retained topic again."""
        self._unsent = dict(self.retained)

    def has_messages(self) -> bool:
        """Return whether any message is waiting to be published."""
        return bool(self._unsent or self._events.messages or self._answers.messages)

    def has_unretained(self) -> bool:
        """Return whether an event or the answer to a request is queued."""
        return bool(self._events.messages or self._answers.messages)

    def drop_unretained(self) -> None:
        """Discard the queued events and answers to requests."""
        self._events.messages.clear()
        self._answers.messages.clear()

    def take(self) -> list[Message]:
        """Remove and return all queued messages: the retained ones, then events, then answers."""
        events = self._events.messages
        answers = self._answers.messages
        messages = [(topic, payload, True) for topic, payload in self._unsent.items()]
        self._unsent.clear()
        if events or answers:
            messages += (*events, *answers)
            self.drop_unretained()
        return messages
