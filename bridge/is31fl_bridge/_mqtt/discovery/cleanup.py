"""Work out what to remove from the broker, when it holds the discovery of an earlier config."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ..._topics import Topics
from ..._util.json import encode
from ..outbox import Outbox
from .split import device_topic

# This makes Home Assistant unload a topic's entities, but keep the user's changes to them.
MIGRATE = encode({"migrate_discovery": True})
_MAX_LISTED = 20_000


def _get(value: Any, key: str, expected: type) -> Any:
    """Return `value[key]` if it is of the expected type, or else an empty value of that type.

    Anyone may have written to the broker, so nothing about a payload's shape is certain.
    """
    found = value.get(key) if isinstance(value, dict) else None
    return found if isinstance(found, expected) else expected()


def parse_json(payload: str) -> Any:
    """Parse a payload from the broker as JSON, or return None if it is invalid."""
    try:
        return json.loads(payload)
    except (ValueError, RecursionError):
        return None


def _is_topic(topic: str) -> bool:
    return topic.isprintable() and len(topic) < 1024 and not {"+", "#"} & set(topic)


def instance_of(info: Any) -> str:
    """Return the random id of the process that published an `info` payload, or an empty string."""
    return str(_get(info, "instance", str))


def listed_devices(topics: Topics, info: Any) -> list[str]:
    """Return the discovery topics in an `info` payload that are valid and have this bridge's id."""
    bridge_id = topics.base.rpartition("/")[2]
    return [
        topic
        for topic in map(str, _get(info, "discovery_topics", list)[:_MAX_LISTED])
        if topic.endswith("/config")
        and topic.split("/")[-2].split("-")[0] == bridge_id
        and _is_topic(topic)
    ]


def removals(topics: Topics, held: Mapping[str, str], outbox: Outbox) -> list[tuple[str, str]]:
    """Return the topics and payloads that remove obsolete entities and topics from the broker.

    `held` has the broker's retained payloads, by topic. Publish the result before the new discovery
    and `info` payloads.
    """
    info = topics.info
    old = {t: payload for t, payload in held.items() if payload != outbox.catalogue.get(t)}
    old_info = old.pop(info, "")
    steps = list(_entity_removals(old, outbox, info)) if old else []
    gone = [*old, *_topics_of(topics, old_info, outbox)] if old_info else old
    in_use = outbox.catalogue.keys() | outbox.retained.keys() if gone else ()
    return steps + [(t, "") for t in dict.fromkeys(gone) if t not in in_use and _is_topic(t)]


def _entity_removals(
    old: Mapping[str, str], outbox: Outbox, info: str
) -> Iterator[tuple[str, str]]:
    """Yield the discovery messages that remove or move entities of the devices that remain.

    An entity moves when its device's discovery is split over other topics than before. `old` has
    the broker's outdated payloads by topic. `info` is the one topic that is not a device's.
    """
    new = {t: json.loads(payload) for t, payload in outbox.catalogue.items() if t != info}
    topic_by_entity = {key: topic for topic, device in new.items() for key in device["components"]}
    for topic, payload in old.items():
        device = device_topic(topic)
        if device not in new:
            continue  # Clearing its topic removes all of its entities.
        old_platforms = {
            key: platform
            for key, each in _get(parse_json(payload), "components", dict).items()
            if (platform := _get(each, "platform", str)) and len(each) > 1
        }
        staying = {
            key for key in old_platforms if device_topic(topic_by_entity.get(key, "")) == device
        }
        # Home Assistant removes an entity that is listed with only its platform, not one left out.
        if gone := {
            key: {"platform": each} for key, each in old_platforms.items() if key not in staying
        }:
            # New entities wait for the next payload: one may be moving from another device.
            kept = {
                key: new[topic_by_entity[key]]["components"][key]
                for key in old_platforms
                if key in staying
            }
            removal = encode(new[device] | {"components": kept | gone})
            if not outbox.fits(topic, removal):
                removal = encode(new[device] | {"components": gone})
            yield topic, removal
        if any(topic_by_entity[key] != topic for key in staying):
            yield topic, MIGRATE


def _topics_of(topics: Topics, old_info: str, outbox: Outbox) -> Iterator[str]:
    """Yield the retained topics of the devices, lights and removed chips in an old `info`."""
    info = parse_json(old_info)
    yield from listed_devices(topics, info)
    yield from (topics.light_state(light) for light in _get(info, "lights", dict))
    for chip in _get(info, "chips", dict):
        if topics.chip_state(chip) not in outbox.retained:
            yield from (topics.chip_state(chip), topics.chip_status(chip), topics.chip_health(chip))
