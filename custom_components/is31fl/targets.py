"""Turns an action's target into the bridges' own lights and chips."""

from collections import defaultdict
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
from .const import ALL_LEDS
from .errors import invalid
from .groups import members_of
from .models import Info
from .runtime import loaded_entries

ATTR_LEDS: Final = "leds"
ATTR_CHIP: Final = "chip"
_MQTT: Final = "mqtt"

type _Target = tuple[Bridge, str]


def loaded_bridges(hass: HomeAssistant) -> list[Bridge]:
    if not (entries := loaded_entries(hass)):
        raise invalid("no_bridge")
    return [entry.runtime_data.bridge for entry in entries.values()]


def has_target(call: ServiceCall) -> bool:
    return any(str(key) in call.data for key in (*cv.ENTITY_SERVICE_FIELDS, ATTR_LEDS))


def target_lights(call: ServiceCall) -> dict[Bridge, list[str]]:
    """Other lights in a group, an area or a label are skipped; one named directly is refused."""
    bridges = loaded_bridges(call.hass)
    targets = _entity_lights(call, bridges)
    # A device stands for all its LEDs, also those with no enabled entity, unless some are excluded.
    if CONF_EXCLUDE not in call.data:
        for device_id in _listed(call.data.get(ATTR_DEVICE_ID)):
            if target := _device_zone(call.hass, bridges, device_id):
                targets.append(target)
    if call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        targets += [(bridge, ALL_LEDS) for bridge in bridges]
    for name in call.data.get(ATTR_LEDS, ()):
        if name == ALL_LEDS:
            targets += [(bridge, ALL_LEDS) for bridge in bridges]
        else:
            targets.append(_find(bridges, name, lambda info: info.lights))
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


def _entity_lights(call: ServiceCall, bridges: list[Bridge]) -> list[_Target]:
    registry = er.async_get(call.hass)
    by_unique_id = {
        light.unique_id: (bridge, light_id)
        for bridge in bridges
        if bridge.info
        for light_id, light in bridge.info.lights.items()
    }
    named = _listed(call.data.get(ATTR_ENTITY_ID))
    waiting = referenced_entity_ids(call)
    seen = set(waiting)
    targets = []
    while waiting:
        entity_id = waiting.pop()
        entity = registry.async_get(entity_id)
        discovered = entity and (entity.domain, entity.platform) == (Platform.LIGHT, _MQTT)
        if entity and discovered and entity.unique_id in by_unique_id:
            targets.append(by_unique_id[entity.unique_id])
        elif members := set(members_of(call.hass, entity_id)):
            waiting |= members - seen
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
                if (_MQTT, identifier) in identifiers:
                    return bridge, zone
    return None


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
    grouped = defaultdict[Bridge, set[str]](set)
    for bridge, key in targets:
        grouped[bridge].add(key)
    return {bridge: sorted(keys) for bridge, keys in grouped.items()}
