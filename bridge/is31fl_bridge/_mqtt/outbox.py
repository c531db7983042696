"""What is waiting to be published. It cannot grow: a topic's newest value wins."""

from collections import deque

Message = tuple[str, str, bool]  # topic, payload and retain flag

LARGEST_PACKET = 268_435_455  # that MQTT can carry
_MAX_PASSING, _MAX_PASSING_BYTES = 1024, 4 * 2**20
_HEADER = 10  # at most, in a packet with no properties


def packet_size(topic: str, payload: str) -> int:
    """Our payloads are ASCII."""
    return _HEADER + len(topic.encode()) + len(payload)


class _Passing:
    """Messages that are not retained. Past its limits, the oldest go."""

    def __init__(self) -> None:
        self.messages: deque[Message] = deque()
        self._size = 0

    def add(self, topic: str, payload: str) -> None:
        messages = self.messages
        self._size = len(payload) + (self._size if messages else 0)
        messages.append((topic, payload, False))
        while len(messages) > _MAX_PASSING or (
            self._size > _MAX_PASSING_BYTES and len(messages) > 1
        ):
            self._size -= len(messages.popleft()[1])


class Outbox:
    """The catalogue (discovery and `info`), other retained values, and messages that only pass."""

    def __init__(self) -> None:
        self.catalogue: dict[str, str] = {}  # replaced, never changed
        self.retained: dict[str, str] = {}
        # What the broker takes, and the size that discovery is split to.
        self.packet_limit = self.part_limit = LARGEST_PACKET
        self.all_wanted = False  # somebody has asked for everything again
        self._unsent: dict[str, str] = {}
        # Apart, so that no flood of answers can push out an event.
        self._events, self._answers = _Passing(), _Passing()

    def fits(self, topic: str, payload: str) -> bool:
        return packet_size(topic, payload) <= self.packet_limit

    def retain(self, topic: str, payload: str) -> None:
        if self.retained.get(topic) != payload:
            self.retained[topic] = self._unsent[topic] = payload

    def send(self, topic: str, payload: str) -> None:
        (self._events if topic.endswith("/event") else self._answers).add(topic, payload)

    def forget(self, topic: str) -> None:
        self.retained.pop(topic, None)
        self._unsent.pop(topic, None)

    def forget_retained(self) -> None:
        self.retained.clear()
        self._unsent.clear()

    def resend(self, topic: str) -> None:
        if topic in self.retained:
            self._unsent[topic] = self.retained[topic]

    def resend_all(self) -> None:
        self._unsent = dict(self.retained)

    def has_passing(self) -> bool:
        return bool(self._events.messages or self._answers.messages)

    def drop_passing(self) -> None:
        self._events.messages.clear()
        self._answers.messages.clear()

    def take(self) -> list[Message]:
        """States come first, so that an answer finds them there."""
        events, answers = self._events.messages, self._answers.messages
        if not (self._unsent or events or answers):
            return []
        messages = [(topic, payload, True) for topic, payload in self._unsent.items()]
        self._unsent.clear()
        if events or answers:
            messages += (*events, *answers)
            self.drop_passing()
        return messages
