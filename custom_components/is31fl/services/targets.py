"""Resolution of an action's target to the ids of the bridges' lights and chips."""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable
from typing import Any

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

from ..client import BridgeClient
from ..const import ALL_LEDS, MQTT_DOMAIN
from ..errors import build_validation_error
from ..groups import get_group_members
from ..models import Info, Json
from ..runtime import get_loaded_entries
from .compat import extract_entity_ids
from .fields import ATTR_CHIP, ATTR_LEDS

# A bridge, and the id of one of its lights. A chip's id is also the id of its zone.
type _LightRef = tuple[BridgeClient, str]


def get_loaded_bridges(hass: HomeAssistant) -> list[BridgeClient]:
    """Return the clients of all loaded bridges, or raise an error if there are none."""
    if not (entries := get_loaded_entries(hass)):
        raise build_validation_error("no_bridge")
    return [entry.runtime_data.bridge for entry in entries.values()]


def has_target(call: ServiceCall) -> bool:
    """Return whether a call has any field that selects lights."""
    return any(str(key) in call.data for key in (*cv.ENTITY_SERVICE_FIELDS, ATTR_LEDS))


def resolve_lights(call: ServiceCall) -> dict[BridgeClient, list[str]]:
    """Return the ids of the LEDs and zones that an action's call targets, by bridge.

    An entity that is no bridge's light is skipped if it comes from a group, an area or a label, and
    is an error if it is named directly. Named lights keep their order, because a bar can fill in
    that order.
    """
    bridges = get_loaded_bridges(call.hass)
    named = _get_id_list(call.data.get(ATTR_ENTITY_ID))
    targets = _resolve_entities(call.hass, bridges, extract_entity_ids(call), named)
    # A device stands for all its LEDs, also those with no enabled entity.
    targets += _resolve_devices(call.hass, bridges, call.data)
    if call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        targets += [(bridge, ALL_LEDS) for bridge in bridges]
    if call.data.get(CONF_EXCLUDE):
        targets = _subtract(targets, _resolve_excluded(call, bridges))
    for name in call.data.get(ATTR_LEDS, ()):
        if name == ALL_LEDS:
            targets += [(bridge, ALL_LEDS) for bridge in bridges]
        else:
            targets.append(_find_light(bridges, name))
    if not targets:
        _require_infos(bridges)
        raise build_validation_error("no_lights")
    return _group_by_bridge(targets)


def resolve_chips(call: ServiceCall) -> dict[BridgeClient, list[str]]:
    """Return the ids of the chips that a self-test targets, by bridge. `all` means every chip."""
    bridges = get_loaded_bridges(call.hass)
    targets = [_find_id(bridges, name, lambda info: info.chips) for name in call.data[ATTR_CHIP]]
    for device_id in call.data[ATTR_DEVICE_ID]:
        if (target := _resolve_device(call.hass, bridges, device_id)) is None:
            raise build_validation_error("not_a_chip", device_id=device_id)
        targets.append(target)
    return _group_by_bridge(targets or [(bridge, ALL_LEDS) for bridge in bridges])


def _resolve_excluded(call: ServiceCall, bridges: list[BridgeClient]) -> set[_LightRef]:
    """Return the LEDs that the `exclude` block of a call's target covers.

    The light of a whole chip or bridge, if excluded by its entity id, does not exclude its LEDs.
    """
    hass = call.hass
    block = call.data[CONF_EXCLUDE]
    named = set(_get_id_list(block.get(ATTR_ENTITY_ID)))
    lights = [
        *_resolve_entities(hass, bridges, extract_entity_ids(call, block) - named),
        *_resolve_devices(hass, bridges, block),
        *(
            (bridge, light)
            for bridge, light in _resolve_entities(hass, bridges, named)
            if bridge.info and light not in (ALL_LEDS, *bridge.info.chips)
        ),
    ]
    return {led for light in lights for led in _expand_to_leds(light)}


def _subtract(targets: list[_LightRef], excluded: set[_LightRef]) -> list[_LightRef]:
    """Return `targets` without the excluded LEDs, splitting up any zone that contains one."""
    remaining: list[_LightRef] = []
    for target in targets:
        leds = _expand_to_leds(target)
        parts = [target] if excluded.isdisjoint(leds) else leds
        remaining += (part for part in parts if part not in excluded)
    return remaining


def _expand_to_leds(target: _LightRef) -> list[_LightRef]:
    bridge, light = target
    return [(bridge, led) for led in bridge.info.get_leds(light)] if bridge.info else [target]


