"""Payloads in and out."""

import json
from typing import Any

from .._errors import InputError

MAX_SIZE = 256 * 1024
MAX_DEPTH = 8

encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def decode(payload: bytes) -> Any:
    """JSON, or else the bare text, such as `ON`."""
    if len(payload) > MAX_SIZE:
        raise InputError("the payload is over the limit of 256 KiB", "limit_exceeded")
    try:
        text = payload.decode().lstrip("\ufeff").strip()
    except UnicodeDecodeError:
        raise InputError("the payload is not UTF-8 text", "invalid_payload") from None
    if not text.startswith(("{", "[", '"')) and text not in ("true", "false", "null"):
        return text
    try:
        value = json.loads(text)
        too_deep = text.count("{") + text.count("[") > MAX_DEPTH and _too_deep(value)
    except RecursionError:
        too_deep = True
    except json.JSONDecodeError as error:
        raise InputError(f"the payload is not valid JSON: {error}", "invalid_payload") from None
    except ValueError:
        raise InputError("the payload has a number that is too long", "invalid_payload") from None
    if too_deep:
        raise InputError(
            f"the payload's nesting is over the limit of {MAX_DEPTH}", "limit_exceeded"
        )
    return value


def _too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(MAX_DEPTH):
        level = [
            child
            for each in level
            if isinstance(each, dict | list)
            for child in (each.values() if isinstance(each, dict) else each)
        ]
    return any(isinstance(each, dict | list) for each in level)
