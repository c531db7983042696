"""Following an entity: how its state decides whether an indicator is on."""

import json
import math
from typing import Final

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_RGB_COLOR
from homeassistant.const import STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN, Platform
from homeassistant.core import CoreState, HomeAssistant, State
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util
from homeassistant.util.ulid import ulid_now

from ..const import DOMAIN
from ..groups import get_group_members
from ..models import Json
from .reconcile import DesiredState, Target
from .settings import CONF_FOLLOW, Indicator

# The state of these entities is the time of their last event or press.
EVENT_DOMAINS: Final = (Platform.EVENT, Platform.BUTTON, "input_button")
_RECENT_SECONDS: Final = 10
_OFF: Final = Target(on=False, reason="off")


def resolve_followed(hass: HomeAssistant, follow: str | None) -> str | None:
    """Return the entity id of the entity that an indicator follows, or None if there is none.

    `follow` is the stored setting: an id in the entity registry, or an entity id.
    """
    return er.async_resolve_entity_id(er.async_get(hass), follow) if follow else None


def is_deleted_or_disabled(hass: HomeAssistant, follow: str) -> bool:
    """Return whether the entity in an indicator's `follow` setting is deleted or disabled."""
    entity = er.async_get(hass).async_get(follow)
    return entity.disabled if entity else resolve_followed(hass, follow) is None


class Follower:
    """Whether an indicator should be on and what value it draws, given the entity it follows."""

    def __init__(self, indicator: Indicator) -> None:
        self.indicator = indicator
        self.desired = DesiredState(ulid_now, indicator.follow)
        # This is the digest last applied. It is used if the bridge has no cause for the alert.
        self.settings_digest = ""
        self.may_have_missed_events = True
        self.reading: float | str | None = None  # a gauge's last value
        self._last_timestamp: str | None = None

    def observe(self, hass: HomeAssistant, state: State | None, now: float) -> None:
        """Update `desired` (on or off) and `reading` (the value to draw) from an entity's state."""
        display = self.indicator.display
        reading = None
        if state and display.is_gauge and state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN):
            reading = display.read_value(hass, state)
        if reading is not None:
            self.reading = reading
        if self.indicator.always_shows and (state or hass.state is CoreState.running):
            self.reading = reading
            # A gauge with no value turns off, because an old value would look current.
            self.desired.update(
                _OFF if reading is None else Target(on=True, reason=f"shows {reading}")
            )
        else:
            self.desired.update(self._evaluate(state, now) if state else None)

    def _evaluate(self, state: State, now: float) -> Target | None:
        """Return whether an entity's state turns the indicator on or off, or None for no change."""
        indicator = self.indicator
        if state.state in indicator.states:
            return Target(on=True, reason=f"state {state.state}")
        if state.domain in EVENT_DOMAINS and not indicator.states:
            return self._evaluate_event(state.state, now)
        if state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
            return None
        if indicator.above is not None or indicator.below is not None:
            return self._evaluate_limits(state.state)
        if state.domain == Platform.LIGHT and state.state == STATE_ON:
            return _mirror_light(state)
        return _OFF

    def _evaluate_event(self, timestamp: str, now: float) -> Target | None:
        """Return an "on" state for a new event or button press, and otherwise None.

        An entity that becomes available again repeats the time of its last event, which is not new.
        An event that happened while nothing was listening may be years old.
        """
        if timestamp == STATE_UNAVAILABLE:
            return None
        previous = self._last_timestamp
        may_be_old = self.may_have_missed_events
        self.may_have_missed_events = False
        if timestamp == previous or (timestamp == STATE_UNKNOWN and previous):
            return None
        self._last_timestamp = timestamp
        if timestamp == STATE_UNKNOWN or (may_be_old and not _is_recent(timestamp)):
            return None
        deadline = now + (self.indicator.duration or math.inf)
        return Target(on=True, reason=timestamp, deadline=deadline)

    def _evaluate_limits(self, state: str) -> Target | None:
        """Return "on" for a number beyond the `above` or `below` limit, and otherwise "off".

        Return None, for no change, if the state is no number or is within the hysteresis.
        """
        try:
            value = float(state)
        except ValueError:
            return None
        indicator = self.indicator
        previous = self.desired.target
        unchanged = math.isnan(value)
        for reason, limit, sign in (("above", indicator.above, 1), ("below", indicator.below, -1)):
            if limit is None:
                continue
            if (beyond := sign * (value - limit)) > 0:
                return Target(on=True, reason=reason)
            within_margin = beyond > -indicator.hysteresis
            unchanged |= within_margin and (previous is None or previous.reason == reason)
        return None if unchanged else _OFF


def _is_recent(timestamp: str) -> bool:
    """Return whether a timestamp lies within the last few seconds."""
    time = dt_util.parse_datetime(timestamp)
    return (
        time is not None
        and dt_util.utcnow().timestamp() - dt_util.as_utc(time).timestamp() < _RECENT_SECONDS
    )


def _mirror_light(light: State) -> Target:
    """Return an "on" state that copies the colour and brightness of a light entity."""
    look: Json = {}
    if color := light.attributes.get(ATTR_RGB_COLOR):
        look[ATTR_RGB_COLOR] = [round(channel) for channel in color]
    if (brightness := light.attributes.get(ATTR_BRIGHTNESS)) is not None:
        look[ATTR_BRIGHTNESS] = min(max(round(brightness), 1), 255)
    return Target(on=True, reason=json.dumps(look), look=look)


def is_loop(hass: HomeAssistant, entity_id: str, indicator_id: str) -> bool:
    """Return whether an entity depends on the indicator, through groups or other indicators."""
    registry = er.async_get(hass)
    seen: set[str] = set()
    pending = {entity_id}
    while pending:
        current = pending.pop()
        seen.add(current)
        sources = set(get_group_members(hass, current))
        if (entity := registry.async_get(current)) and entity.platform == DOMAIN:
            if entity.unique_id == indicator_id:
                return True
            if followed := _get_followed_entity_id(hass, entity):
                sources.add(followed)
        pending |= sources - seen
    return False


def _get_followed_entity_id(hass: HomeAssistant, indicator: er.RegistryEntry) -> str | None:
    """Return the id of the entity that an indicator's light entity follows."""
    entry = hass.config_entries.async_get_entry(indicator.config_entry_id or "")
    subentry = entry.subentries.get(indicator.unique_id) if entry else None
    return resolve_followed(hass, subentry.data.get(CONF_FOLLOW)) if subentry else None
