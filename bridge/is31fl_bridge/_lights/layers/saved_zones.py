"""Zones that were saved by a request, and not written in the config file."""

from typing import NamedTuple

from ..._util.errors import ErrorCode, InputError
from ..._validate.hints import suggest
from ..._validate.values import quote
from ..model.layout import Layout, Led, Zone

MAX_SAVED = 256


class SavedZone(NamedTuple):
    """Its LEDs go by their ids, so that one which leaves the config can return."""

    title: str
    leds: tuple[str, ...]


class SavedZones:
    """Keeps the layout's lights in step. A light of the config hides a zone with its id."""

    def __init__(self, layout: Layout) -> None:
        self.saved: dict[str, SavedZone] = {}
        self._lights = layout.lights
        self._from_config = frozenset(layout.lights)

    def light(self, name: str) -> Zone | None:
        """The saved zone of this name, if it is a light now."""
        found = None if name in self._from_config else self._lights.get(name)
        return found if isinstance(found, Zone) else None

    def save(self, name: str, zone: SavedZone) -> None:
        self._require_own(name)
        if name not in self.saved and len(self.saved) >= MAX_SAVED:
            raise InputError(
                f"at most {MAX_SAVED} zones can be saved: delete one first",
                ErrorCode.LIMIT_EXCEEDED,
            )
        self.restore(name, zone)

    def restore(self, name: str, zone: SavedZone) -> None:
        self.saved[name] = zone
        leds = tuple(led for led in map(self._lights.get, zone.leds) if isinstance(led, Led))
        if leds and name not in self._from_config:
            self._lights[name] = Zone(id=name, name=zone.title, leds=leds)

    def delete(self, name: str) -> None:
        if name not in self.saved:
            self._require_own(name)
            hint = suggest(name, self.saved)
            raise InputError(f"no zone {quote(name)} has been saved{hint}", ErrorCode.UNKNOWN_LIGHT)
        del self.saved[name]
        if self.light(name):
            del self._lights[name]

    def _require_own(self, name: str) -> None:
        if name in self._from_config:
            raise InputError(
                f"{name} is a light of the config file, and can only be changed there",
                ErrorCode.READ_ONLY,
            )
