"""Enabling of the entity of an LED that was given a name after it was discovered.

MQTT discovery can make an entity start disabled, but cannot enable it later.
"""

from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from .client import BridgeClient
from .registry import find_entity


@callback
def async_enable_named_leds(hass: HomeAssistant, bridge: BridgeClient) -> CALLBACK_TYPE:
    """Enable the light entity of each LED that is given a name in the bridge's config.

    This checks now and whenever the bridge describes itself anew. Return a function that stops it.
    """
    previous_info = None

    @callback
    def enable_entities() -> None:
        nonlocal previous_info
        if (info := bridge.info) is None or info is previous_info:
            return
        previous_info = info
        for light in info.lights.values():
            entity = find_entity(hass, Platform.LIGHT, light.unique_id) if light.named else None
            if entity and entity.disabled_by is er.RegistryEntryDisabler.INTEGRATION:
                er.async_get(hass).async_update_entity(entity.entity_id, disabled_by=None)

    enable_entities()
    return bridge.async_add_listener(enable_entities)
