"""The sensor platform: a bridge's status, which also represents it on the integration's page."""

from enum import StrEnum
from typing import Any, override

from homeassistant.components.sensor import SensorEntity
from homeassistant.components.sensor.const import SensorDeviceClass
from homeassistant.const import EntityCategory
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import DOMAIN
from .registry import find_bridge_device
from .runtime import BridgeEntry
from .translate import translate

PARALLEL_UPDATES = 0


class Status(StrEnum):
    """The states of the status sensor."""

    ONLINE = "online"
    PROBLEM = "problem"
    OFFLINE = "offline"


async def async_setup_entry(
    hass: HomeAssistant, entry: BridgeEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the status sensor of a bridge."""
    async_add_entities([StatusSensor(entry)])


class StatusSensor(SensorEntity):
    """A sensor that says whether a bridge is online, offline or needs attention.

    A device belongs to one integration, and MQTT owns the bridge's. This sensor therefore has a
    device of its own, which links to that one.
    """

    _attr_device_class = SensorDeviceClass.ENUM
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_has_entity_name = True
    _attr_should_poll = False
    _attr_translation_key = "status"

    def __init__(self, entry: BridgeEntry) -> None:
        self._entry = entry
        self._bridge = entry.runtime_data.bridge
        self._attr_options = [status.value for status in Status]
        self._attr_unique_id = f"{entry.entry_id}-status"
        self._attr_device_info = dr.DeviceInfo(
            identifiers={(DOMAIN, entry.entry_id)},
            entry_type=dr.DeviceEntryType.SERVICE,
            name=entry.title,
        )

    @property
    @override
    def native_value(self) -> Status:
        if not self._bridge.available:
            return Status.OFFLINE
        return Status.PROBLEM if self._bridge.problems else Status.ONLINE

    @override
    async def async_added_to_hass(self) -> None:
        self.async_on_remove(self._bridge.async_add_listener(self._on_bridge_changed))
        self.async_on_remove(
            self.hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_registry_updated)
        )
        self._update_devices()

    @callback
    def _on_bridge_changed(self) -> None:
        if not self._bridge.stopped:
            self._update_devices()
            self.async_write_ha_state()

    @callback
    def _on_registry_updated(self, event: Event[Any]) -> None:
        # The bridge's device is found through its event entity.
        if event.data["entity_id"].startswith("event."):
            self._update_devices()

    def _update_devices(self) -> None:
        """Link this entry's devices to the bridge's MQTT device, and show the bridge's status.

        The status goes into the `model` field of the sensor's device, because the integration's
        page shows a device's model, but no entity's state.
        """
        registry = dr.async_get(self.hass)
        bridge_device = find_bridge_device(self.hass, self._bridge.id)
        for device in dr.async_entries_for_config_entry(registry, self._entry.entry_id):
            changes: dict[str, Any] = {}
            if bridge_device:
                link = f"homeassistant://config/devices/device/{bridge_device.id}"
                changes |= {"via_device_id": bridge_device.id, "configuration_url": link}
            if (DOMAIN, self._entry.entry_id) in device.identifiers:
                changes["model"] = translate(self.hass, f"bridge_{self.native_value}")
            if any(getattr(device, key) != value for key, value in changes.items()):
                registry.async_update_device(device.id, **changes)
