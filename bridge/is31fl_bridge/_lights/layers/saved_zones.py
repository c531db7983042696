"""Zones that were saved by a request, and not written in the config file."""

from typing import NamedTuple

from ..._util.errors import ErrorCode, InputError
from ..._validate.hints import suggest
from ..._validate.values import quote
from ..model.layout import Layout, Led, Zone

MAX_SAVED = 256


class SavedZone(NamedTuple):
    """A saved zone. It lists its LEDs by id, so that one which leaves the config can return."""

    title: str
    leds: tuple[str, ...]


class SavedZones:
    """The saved zones, which it also adds to the layout's lights.

    A light of the config hides a saved zone that has the same id.
    """

    def __init__(self, layout: Layout) -> None:
        self.saved: dict[str, SavedZone] = {}
        self._lights = layout.lights
        self._from_config = frozenset(layout.lights)

    def light(self, name: str) -> Zone | None:
        """Return the saved zone of this name, or None if there is none or it cannot be used.

        It cannot be used while a light of the config has its name, or none of its LEDs exist.
        """
        found = None if name in self._from_config else self._lights.get(name)
        return found if isinstance(found, Zone) else None

    def save(self, name: str, zone: SavedZone) -> None:
        """Add or replace a zone. Raise `InputError` if the config has the name, or at the limit."""
        self._require_not_configured(name)
        if name not in self.saved and len(self.saved) >= MAX_SAVED:
            raise InputError(
                f"at most {MAX_SAVED} zones can be saved: delete one first",
                ErrorCode.LIMIT_EXCEEDED,
            )
        self.restore(name, zone)

    def restore(self, name: str, zone: SavedZone) -> None:
        """Add a zone from the state file, with no checks."""
        self.saved[name] = zone
        leds = tuple(led for led in map(self._lights.get, zone.leds) if isinstance(led, Led))
        if leds and name not in self._from_config:
            self._lights[name] = Zone(id=name, name=zone.title, leds=leds)

    def delete(self, name: str) -> None:
        """Remove a saved zone, or raise `InputError` if there is none of that name."""
        if name not in self.saved:
            self._require_not_configured(name)
            hint = suggest(name, self.saved)
            raise InputError(f"no zone {quote(name)} has been saved{hint}", ErrorCode.UNKNOWN_LIGHT)
        del self.saved[name]
        if self.light(name):
            del self._lights[name]

    def _require_not_configured(self, name: str) -> None:
        """Raise `InputError` if the name belongs to a light of the config."""
        if name in self._from_config:
            raise InputError(
                f"{name} is a light of the config file, and can only be changed there",
                ErrorCode.READ_ONLY,
            )
