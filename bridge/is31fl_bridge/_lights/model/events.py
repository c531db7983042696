"""The names in the events that the bridge publishes."""

from enum import StrEnum, auto


class EventType(StrEnum):
    """The `event_type` of an event."""

    ALERT_STARTED = auto()
    ALERT_ENDED = auto()
    BREATH_FINISHED = auto()
    FAULT_FOUND = auto()
    FAULT_CLEARED = auto()
    INTERRUPT = auto()
    CHIP_LOST = auto()
    CHIP_RESTORED = auto()


class EndReason(StrEnum):
    """Why an alert has ended."""

    DISMISSED = auto()
    REPLACED = auto()
    DURATION = auto()
    CYCLES = auto()
