"""Look-ups in Home Assistant's entity and device registries."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from .const import MQTT_DOMAIN


def find_entity(
    hass: HomeAssistant, platform: str, unique_id: str, integration: str = MQTT_DOMAIN
) -> er.RegistryEntry | None:
    """Return an entity's registry entry by its unique id, or None if there is no such entity.

    By default this searches the entities that MQTT discovery created.
    """
    registry = er.async_get(hass)
    return registry.async_get(registry.async_get_entity_id(platform, integration, unique_id) or "")


def find_enabled_entity_id(hass: HomeAssistant, platform: str, unique_id: str) -> str | None:
    """Return the entity id of a discovered entity, or None if it is missing or disabled."""
    entity = find_entity(hass, platform, unique_id)
    return entity.entity_id if entity and not entity.disabled else None


def find_device(hass: HomeAssistant, entity: er.RegistryEntry | None) -> dr.DeviceEntry | None:
    """Return the device that an entity belongs to."""
    return dr.async_get(hass).async_get(entity.device_id) if entity and entity.device_id else None


def find_bridge_device(hass: HomeAssistant, bridge_id: str) -> dr.DeviceEntry | None:
    """Return the device that MQTT discovery created for a bridge."""
    return find_device(hass, find_entity(hass, Platform.EVENT, f"{bridge_id}-bridge-events"))


def get_custom_name(hass: HomeAssistant, entity: er.RegistryEntry | None) -> str | None:
    """Return the name that the user gave an entity, or None if it was not renamed.

    An entity with no name of its own takes the name that the user gave its device.
    """
    if entity is None:
        return None
    if entity.name or entity.original_name:
        return entity.name
    device = find_device(hass, entity)
    return device.name_by_user if device else None
