"""The members of groups, whichever integration provides them."""

from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import HomeAssistant

# Group helpers list their members in the first attribute, and other integrations in the second.
_MEMBER_ATTRIBUTES = (ATTR_ENTITY_ID, "group_entities")


def get_group_members(hass: HomeAssistant, entity_id: str) -> list[str]:
    """Return the direct members of a group, or an empty list for any other entity."""
    if (state := hass.states.get(entity_id)) is None:
        return []
    values = (state.attributes.get(attribute) for attribute in _MEMBER_ATTRIBUTES)
    return [member for value in values if isinstance(value, list | tuple | set) for member in value]
