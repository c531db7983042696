"""Indicators: alerts as light entities."""

from typing import Any

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_EFFECT, ATTR_RGB_COLOR, LightEntity
from homeassistant.components.light.const import ColorMode, LightEntityFeature
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import DOMAIN, STEADY
from .indicator import Indicator
from .keeper import IndicatorKeeper
from .models import Alert, Color, Json
from .runtime import BridgeEntry

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: BridgeEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    for indicator in Indicator.all_of(entry):
        light = IndicatorLight(entry, indicator, IndicatorKeeper(hass, entry, indicator))
        async_add_entities([light], config_subentry_id=indicator.id)


class IndicatorLight(LightEntity):
    """On while the bridge lists its alert."""

    # Keeps it out of area and device targets, and out of voice assistants.
    _attr_entity_category = EntityCategory.CONFIG
    _attr_has_entity_name = True
    _attr_name = None
    _attr_should_poll = False
    _attr_supported_features = LightEntityFeature.EFFECT
    _attr_translation_key = "indicator"

    def __init__(self, entry: BridgeEntry, indicator: Indicator, keeper: IndicatorKeeper) -> None:
        self._bridge = entry.runtime_data.bridge
        self._indicator = indicator
        self._keeper = keeper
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
        return self._keeper.can_show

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
            "follows": self._keeper.followed,
        }

    async def async_turn_on(self, **kwargs: Any) -> None:
        look: Json = {}
        if alert := self._alert:
            look = {
                ATTR_RGB_COLOR: alert.color,
                ATTR_BRIGHTNESS: alert.brightness,
                # An alert whose preset was deleted goes on with a breath that has no name.
                ATTR_EFFECT: alert.effect if alert.effect in self.effect_list else alert.breath,
            }
        await self._keeper.async_command(on=True, look=look | kwargs)

    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._keeper.async_command(on=False, look={})

    async def async_added_to_hass(self) -> None:
        self.async_on_remove(self._bridge.async_add_listener(self.async_write_ha_state))
        self.async_on_remove(self._keeper.async_start(self.entity_id))