def _resolve_devices(
    hass: HomeAssistant, bridges: list[BridgeClient], target: Json
) -> list[_LightRef]:
    """Return the zone of all LEDs of each chip or bridge among a target's devices."""
    zones = (
        _resolve_device(hass, bridges, device_id)
        for device_id in _get_id_list(target.get(ATTR_DEVICE_ID))
    )
    return [zone for zone in zones if zone]


def _resolve_entities(
    hass: HomeAssistant,
    bridges: list[BridgeClient],
    entity_ids: set[str],
    named: Collection[str] = (),
) -> list[_LightRef]:
    """Return the bridge and the light id behind each entity, looking inside groups too.

    The entities in `named` come first, and raise an error if they are neither a bridge's light nor
    a group. Any other unrelated entity is skipped.
    """
    registry = er.async_get(hass)
    by_unique_id = {
        light.unique_id: (bridge, light_id)
        for bridge in bridges
        if bridge.info
        for light_id, light in bridge.info.lights.items()
    }
    listed = [entity_id for entity_id in named if entity_id in entity_ids]
    pending = deque(dict.fromkeys([*listed, *sorted(entity_ids)]))
    seen = set(entity_ids)
    targets = []
    while pending:
        entity_id = pending.popleft()
        entity = registry.async_get(entity_id)
        discovered = entity and (entity.domain, entity.platform) == (Platform.LIGHT, MQTT_DOMAIN)
        if entity and discovered and entity.unique_id in by_unique_id:
            targets.append(by_unique_id[entity.unique_id])
        elif members := set(get_group_members(hass, entity_id)):
            pending += sorted(members - seen)
            seen |= members
        elif entity_id in named:
            if discovered:
                _require_infos(bridges)
            raise build_validation_error("not_a_light", entity_id=entity_id)
    return targets


def _resolve_device(
    hass: HomeAssistant, bridges: list[BridgeClient], device_id: str
) -> _LightRef | None:
    """Return the bridge and the zone of all LEDs of a chip's or a bridge's device, or None."""
    device = dr.async_get(hass).async_get(device_id)
    identifiers = device.identifiers if device else set()
    for bridge in bridges:
        if info := bridge.info:
            zones = {info.device: ALL_LEDS} | {chip.device: key for key, chip in info.chips.items()}
            for identifier, zone in zones.items():
                if (MQTT_DOMAIN, identifier) in identifiers:
                    return bridge, zone
    return None


def _find_light(bridges: list[BridgeClient], name: str) -> _LightRef:
    """Return the bridge that has a light or a range of LEDs such as `A..B`, and its id there.

    A range goes to the bridge of its first LED, because only that bridge can expand it.
    """
    first, dots, last = name.partition("..")
    bridge, light = _find_id(bridges, first.strip(), lambda info: info.lights)
    return bridge, f"{light}{dots}{last.strip()}"


def _find_id(
    bridges: list[BridgeClient], name: str, ids: Callable[[Info], Collection[str]]
) -> _LightRef:
    """Return the one bridge that has an id, and the id, or raise an error.

    `name` is an id such as `door`, or `hall/door` to choose the bridge `hall`. `ids` gives a
    bridge's ids of the kind that is searched.
    """
    bridge_id, _, key = name.rpartition("/")
    candidates = [bridge for bridge in bridges if bridge_id in ("", bridge.id)]
    owners = [bridge for bridge in candidates if bridge.info and key in ids(bridge.info)]
    if len(owners) > 1:
        choices = ", ".join(f"{bridge.id}/{key}" for bridge in owners)
        raise build_validation_error("ambiguous_id", id=key, choices=choices)
    if not owners:
        _require_infos(candidates)
        raise build_validation_error("unknown_id", id=name)
    return owners[0], key


def _require_infos(bridges: list[BridgeClient]) -> None:
    """Raise an error if a bridge has not published its list of chips and lights yet.

    An id that was not found may belong to that bridge.
    """
    for bridge in bridges:
        if bridge.info is None:
            bridge.require_info()


def _get_id_list(ids: Any) -> list[str]:
    """Return the ids in a field of a target, or an empty list for `all`, `none` or no value."""
    return ids if isinstance(ids, list) else []


def _group_by_bridge(targets: Iterable[_LightRef]) -> dict[BridgeClient, list[str]]:
    """Group ids by bridge, in their order and without duplicates."""
    grouped = defaultdict[BridgeClient, list[str]](list)
    for bridge, key in dict.fromkeys(targets):
        grouped[bridge].append(key)
    return dict(grouped)
