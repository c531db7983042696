"""What the entity that an indicator follows asks of it."""

import json
import math
from typing import Final

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_RGB_COLOR
from homeassistant.const import STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN, Platform
from homeassistant.core import CoreState, HomeAssistant, State
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util
from homeassistant.util.ulid import ulid_now

from .const import DOMAIN
from .groups import members_of
from .indicator import CONF_FOLLOW, Indicator
from .mend import Demand, Wish
from .models import Json

# Their state is the time of their last event or press.
MOMENT_DOMAINS: Final = (Platform.EVENT, Platform.BUTTON, "input_button")
_JUST_NOW: Final = 10
_OFF: Final = Demand(on=False, why="off")


def followed_entity_id(hass: HomeAssistant, follow: str | None) -> str | None:
    """None if nothing is followed, or if that entity has left the registry."""
    return er.async_resolve_entity_id(er.async_get(hass), follow) if follow else None


def is_out_of_reach(hass: HomeAssistant, follow: str) -> bool:
    """Whether the entity was deleted or is disabled."""
    entity = er.async_get(hass).async_get(follow)
    return entity.disabled if entity else followed_entity_id(hass, follow) is None


class Follower:
    """Reads each state of the followed entity into a wish."""

    def __init__(self, indicator: Indicator) -> None:
        self.indicator = indicator
        self.wish = Wish(ulid_now, indicator.follow)
        self.settings_digest = ""  # as last applied, for an alert whose cause the bridge lacks
        self.looked_away = True
        self.reading: float | str | None = None  # a gauge's last
        self._last_moment: str | None = None

    def observe(self, hass: HomeAssistant, state: State | None, now: float) -> None:
        display, reading = self.indicator.display, None
        if state and display.is_gauge and state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN):
            reading = display.reading(hass, state)
        if reading is not None:
            self.reading = reading
        if self.indicator.always_shows and (state or hass.state is CoreState.running):
            self.reading = reading
            # An old value would pass for a true one, so a gauge with none goes dark.
            self.wish.observe(_OFF if reading is None else Demand(on=True, why=f"shows {reading}"))
        else:
            self.wish.observe(self._demand(state, now) if state else None)

    def _demand(self, state: State, now: float) -> Demand | None:
        indicator = self.indicator
        if state.state in indicator.states:
            return Demand(on=True, why=f"state {state.state}")
        if state.domain in MOMENT_DOMAINS and not indicator.states:
            return self._moment(state.state, now)
        if state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
            return None
        if indicator.above is not None or indicator.below is not None:
            return self._threshold(state.state)
        return (
            _mirror(state) if state.domain == Platform.LIGHT and state.state == STATE_ON else _OFF
        )

    def _moment(self, moment: str, now: float) -> Demand | None:
        """An entity that comes back only repeats its last moment."""
        if moment == STATE_UNAVAILABLE:
            return None
        last, unseen, self.looked_away = self._last_moment, self.looked_away, False
        if moment == last or (moment == STATE_UNKNOWN and last):
            return None
        self._last_moment = moment
        if moment == STATE_UNKNOWN or (unseen and not _is_recent(moment)):
            return None
        return Demand(on=True, why=moment, until=now + (self.indicator.duration or math.inf))

    def _threshold(self, written: str) -> Demand | None:
        try:
            value = float(written)
        except ValueError:
            return None
        indicator, last = self.indicator, self.wish.demand
        holds = math.isnan(value)
        for why, limit, sign in (("above", indicator.above, 1), ("below", indicator.below, -1)):
            if limit is None:
                continue
            if (beyond := sign * (value - limit)) > 0:
                return Demand(on=True, why=why)
            holds |= beyond > -indicator.hysteresis and (last is None or last.why == why)
        return None if holds else _OFF


def _is_recent(moment: str) -> bool:
    """One that came while nobody looked may be years old."""
    time = dt_util.parse_datetime(moment)
    return (
        time is not None
        and dt_util.utcnow().timestamp() - dt_util.as_utc(time).timestamp() < _JUST_NOW
    )


def _mirror(light: State) -> Demand:
    look: Json = {}
    if color := light.attributes.get(ATTR_RGB_COLOR):
        look[ATTR_RGB_COLOR] = [round(channel) for channel in color]
    if (brightness := light.attributes.get(ATTR_BRIGHTNESS)) is not None:
        look[ATTR_BRIGHTNESS] = min(max(round(brightness), 1), 255)
    return Demand(on=True, why=json.dumps(look), look=look)


def leads_back(hass: HomeAssistant, entity_id: str, indicator_id: str) -> bool:
    """Whether an entity's state depends on the indicator, through groups or other indicators."""
    registry = er.async_get(hass)
    seen: set[str] = set()
    waiting = {entity_id}
    while waiting:
        current = waiting.pop()
        seen.add(current)
        sources = set(members_of(hass, current))
        if (entity := registry.async_get(current)) and entity.platform == DOMAIN:
            if entity.unique_id == indicator_id:
                return True
            if followed := _followed_by(hass, entity):
                sources.add(followed)
        waiting |= sources - seen
    return False


def _followed_by(hass: HomeAssistant, indicator: er.RegistryEntry) -> str | None:
    entry = hass.config_entries.async_get_entry(indicator.config_entry_id or "")
    subentry = entry.subentries.get(indicator.unique_id) if entry else None
    return followed_entity_id(hass, subentry.data.get(CONF_FOLLOW)) if subentry else None
