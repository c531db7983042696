"""Looks inside groups of any kind."""

from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import HomeAssistant

# Group helpers list their members in the first; groups of other integrations in the second.
_MEMBER_ATTRIBUTES = (ATTR_ENTITY_ID, "group_entities")


def members_of(hass: HomeAssistant, entity_id: str) -> list[str]:
    """The direct members of a group, and nothing for any other entity."""
    if (state := hass.states.get(entity_id)) is None:
        return []
    values = (state.attributes.get(attribute) for attribute in _MEMBER_ATTRIBUTES)
    return [member for value in values if isinstance(value, list | tuple | set) for member in value]
