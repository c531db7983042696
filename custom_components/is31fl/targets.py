"""Turns an action's target into the bridges' own lights and chips."""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable
from typing import Any, Final

from homeassistant.const import (
    ATTR_DEVICE_ID,
    ATTR_ENTITY_ID,
    CONF_EXCLUDE,
    ENTITY_MATCH_ALL,
    Platform,
)
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from .bridge import Bridge
from .compat import referenced_entity_ids
from .const import ALL_LEDS, MQTT_DOMAIN
from .errors import invalid
from .groups import members_of
from .models import Info, Json
from .runtime import loaded_entries

ATTR_LEDS: Final = "leds"
ATTR_CHIP: Final = "chip"

type _Target = tuple[Bridge, str]


def loaded_bridges(hass: HomeAssistant) -> list[Bridge]:
    if not (entries := loaded_entries(hass)):
        raise invalid("no_bridge")
    return [entry.runtime_data.bridge for entry in entries.values()]


def has_target(call: ServiceCall) -> bool:
    return any(str(key) in call.data for key in (*cv.ENTITY_SERVICE_FIELDS, ATTR_LEDS))


def target_lights(call: ServiceCall) -> dict[Bridge, list[str]]:
    """Other lights in a group, an area or a label are skipped; one named directly is refused.

    Those that are named come in their order, which a bar can follow.
    """
    bridges = loaded_bridges(call.hass)
    named = _listed(call.data.get(ATTR_ENTITY_ID))
    targets = _entity_lights(call.hass, bridges, referenced_entity_ids(call), named)
    # A device stands for all its LEDs, also those with no enabled entity.
    targets += _device_zones(call.hass, bridges, call.data)
    if call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        targets += [(bridge, ALL_LEDS) for bridge in bridges]
    if call.data.get(CONF_EXCLUDE):
        targets = _without(targets, _excluded(call, bridges))
    for name in call.data.get(ATTR_LEDS, ()):
        if name == ALL_LEDS:
            targets += [(bridge, ALL_LEDS) for bridge in bridges]
        else:
            targets.append(_find_light(bridges, name))
    if not targets:
        _require_known(bridges)
        raise invalid("no_lights")
    return _by_bridge(targets)


def target_chips(call: ServiceCall) -> dict[Bridge, list[str]]:
    """The chips that a self-test names. `all` stands for every chip of its bridge."""
    bridges = loaded_bridges(call.hass)
    targets = [_find(bridges, name, lambda info: info.chips) for name in call.data[ATTR_CHIP]]
    for device_id in call.data[ATTR_DEVICE_ID]:
        if (target := _device_zone(call.hass, bridges, device_id)) is None:
            raise invalid("not_a_chip", device_id=device_id)
        targets.append(target)
    return _by_bridge(targets or [(bridge, ALL_LEDS) for bridge in bridges])


def _excluded(call: ServiceCall, bridges: list[Bridge]) -> set[_Target]:
    """As LEDs. A chip's own light, left out by name, stands only for itself."""
    hass, block = call.hass, call.data[CONF_EXCLUDE]
    named = set(_listed(block.get(ATTR_ENTITY_ID)))
    lights = [
        *_entity_lights(hass, bridges, referenced_entity_ids(call, block) - named),
        *_device_zones(hass, bridges, block),
        *(
            (bridge, light)
            for bridge, light in _entity_lights(hass, bridges, named)
            if bridge.info and light not in (ALL_LEDS, *bridge.info.chips)
        ),
    ]
    return {led for light in lights for led in _leds(light)}


def _without(targets: list[_Target], excluded: set[_Target]) -> list[_Target]:
    """A zone that holds an excluded LED is taken apart."""
    return [
        part
        for target in targets
        for part in ([target] if excluded.isdisjoint(_leds(target)) else _leds(target))
        if part not in excluded
    ]


def _leds(target: _Target) -> list[_Target]:
    bridge, light = target
    return [(bridge, led) for led in bridge.info.leds_of(light)] if bridge.info else [target]


def _device_zones(hass: HomeAssistant, bridges: list[Bridge], target: Json) -> list[_Target]:
    zones = (_device_zone(hass, bridges, each) for each in _listed(target.get(ATTR_DEVICE_ID)))
    return [zone for zone in zones if zone]


def _entity_lights(
    hass: HomeAssistant, bridges: list[Bridge], entity_ids: set[str], named: Collection[str] = ()
) -> list[_Target]:
    registry = er.async_get(hass)
    by_unique_id = {
        light.unique_id: (bridge, light_id)
        for bridge in bridges
        if bridge.info
        for light_id, light in bridge.info.lights.items()
    }
    listed = [each for each in named if each in entity_ids]
    waiting, seen = deque(dict.fromkeys([*listed, *sorted(entity_ids)])), set(entity_ids)
    targets = []
    while waiting:
        entity_id = waiting.popleft()
        entity = registry.async_get(entity_id)
        discovered = entity and (entity.domain, entity.platform) == (Platform.LIGHT, MQTT_DOMAIN)
        if entity and discovered and entity.unique_id in by_unique_id:
            targets.append(by_unique_id[entity.unique_id])
        elif members := set(members_of(hass, entity_id)):
            waiting += sorted(members - seen)
            seen |= members
        elif entity_id in named:
            if discovered:
                _require_known(bridges)
            raise invalid("not_a_light", entity_id=entity_id)
    return targets


def _device_zone(hass: HomeAssistant, bridges: list[Bridge], device_id: str) -> _Target | None:
    """The zone that a discovered device stands for: its chip, or `all` for a bridge."""
    device = dr.async_get(hass).async_get(device_id)
    identifiers = device.identifiers if device else set()
    for bridge in bridges:
        if info := bridge.info:
            zones = {info.device: ALL_LEDS} | {chip.device: key for key, chip in info.chips.items()}
            for identifier, zone in zones.items():
                if (MQTT_DOMAIN, identifier) in identifiers:
                    return bridge, zone
    return None


def _find_light(bridges: list[Bridge], name: str) -> _Target:
    """A range, `A..B`, belongs to the bridge of its first LED, which knows what lies between."""
    first, dots, last = name.partition("..")
    bridge, light = _find(bridges, first.strip(), lambda info: info.lights)
    return bridge, f"{light}{dots}{last.strip()}"


def _find(bridges: list[Bridge], name: str, ids: Callable[[Info], Collection[str]]) -> _Target:
    """Look up `door`, or `hall/door` where several bridges have one."""
    bridge_id, _, key = name.rpartition("/")
    candidates = [bridge for bridge in bridges if bridge_id in ("", bridge.id)]
    owners = [bridge for bridge in candidates if bridge.info and key in ids(bridge.info)]
    if len(owners) > 1:
        raise invalid("ambiguous_id", id=key, choices=", ".join(f"{b.id}/{key}" for b in owners))
    if not owners:
        _require_known(candidates)
        raise invalid("unknown_id", id=name)
    return owners[0], key


def _require_known(bridges: list[Bridge]) -> None:
    """What was not found may belong to a bridge that has not said yet what it has."""
    for bridge in bridges:
        if bridge.info is None:
            bridge.require_info()


def _listed(ids: Any) -> list[str]:
    """A target's ids, without the words `all` and `none`."""
    return ids if isinstance(ids, list) else []


def _by_bridge(targets: Iterable[_Target]) -> dict[Bridge, list[str]]:
    grouped = defaultdict[Bridge, list[str]](list)
    for bridge, key in dict.fromkeys(targets):
        grouped[bridge].append(key)
    return dict(grouped)
