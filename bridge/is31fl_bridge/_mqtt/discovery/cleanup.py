"""What must go from the broker, when it holds the catalogue of an earlier config."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ..._util.json import encode
from ..outbox import Outbox
from .split import device_topic

# Has Home Assistant unload a topic's entities, and keep what the user has made of them.
MIGRATE = encode({"migrate_discovery": True})
_CHIP_TOPICS = ("state", "status", "health")
_MAX_LISTED = 20_000


def _part(value: Any, key: str, kind: type) -> Any:
    """Anyone may have written to the broker, so nothing about the shape is certain."""
    found = value.get(key) if isinstance(value, dict) else None
    return found if isinstance(found, kind) else kind()


def parsed(payload: str) -> Any:
    try:
        return json.loads(payload)
    except (ValueError, RecursionError):
        return None


def _is_topic(topic: str) -> bool:
    return topic.isprintable() and len(topic) < 1024 and not {"+", "#"} & set(topic)


def instance_of(info: Any) -> str:
    return str(_part(info, "instance", str))


def listed_devices(base: str, info: Any) -> list[str]:
    """The discovery topics that an `info` names, as far as they are this bridge's."""
    bridge_id = base.rpartition("/")[2]
    return [
        topic
        for topic in map(str, _part(info, "discovery_topics", list)[:_MAX_LISTED])
        if topic.endswith("/config")
        and topic.split("/")[-2].split("-")[0] == bridge_id
        and _is_topic(topic)
    ]


def removals(base: str, held: Mapping[str, str], outbox: Outbox) -> list[tuple[str, str]]:
    """What to publish, retained, before the outbox's catalogue replaces the one that is held."""
    info = f"{base}/info"
    old = {t: payload for t, payload in held.items() if payload != outbox.catalogue.get(t)}
    old_info = old.pop(info, "")
    steps = list(_entities(old, outbox, info)) if old else []
    gone = [*old, *_topics_of(base, old_info, outbox)] if old_info else old
    in_use = outbox.catalogue.keys() | outbox.retained.keys() if gone else ()
    return steps + [(t, "") for t in dict.fromkeys(gone) if t not in in_use and _is_topic(t)]


def _entities(old: Mapping[str, str], outbox: Outbox, info: str) -> Iterator[tuple[str, str]]:
    new = {t: json.loads(payload) for t, payload in outbox.catalogue.items() if t != info}
    homes = {key: topic for topic, device in new.items() for key in device["components"]}
    for topic, payload in old.items():
        device = device_topic(topic)
        if device not in new:
            continue  # clearing its topic removes all
        theirs = {
            key: platform
            for key, each in _part(parsed(payload), "components", dict).items()
            if (platform := _part(each, "platform", str)) and len(each) > 1
        }
        staying = {key for key in theirs if device_topic(homes.get(key, "")) == device}
        # Home Assistant removes an entity that is listed with only its platform, not one left out.
        if gone := {key: {"platform": each} for key, each in theirs.items() if key not in staying}:
            # New entities wait for the next payload: one may be moving from another device.
            kept = {key: new[homes[key]]["components"][key] for key in theirs if key in staying}
            removal = encode(new[device] | {"components": kept | gone})
            if not outbox.fits(topic, removal):
                removal = encode(new[device] | {"components": gone})
            yield topic, removal
        if any(homes[key] != topic for key in staying):
            yield topic, MIGRATE


def _topics_of(base: str, old_info: str, outbox: Outbox) -> Iterator[str]:
    info = parsed(old_info)
    yield from listed_devices(base, info)
    yield from (f"{base}/light/{light}/state" for light in _part(info, "lights", dict))
    for chip in _part(info, "chips", dict):
        if f"{base}/chip/{chip}/state" not in outbox.retained:
            yield from (f"{base}/chip/{chip}/{topic}" for topic in _CHIP_TOPICS)
