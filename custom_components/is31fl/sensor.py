"""The bridge's place on this integration's page: how it is, and the way to its own devices."""

from typing import Any

from homeassistant.components.sensor import SensorEntity
from homeassistant.components.sensor.const import SensorDeviceClass
from homeassistant.const import EntityCategory
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import DOMAIN
from .names import bridge_device, word
from .runtime import BridgeEntry

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: BridgeEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    async_add_entities([StatusSensor(entry)])


class StatusSensor(SensorEntity):
    """A device belongs to one integration, so this one links to the bridge's device of MQTT."""

    _attr_device_class = SensorDeviceClass.ENUM
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_has_entity_name = True
    _attr_should_poll = False
    _attr_translation_key = "status"

    def __init__(self, entry: BridgeEntry) -> None:
        self._entry = entry
        self._bridge = entry.runtime_data.bridge
        self._attr_options = ["online", "problem", "offline"]
        self._attr_unique_id = f"{entry.entry_id}-status"
        self._attr_device_info = dr.DeviceInfo(
            identifiers={(DOMAIN, entry.entry_id)},
            entry_type=dr.DeviceEntryType.SERVICE,
            name=entry.title,
        )

    @property
    def native_value(self) -> str:
        bridge = self._bridge
        return "offline" if not bridge.available else "problem" if bridge.problems else "online"

    async def async_added_to_hass(self) -> None:
        self.async_on_remove(self._bridge.async_add_listener(self._bridge_changed))
        self.async_on_remove(
            self.hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._entity_changed)
        )
        self._update_devices()

    @callback
    def _bridge_changed(self) -> None:
        if not self._bridge.stopped:
            self._update_devices()
            self.async_write_ha_state()

    @callback
    def _entity_changed(self, event: Event[Any]) -> None:
        if event.data["entity_id"].startswith("event."):  # by which the bridge's device is found
            self._update_devices()

    def _update_devices(self) -> None:
        """The page shows no entity's state, only a device's model, so that carries it."""
        registry, home = dr.async_get(self.hass), bridge_device(self.hass, self._bridge.id)
        for device in dr.async_entries_for_config_entry(registry, self._entry.entry_id):
            changes: dict[str, Any] = {}
            if home:
                link = f"homeassistant://config/devices/device/{home.id}"
                changes |= {"via_device_id": home.id, "configuration_url": link}
            if (DOMAIN, self._entry.entry_id) in device.identifiers:
                changes["model"] = word(self.hass, f"bridge_{self.native_value}")
            if any(getattr(device, key) != value for key, value in changes.items()):
                registry.async_update_device(device.id, **changes)
