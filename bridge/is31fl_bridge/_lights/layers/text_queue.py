"""Messages that wait for their turn on a zone. Each then becomes an alert that shows once."""

from collections import deque

from ..._util.errors import ErrorCode, InputError
from ..model.layout import Layout, Light, leds_of
from ..model.looks import STEADY
from ..pictures.kinds.text import Text
from ..pictures.surface import surface_of
from .alert import AlertSettings
from .alerts import MAX_ALERTS, Alerts
from .changes import Changes

MAX_WAITING = 16
_PREFIX = "text_"  # A message's alert is named by this and its zone's id.


class TextQueue:
    """A queue of messages for each zone."""

    def __init__(self, layout: Layout, alerts: Alerts, changes: Changes) -> None:
        self.waiting: dict[str, deque[str]] = {}
        self._layout = layout
        self._alerts = alerts
        self._changes = changes

    def add(self, zone: Light, text: str, now: float) -> None:
        """Queue a text for a zone, and show it at once if no earlier one is still showing."""
        Text(text=text).require_room(surface_of(zone.leds, self._layout))
        self._alerts.require_room([f"{_PREFIX}{zone.id}"])
        self.show_next(now)
        if len(self.waiting.get(zone.id, ())) >= MAX_WAITING:
            raise InputError(
                f"{MAX_WAITING} texts already wait for {zone.id}: send this one later",
                ErrorCode.LIMIT_EXCEEDED,
            )
        self.waiting.setdefault(zone.id, deque()).append(text)
        self._changes.must_save = True
        self.show_next(now)

    def drop(self, lights: tuple[Light, ...] | None) -> None:
        """Discard the waiting texts of each zone that lies within `lights`, or with None of all."""
        leds = set(leds_of(lights or ()))
        for name in list(self.waiting):
            zone = self._layout.lights.get(name)
            if not (lights and zone) or leds.issuperset(zone.leds):
                del self.waiting[name]
                self._changes.must_save = True

    def show_next(self, now: float) -> None:
        """Show the next waiting text, as an alert, on each zone whose previous text has ended.

        The texts of a zone that has left the config wait for its return.
        """
        active = self._alerts.active
        for name, texts in list(self.waiting.items()):
            zone = self._layout.lights.get(name)
            if zone and f"{_PREFIX}{name}" not in active and len(active) < MAX_ALERTS:
                picture = Text(text=texts.popleft(), repeat=1)
                settings = AlertSettings(lights=(zone,), effect=STEADY, picture=picture)
                self._alerts.raise_(f"{_PREFIX}{name}", settings, now)
            if not texts:
                del self.waiting[name]
