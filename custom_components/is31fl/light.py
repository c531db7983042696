"""Indicators: alerts as light entities."""

import asyncio
from collections.abc import Mapping
from typing import Any

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_EFFECT, ATTR_RGB_COLOR, LightEntity
from homeassistant.components.light.const import ColorMode, LightEntityFeature
from homeassistant.const import EntityCategory
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import (
    async_track_entity_registry_updated_event,
    async_track_state_change_event,
)
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity

from .const import DOMAIN, LOGGER, STEADY
from .follow import demand, followed_entity_id, leads_back
from .indicator import Indicator
from .issues import async_report_loop
from .models import Alert, Color, Json
from .runtime import BridgeEntry

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: BridgeEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    for indicator in Indicator.all_of(entry):
        async_add_entities([IndicatorLight(entry, indicator)], config_subentry_id=indicator.id)


class IndicatorLight(LightEntity, RestoreEntity):
    """On while the bridge lists its alert.

    It acts on changes of the entity it follows, not on its level: an indicator that ran out or
    was turned off stays off until that entity changes again, also across restarts.
    """

    # Keeps it out of area and device targets, and out of voice assistants.
    _attr_entity_category = EntityCategory.CONFIG
    _attr_has_entity_name = True
    _attr_name = None
    _attr_should_poll = False
    _attr_supported_features = LightEntityFeature.EFFECT
    _attr_translation_key = "indicator"

    def __init__(self, entry: BridgeEntry, indicator: Indicator) -> None:
        self._entry = entry
        self._bridge = entry.runtime_data.bridge
        self._indicator = indicator
        self._settings = dict(entry.subentries[indicator.id].data)
        self._applied_settings = self._settings
        self._applied_demand: Json | None = None
        self._followed: str | None = None
        self._was_available = False
        self._catching_up = asyncio.Lock()
        self._attr_unique_id = indicator.id
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, indicator.id)},
            entry_type=DeviceEntryType.SERVICE,
            model="Indicator",
            name=indicator.name,
        )

    @property
    def _alert(self) -> Alert | None:
        return self._bridge.alerts.get(self._indicator.alert_name)

    @property
    def available(self) -> bool:
        info = self._bridge.info
        return bool(self._bridge.available and info and self._indicator.present_lights(info))

    @property
    def is_on(self) -> bool:
        return self._alert is not None

    @property
    def brightness(self) -> int | None:
        return self._alert.brightness if self._alert else None

    @property
    def rgb_color(self) -> Color | None:
        return self._alert.color if self._alert else None

    @property
    def effect(self) -> str | None:
        return self._alert.effect if self._alert else None

    @property
    def effect_list(self) -> list[str]:
        return [STEADY, *(self._bridge.info.presets if self._bridge.info else ())]

    @property
    def color_mode(self) -> ColorMode:
        info = self._bridge.info
        if info and not any(info.lights[i].has_color for i in self._indicator.present_lights(info)):
            return ColorMode.BRIGHTNESS
        return ColorMode.RGB

    @property
    def supported_color_modes(self) -> set[ColorMode]:
        return {self.color_mode}

    @property
    def extra_state_attributes(self) -> Json:
        alert = self._alert
        return {
            "showing": alert.showing if alert else False,
            "engine": alert.engine if alert else None,
            "priority": self._indicator.priority,
            "follows": self._followed,
        }

    @property
    def extra_restore_state_data(self) -> RestoredExtraData:
        return RestoredExtraData(
            {"settings": self._applied_settings, "demand": self._applied_demand}
        )

    async def async_turn_on(self, **kwargs: Any) -> None:
        look: Json = {}
        if alert := self._alert:
            look = {
                ATTR_RGB_COLOR: alert.color,
                ATTR_BRIGHTNESS: alert.brightness,
                # An alert whose preset was deleted goes on with a breath that has no name.
                ATTR_EFFECT: alert.effect if alert.effect in self.effect_list else alert.breath,
            }
        await self._async_raise(look | kwargs)

    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._bridge.async_request("dismiss", name=self._indicator.alert_name)

    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if stored := await self.async_get_last_extra_data():
            self._applied_settings = stored.as_dict()["settings"]
            self._applied_demand = stored.as_dict()["demand"]
        self._followed = followed_entity_id(self.hass, self._indicator.follow)
        if self._followed:
            self.async_on_remove(
                async_track_state_change_event(self.hass, self._followed, self._catch_up_soon)
            )
            self.async_on_remove(
                async_track_entity_registry_updated_event(
                    self.hass, self._followed, self._followed_entry_changed
                )
            )
        self.async_on_remove(self._bridge.async_add_listener(self._bridge_changed))
        self._was_available = self.available
        self._catch_up_soon()

    async def _async_raise(self, look: Mapping[str, Any]) -> None:
        indicator, info = self._indicator, self._bridge.require_info()
        await self._bridge.async_request(
            "alert",
            name=indicator.alert_name,
            lights=indicator.present_lights(info),
            color=look.get(ATTR_RGB_COLOR, indicator.color),
            brightness=look.get(ATTR_BRIGHTNESS, indicator.brightness),
            effect=look.get(ATTR_EFFECT, indicator.present_preset(info)),
            priority=indicator.priority,
            duration=indicator.duration,
        )

    @callback
    def _bridge_changed(self) -> None:
        if self.available and not self._was_available:
            self._catch_up_soon()
        elif self._was_available and not self.available and self._should_outlast_outage():
            self._applied_demand = None
        self._was_available = self.available
        self.async_write_ha_state()

    def _should_outlast_outage(self) -> bool:
        """A bridge can come back without its alerts, and this one's cause may still hold."""
        demanded = self._applied_demand is not None and self._applied_demand["on"]
        return demanded and self.is_on and self._indicator.duration is None

    @callback
    def _followed_entry_changed(self, _: Event[Any]) -> None:
        if followed_entity_id(self.hass, self._indicator.follow) != self._followed:
            self.hass.config_entries.async_schedule_reload(self._entry.entry_id)

    @callback
    def _catch_up_soon(self, _: Event[Any] | None = None) -> None:
        self._entry.async_create_task(self.hass, self._async_catch_up())

    async def _async_catch_up(self) -> None:
        """Apply what changed in the settings or the followed entity since it was last applied."""
        async with self._catching_up:
            wanted = self._demand()
            edited = self._applied_settings != self._settings
            if not self.available or not (edited or wanted not in (None, self._applied_demand)):
                return
            command = wanted or {"on": self.is_on, "look": {}}
            try:
                await (
                    self._async_raise(command["look"]) if command["on"] else self.async_turn_off()
                )
            except HomeAssistantError as error:
                if not self._bridge.stopped:  # the next load catches up
                    LOGGER.warning("Could not update %s: %s", self.entity_id, error)
            else:
                self._applied_settings, self._applied_demand = self._settings, wanted

    def _demand(self) -> Json | None:
        followed = self._followed
        # A group can gain this indicator as a member after the flow has checked it.
        looping = followed is not None and leads_back(self.hass, followed, self._indicator.id)
        async_report_loop(self.hass, self._entry, self._indicator, followed if looping else None)
        if followed is None or looping:
            return None
        return demand(self._indicator, self.hass.states.get(followed))
