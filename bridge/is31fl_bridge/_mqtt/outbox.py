"""What is waiting to be published. It cannot grow: a topic's newest value wins."""

from collections import deque

_MAX_PASSING = 1024


class Outbox:
    """Retained values by topic, and messages that only pass."""

    def __init__(self) -> None:
        self.retained: dict[str, str] = {}
        self._unsent: dict[str, str] = {}
        self._passing: deque[tuple[str, str, bool]] = deque(maxlen=_MAX_PASSING)

    def retain(self, topic: str, payload: str) -> None:
        if self.retained.get(topic) != payload:
            self.retained[topic] = self._unsent[topic] = payload

    def send(self, topic: str, payload: str) -> None:
        self._passing.append((topic, payload, False))

    def forget_retained(self) -> None:
        self.retained.clear()
        self._unsent.clear()

    def resend_all(self) -> None:
        self._unsent = dict(self.retained)

    def drop_passing(self) -> None:
        self._passing.clear()

    def take(self) -> list[tuple[str, str, bool]]:
        """Topic, payload and retain flag. States come first, so that an answer finds them there."""
        if not (self._unsent or self._passing):
            return []
        messages = [(topic, payload, True) for topic, payload in self._unsent.items()]
        messages += self._passing
        self._unsent.clear()
        self._passing.clear()
        return messages
