"""What the entity that an indicator follows asks of it."""

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_RGB_COLOR
from homeassistant.const import STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN, Platform
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from .const import DOMAIN
from .groups import members_of
from .indicator import CONF_FOLLOW, Indicator
from .models import Json


def followed_entity_id(hass: HomeAssistant, follow: str | None) -> str | None:
    """None if nothing is followed, or if that entity has left the registry."""
    return er.async_resolve_entity_id(er.async_get(hass), follow) if follow else None


def demand(indicator: Indicator, state: State | None) -> Json | None:
    """`{"on": ..., "look": ...}`, or None while the followed entity cannot tell."""
    if state is None:
        return None
    if state.state in indicator.states:
        return {"on": True, "look": {}}
    if state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
        return None
    if state.domain != Platform.LIGHT or state.state != STATE_ON:
        return {"on": False, "look": {}}
    look: Json = {}
    if color := state.attributes.get(ATTR_RGB_COLOR):
        look[ATTR_RGB_COLOR] = [round(channel) for channel in color]
    if (brightness := state.attributes.get(ATTR_BRIGHTNESS)) is not None:
        look[ATTR_BRIGHTNESS] = min(max(round(brightness), 1), 255)
    return {"on": True, "look": look}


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
