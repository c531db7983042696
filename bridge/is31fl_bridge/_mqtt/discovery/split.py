"""Split a device's discovery payload over several topics, for a broker with a size limit."""

import re
from collections.abc import Iterable
from typing import Any

from ..._util.json import encode
from ..outbox import packet_size

_PART = re.compile(r"--[0-9]+/config$")  # No id is empty, so no device's own topic ends like this.


def split_to_fit(devices: Iterable[tuple[str, dict[str, Any]]], limit: int) -> dict[str, str]:
    """Encode each device's discovery payload, split in parts if it exceeds `limit` bytes.

    The result is by topic. Every part names the same device, and the first keeps its topic.
    """
    parts: dict[str, str] = {}
    for topic, device in devices:
        split = {topic: encode(device)}
        # The count is a power of two, so that a new preset seldom moves entities from part to part.
        count = 1 << len(device["components"]).bit_length()
        while count > 1 and any(packet_size(*each) > limit for each in split.items()):
            count //= 2
            split = _split(topic, device, count)
        parts |= split
    return parts


def device_topic(topic: str) -> str:
    """Return a device's main discovery topic, given the topic of any part of its split payload."""
    return _PART.sub("/config", topic)


def _split(topic: str, device: dict[str, Any], count: int) -> dict[str, str]:
    """Encode a device's discovery as payloads of `count` entities each, by topic."""
    components = list(device["components"].items())
    stem = topic.removesuffix("/config")
    return {
        f"{stem}--{number}/config" if at else topic: encode(
            device | {"components": dict(components[at : at + count])}
        )
        for number, at in enumerate(range(0, len(components), count), 1)
    }
