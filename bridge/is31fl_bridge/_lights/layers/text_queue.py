"""Texts that wait for their turn on a zone. Each is then an alert that shows once."""

from collections import deque

from ..._util.errors import ErrorCode, InputError
from ..model.layout import Layout, Light
from ..model.looks import STEADY
from ..pictures.picture import Picture, require_room
from ..pictures.surface import surface_of
from .alert import AlertSettings
from .alerts import MAX_ALERTS, Alerts

MAX_WAITING = 16
_PREFIX = "text_"  # and the zone's id, is the name of its alert


class Texts:
    """The queues, by zone."""

    def __init__(self, layout: Layout, alerts: Alerts) -> None:
        self.waiting: dict[str, deque[str]] = {}
        self._layout = layout
        self._alerts = alerts

    def add(self, zone: Light, text: str, now: float) -> None:
        require_room(Picture("text", text), surface_of(zone.leds, self._layout))
        self._alerts.require_room([f"{_PREFIX}{zone.id}"])
        self.take_turns(now)
        if len(self.waiting.get(zone.id, ())) >= MAX_WAITING:
            raise InputError(
                f"{MAX_WAITING} texts already wait for {zone.id}: send this one later",
                ErrorCode.LIMIT_EXCEEDED,
            )
        self.waiting.setdefault(zone.id, deque()).append(text)
        self._alerts.must_save = True
        self.take_turns(now)

    def drop(self, lights: tuple[Light, ...] | None) -> None:
        """Those of the zones that lie within some lights, or all."""
        leds = {led for light in lights or () for led in light.leds}
        for name in list(self.waiting):
            zone = self._layout.lights.get(name)
            if not (lights and zone) or leds.issuperset(zone.leds):
                del self.waiting[name]
                self._alerts.must_save = True

    def take_turns(self, now: float) -> None:
        active = self._alerts.active
        for name, texts in list(self.waiting.items()):
            zone = self._layout.lights.get(name)
            if zone and f"{_PREFIX}{name}" not in active and len(active) < MAX_ALERTS:
                picture = Picture("text", texts.popleft(), repeat=1)
                settings = AlertSettings(lights=(zone,), effect=STEADY, picture=picture)
                self._alerts.raise_(f"{_PREFIX}{name}", settings, now)
            if not texts:  # those of a zone that has left the config wait for its return
                del self.waiting[name]
