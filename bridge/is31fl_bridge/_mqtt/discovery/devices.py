"""Home Assistant's device discovery: the bridge, each chip, and each zone that has an area."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..._config import Config
from ..._lights.model.layout import ALL, ChipLayout, Layout, Led, Light, Zone
from ..._lights.model.looks import NO_EFFECT
from ..._lights.pictures.kinds.text import has_room_for_text
from ..._version import __version__
from .bridge_entities import bridge_entities
from .chip_entities import Entity, chip_entities

_MANY_LEDS = 32


def device_identifier(config: Config, *ids: str) -> str:
    """Return Home Assistant's device identifier for the bridge, or for a chip or zone of it."""
    return "-".join(("is31fl", config.id, *ids))


def unique_id(config: Config, *ids: str) -> str:
    """Return Home Assistant's unique id for something of this bridge, from its ids."""
    return "-".join((config.id, *ids))


def discovery_payloads(
    config: Config, layout: Layout, presets: Iterable[str]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each device's discovery topic and payload, one at a time to spare memory.

    The bridge's own device comes first, since the others refer to it.
    """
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
    """Builds the discovery topic and payload of each type of device."""

    def __init__(self, config: Config, effects: list[str]) -> None:
        self._config = config
        self._effects = effects
        self._online = [{"topic": config.topics.status}]

    def bridge(self, zones: list[Zone]) -> tuple[str, dict[str, Any]]:
        """Build the discovery topic and payload of the bridge's device, which also has `zones`."""
        config = self._config
        own = [
            {"unique_id": unique_id(config, "bridge", key), **entity}
            for key, entity in bridge_entities(config.topics).items()
        ]
        device = {"name": config.name, "model": "is31fl-bridge", "sw_version": __version__}
        return self._device(
            (), device, [*own, *(each for zone in zones for each in self._zone(zone, zone.name))]
        )

    def area(self, zone: Zone) -> tuple[str, dict[str, Any]]:
        """Build the discovery topic and payload of a separate device for a zone with an area.

        Discovery can suggest a Home Assistant area only for a device, not for an entity.
        """
        device = {"name": zone.name, "model": "LED zone", "suggested_area": zone.area}
        return self._device((zone.id,), device, self._zone(zone, None))

    def chip(self, chip: ChipLayout) -> tuple[str, dict[str, Any]]:
        """Build the discovery topic and payload of a chip, with its lights, health and controls."""
        config = self._config
        spec = config.chips[chip.id].spec
        components = self._zone(config.layout.lights[chip.id], None)
        crowded = sum(led.generated for led in chip.leds) > _MANY_LEDS
        for led in chip.leds:
            hidden = {"enabled_by_default": False} if crowded and led.generated else {}
            components.append(self._light(led, led.name) | hidden)
        components += [
            {"unique_id": unique_id(config, chip.id, key), **entity}
            for key, entity in chip_entities(config.topics, chip.id, spec, self._online).items()
        ]
        device = {"name": chip.name, "manufacturer": "Lumissil", "model": spec.model.name}
        topic, payload = self._device((chip.id,), device, components)
        payload["availability"] = [*self._online, {"topic": config.topics.chip_status(chip.id)}]
        return topic, payload

    def _zone(self, zone: Light, name: str | None) -> list[Entity]:
        """Return the discovery config of a zone's light, and of a notify entity if text fits."""
        if not has_room_for_text(zone.leds, self._config.layout):
            return [self._light(zone, name)]
        notify = {
            "platform": "notify",
            "unique_id": unique_id(self._config, zone.id, "text"),
            "name": f"{name} text" if name else "Text",
            "command_topic": self._config.topics.light_text(zone.id),
            "icon": "mdi:message-text-outline",
        }
        return [self._light(zone, name), notify]

    def _light(self, light: Light, name: str | None) -> Entity:
        return {
            "platform": "light",
            "unique_id": unique_id(self._config, light.id),
            "name": name,
            "schema": "json",
            "state_topic": self._config.topics.light_state(light.id),
            "command_topic": self._config.topics.light_set(light.id),
            "supported_color_modes": [light.color_mode],
            "brightness": True,  # Without it, Home Assistant scales the colour instead.
            "effect": True,
            "effect_list": self._effects,
            "icon": "mdi:led-on" if isinstance(light, Led) else "mdi:led-strip-variant",
        }

    def _device(
        self, ids: tuple[str, ...], device: dict[str, Any], components: list[Entity]
    ) -> tuple[str, dict[str, Any]]:
        config = self._config
        parent = {"via_device": device_identifier(config)} if ids else {}
        return config.topics.device(unique_id(config, *ids)), {
            "device": {"identifiers": [device_identifier(config, *ids)], **device, **parent},
            "origin": {"name": "is31fl-bridge", "sw_version": __version__},
            "availability": self._online,
            "availability_mode": "all",
            "components": {each["unique_id"]: each for each in components},
        }
