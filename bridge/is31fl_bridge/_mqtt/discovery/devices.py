"""Home Assistant's device discovery: the bridge, each chip, and each zone that has an area."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..._config import Config
from ..._lights.model.layout import ALL, ChipLayout, Layout, Led, Light, Zone
from ..._lights.model.looks import NO_EFFECT
from ..._lights.pictures.surface import takes_text
from ..._version import __version__
from .bridge_entities import bridge_entities
from .chip_entities import chip_entities

_MANY_LEDS = 32

Component = dict[str, Any]


def device_identifier(config: Config, *ids: str) -> str:
    return "-".join(("is31fl", config.id, *ids))


def unique_id(config: Config, *ids: str) -> str:
    return "-".join((config.id, *ids))


def discovery_payloads(
    config: Config, layout: Layout, presets: Iterable[str]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """With their topics, and one at a time, to spare memory. The others refer to the first."""
    builder = _Builder(config, [NO_EFFECT, *presets])
    zones = [
        light
        for light in layout.lights.values()
        if isinstance(light, Zone)
        and light.id not in layout.chips
        and (light.id != ALL or len(layout.chips) > 1)
    ]
    yield builder.bridge([zone for zone in zones if not zone.area])
    yield from map(builder.chip, layout.chips.values())
    yield from (builder.area(zone) for zone in zones if zone.area)


class _Builder:
    def __init__(self, config: Config, effects: list[str]) -> None:
        self._config = config
        self._effects = effects
        self._online = [{"topic": f"{config.base}/status"}]

    def bridge(self, zones: list[Zone]) -> tuple[str, dict[str, Any]]:
        config = self._config
        own = [
            {"unique_id": unique_id(config, "bridge", key), **entity}
            for key, entity in bridge_entities(config.base).items()
        ]
        device = {"name": config.name, "model": "is31fl-bridge", "sw_version": __version__}
        return self._device(
            (), device, [*own, *(each for zone in zones for each in self._zone(zone, zone.name))]
        )

    def area(self, zone: Zone) -> tuple[str, dict[str, Any]]:
        # Discovery can suggest an area only for a device.
        device = {"name": zone.name, "model": "LED zone", "suggested_area": zone.area}
        return self._device((zone.id,), device, self._zone(zone, None))

    def chip(self, chip: ChipLayout) -> tuple[str, dict[str, Any]]:
        config = self._config
        spec = config.chips[chip.id].spec
        components = self._zone(config.layout.lights[chip.id], None)
        crowded = sum(led.generated for led in chip.leds) > _MANY_LEDS
        for led in chip.leds:
            hidden = {"enabled_by_default": False} if crowded and led.generated else {}
            components.append(self._light(led, led.name) | hidden)
        components += [
            {"unique_id": unique_id(config, chip.id, key), **entity}
            for key, entity in chip_entities(config.base, chip.id, spec, self._online).items()
        ]
        device = {"name": chip.name, "manufacturer": "Lumissil", "model": spec.model.name}
        topic, payload = self._device((chip.id,), device, components)
        payload["availability"] = [*self._online, {"topic": f"{config.base}/chip/{chip.id}/status"}]
        return topic, payload

    def _zone(self, zone: Light, name: str | None) -> list[Component]:
        if not takes_text(zone.leds, self._config.layout):
            return [self._light(zone, name)]
        notify = {
            "platform": "notify",
            "unique_id": unique_id(self._config, zone.id, "text"),
            "name": f"{name} text" if name else "Text",
            "command_topic": f"{self._config.base}/light/{zone.id}/text",
            "icon": "mdi:message-text-outline",
        }
        return [self._light(zone, name), notify]

    def _light(self, light: Light, name: str | None) -> Component:
        topic = f"{self._config.base}/light/{light.id}"
        return {
            "platform": "light",
            "unique_id": unique_id(self._config, light.id),
            "name": name,
            "schema": "json",
            "state_topic": f"{topic}/state",
            "command_topic": f"{topic}/set",
            "supported_color_modes": [light.color_mode],
            "brightness": True,  # without it, Home Assistant multiplies it into the colour
            "effect": True,
            "effect_list": self._effects,
            "icon": "mdi:led-on" if isinstance(light, Led) else "mdi:led-strip-variant",
        }

    def _device(
        self, ids: tuple[str, ...], device: dict[str, Any], components: list[Component]
    ) -> tuple[str, dict[str, Any]]:
        config = self._config
        parent = {"via_device": device_identifier(config)} if ids else {}
        return f"{config.mqtt.discovery_prefix}/device/{unique_id(config, *ids)}/config", {
            "device": {"identifiers": [device_identifier(config, *ids)], **device, **parent},
            "origin": {"name": "is31fl-bridge", "sw_version": __version__},
            "availability": self._online,
            "availability_mode": "all",
            "components": {each["unique_id"]: each for each in components},
        }
