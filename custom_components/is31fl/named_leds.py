"""Enables the entity of an LED that has been given a name since it was discovered.

Discovery can say that an entity starts disabled, but it cannot take that back.
"""

from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from .bridge import Bridge
from .names import discovered


@callback
def async_enable_named_leds(hass: HomeAssistant, bridge: Bridge) -> CALLBACK_TYPE:
    seen = None

    @callback
    def look() -> None:
        nonlocal seen
        if (info := bridge.info) is None or info is seen:
            return
        seen = info
        for light in info.lights.values():
            entity = discovered(hass, Platform.LIGHT, light.unique_id) if light.named else None
            if entity and entity.disabled_by is er.RegistryEntryDisabler.INTEGRATION:
                er.async_get(hass).async_update_entity(entity.entity_id, disabled_by=None)

    look()
    return bridge.async_add_listener(look)
