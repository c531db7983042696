"""Finds what an earlier config left on the broker, from that run's own retained messages."""

import json
from collections.abc import Iterator
from typing import Any

from .outbox import Outbox
from .payload import encode

_CHIP_TOPICS = ("state", "status", "health")


def _part(value: Any, key: str, kind: type) -> Any:
    """Anyone may have written to the broker, so nothing about the shape is certain."""
    found = value.get(key) if isinstance(value, dict) else None
    return found if isinstance(found, kind) else kind()


class Leftovers:
    """Compares the broker's `info` and discovery payloads with those in the outbox."""

    def __init__(self, base: str, outbox: Outbox) -> None:
        self._base = base
        self._info = f"{base}/info"
        self._outbox = outbox
        self._found: dict[str, bytes] = {}

    def begin(self) -> list[str]:
        """The topics to read."""
        self._found = dict.fromkeys([self._info, *self._ours(self._info)["discovery_topics"]], b"")
        return list(self._found)

    def take(self, topic: str, payload: bytes) -> bool:
        if topic in self._found:
            self._found[topic] = payload
        return topic in self._found

    def written_by_another(self) -> bool:
        instance = _part(self._theirs(self._info), "instance", str)
        return instance not in ("", self._ours(self._info)["instance"])

    def removals(self) -> list[tuple[str, str]]:
        """What to publish, retained, before the new payloads replace the old."""
        removals = [*self._removed_entities(), *((topic, "") for topic in self._removed_topics())]
        self._found = {}
        return removals

    def _removed_entities(self) -> Iterator[tuple[str, str]]:
        # Home Assistant removes an entity that is listed with only its platform, not one left out.
        for topic, payload in self._found.items():
            if topic == self._info or payload in (b"", self._outbox.retained[topic].encode()):
                continue
            ours, theirs = self._ours(topic), _part(self._theirs(topic), "components", dict)
            gone = {
                key: {"platform": platform}
                for key, component in theirs.items()
                if key not in ours["components"] and (platform := _part(component, "platform", str))
            }
            if gone:
                # New entities wait for the next payload: one may be moving from another device.
                kept = {key: each for key, each in ours["components"].items() if key in theirs}
                yield topic, encode(ours | {"components": kept | gone})

    def _removed_topics(self) -> Iterator[str]:
        info = self._theirs(self._info)
        bridge_id = self._base.rpartition("/")[2]
        devices = [
            topic
            for topic in map(str, _part(info, "discovery_topics", list))
            if topic.endswith("/config") and topic.split("/")[-2].split("-")[0] == bridge_id
        ]
        lights = [f"{self._base}/light/{light}/state" for light in _part(info, "lights", dict)]
        chips = _part(info, "chips", dict)
        ours = self._ours(self._info)["chips"]
        gone = [f"{self._base}/chip/{c}/{t}" for c in chips if c not in ours for t in _CHIP_TOPICS]
        for topic in (*devices, *lights, *gone):
            usable = topic.isprintable() and len(topic) < 1024 and not {"+", "#"} & set(topic)
            if usable and topic not in self._outbox.retained:
                yield topic

    def _ours(self, topic: str) -> Any:
        return json.loads(self._outbox.retained[topic])

    def _theirs(self, topic: str) -> Any:
        try:
            return json.loads(self._found[topic])
        except (ValueError, RecursionError):
            return None
