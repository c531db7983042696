"""The one record of what has changed, and so must be published or saved."""

from ..._util.json import Json
from ..model.events import EventType
from ..model.layout import Led


class Changes:
    """What has changed since the last `take`. The layers add to it, and only its owner takes it."""

    def __init__(self) -> None:
        self.leds: set[Led] = set()  # whose own state, or its engine, is different
        self.plans: set[str] = set()  # the chips that have a new plan
        self.events: list[Json] = []
        self.settings = False  # an LED's own state or a chip's controls
        self.alerts = False  # anything about the alerts, unless it is only a picture
        self.pictures = False  # only an alert's picture, which a gauge changes all the time
        self.must_save = False  # something that a crash must not undo

    def add_event(self, event_type: EventType, **details: str) -> None:
        """Queue an event to be published on the MQTT `event` topic."""
        self.events.append({"event_type": event_type, **details})

    def take(self) -> "Changes":
        """Return the changes recorded so far as a new object, and reset this one."""
        taken = Changes()
        taken.__dict__, self.__dict__ = self.__dict__, taken.__dict__
        return taken
