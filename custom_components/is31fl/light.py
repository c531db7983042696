"""The light platform: one entity for each indicator."""

from functools import partial
from typing import Any, override

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_EFFECT, ATTR_RGB_COLOR, LightEntity
from homeassistant.components.light.const import ColorMode, LightEntityFeature
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import DOMAIN, STEADY
from .indicator.controller import IndicatorController
from .indicator.settings import Indicator
from .issues import async_report_loop
from .models import Alert, Color, Json
from .runtime import BridgeEntry

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: BridgeEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add a light entity for each indicator of a bridge."""
    for indicator in Indicator.list_for_entry(entry):
        report_loop = partial(async_report_loop, hass, entry, indicator)
        controller = IndicatorController(
            hass, entry, entry.runtime_data.bridge, indicator, report_loop
        )
        light = IndicatorLight(entry, indicator, controller)
        async_add_entities([light], config_subentry_id=indicator.id)


class IndicatorLight(LightEntity):
    """An indicator's light entity, which is on while the bridge lists its alert."""

    # This category keeps the entity out of area and device targets, and out of voice assistants.
    _attr_entity_category = EntityCategory.CONFIG
    _attr_has_entity_name = True
    _attr_name = None
    _attr_should_poll = False
    _attr_supported_features = LightEntityFeature.EFFECT
    _attr_translation_key = "indicator"

    def __init__(
        self, entry: BridgeEntry, indicator: Indicator, controller: IndicatorController
    ) -> None:
        self._bridge = entry.runtime_data.bridge
        self._indicator = indicator
        self._controller = controller
        self._attr_unique_id = indicator.id
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, indicator.id)},
            entry_type=DeviceEntryType.SERVICE,
            model="Indicator",
            name=indicator.name,
        )

    @property
    def _alert(self) -> Alert | None:
        """Return the indicator's alert, or None if it is not active."""
        return self._bridge.alerts.get(self._indicator.alert_name)

    @property
    @override
    def available(self) -> bool:
        return self._controller.can_show

    @property
    @override
    def is_on(self) -> bool:
        return self._alert is not None

    @property
    @override
    def brightness(self) -> int | None:
        return self._alert.brightness if self._alert else None

    @property
    @override
    def rgb_color(self) -> Color | None:
        return self._alert.color if self._alert else None

    @property
    @override
    def effect(self) -> str | None:
        return self._alert.effect if self._alert else None

    @property
    @override
    def effect_list(self) -> list[str]:
        return [STEADY, *(self._bridge.info.presets if self._bridge.info else ())]

    @property
    @override
    def color_mode(self) -> ColorMode:
        info = self._bridge.info
        if info and not any(
            info.lights[light].has_color for light in self._indicator.get_existing_lights(info)
        ):
            return ColorMode.BRIGHTNESS
        return ColorMode.RGB

    @property
    @override
    def supported_color_modes(self) -> set[ColorMode]:
        return {self.color_mode}

    @property
    @override
    def extra_state_attributes(self) -> Json:
        alert = self._alert
        return {
            "showing": alert.showing if alert else False,
            "engine": alert.engine if alert else None,
            "priority": self._indicator.priority,
            "follows": self._controller.followed,
        }

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        """Raise the alert. If already on, it keeps any colour, brightness or effect not given."""
        look: Json = {}
        if alert := self._alert:
            look = {
                ATTR_RGB_COLOR: alert.color,
                ATTR_BRIGHTNESS: alert.brightness,
                # An alert whose preset was deleted goes on with a breath that has no name.
                ATTR_EFFECT: alert.effect if alert.effect in self.effect_list else alert.breath,
            }
        await self._controller.async_command(on=True, look=look | kwargs)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._controller.async_command(on=False, look={})

    @override
    async def async_added_to_hass(self) -> None:
        self.async_on_remove(self._bridge.async_add_listener(self.async_write_ha_state))
        self.async_on_remove(self._controller.async_start(self.entity_id))
