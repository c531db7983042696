"""Compact JSON encoding, and decoding that yields only valid Unicode."""

import json
import re
from typing import Any

Json = dict[str, Any]

encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode

_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


def loads(text: str) -> Any:
    """Parse JSON, replacing each lone surrogate with the Unicode replacement character.

    JavaScript's `slice` leaves a lone surrogate when it cuts an emoji in half. Home Assistant would
    reject every payload that contained one.
    """
    value = json.loads(text)
    if "\\ud" in text or "\\uD" in text:
        return json.loads(_LONE_SURROGATE.sub("\ufffd", json.dumps(value, ensure_ascii=False)))
    return value
