"""Reads JSON that is safe to pass on."""

import json
import re
from typing import Any

Json = dict[str, Any]

encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode

_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


def loads(text: str) -> Any:
    """Half of an emoji, as JavaScript's `slice` leaves it, becomes the replacement character.

    Home Assistant would refuse every payload that held it.
    """
    value = json.loads(text)
    if "\\ud" in text or "\\uD" in text:
        return json.loads(_HALF_A_CHARACTER.sub("\ufffd", json.dumps(value, ensure_ascii=False)))
    return value
