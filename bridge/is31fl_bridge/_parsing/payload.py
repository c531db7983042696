"""Decoding of MQTT payloads, which tolerates the usual mistakes of senders."""

import codecs
import json
import re
from contextlib import suppress
from typing import Any

from .._util.errors import ErrorCode, InputError
from .._util.json import loads

MAX_SIZE = 256 * 1024
MAX_DEPTH = 8

_PADDING = " \t\r\n\xa0\ufeff\u200b\x1a"
_CURLY_QUOTES = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')
# A string's closing quote is optional, so an unclosed string is scanned once and not repeatedly.
_PYTHON_TOKEN = re.compile(
    r"""  "[^"\\]*(?:\\.[^"\\]*)*"?  |  '([^'\\]*(?:\\.[^'\\]*)*)('?)
        | \b(?:True|False|None)\b  |  [()]  |  ,\s*(?=[]})])  """,
    re.VERBOSE | re.DOTALL,
)
_AS_JSON = {"True": "true", "False": "false", "None": "null", "(": "[", ")": "]"}
_ESCAPE = re.compile(r'\\.|"', re.DOTALL)


def decode(payload: bytes) -> Any:
    """Parse a payload as JSON, or return it as text, such as `ON`, if it does not look like JSON.

    Quotes that a sender has put around the whole payload are removed first.
    """
    text = decode_text(payload)
    if text.endswith("'") and text.startswith(("'", "b'")):  # A shell or Python added quotes.
        text = text.partition("'")[2][:-1].strip()
    if text == "[object Object]":
        raise _invalid_payload("the sender converted an object to text: send it as JSON")
    if not text.startswith(("{", "[", '"', "(")) and text not in ("true", "false", "null"):
        return text
    value = _parse(text)
    if isinstance(value, str) and value.lstrip().startswith("{"):  # It was encoded as JSON twice.
        return _parse(value.strip())
    return value


def decode_key(key: str, payload: bytes) -> Any:
    """Decode a payload that is the value of one key, which the MQTT topic names.

    The keys `text` and `pixels` are special, because their plain values may look like JSON.
    """
    if key.lower() == "text":
        return decode_text(payload)
    if key.lower() == "pixels" and not decode_text(payload).startswith(("[", '"')):
        return decode_text(payload, _PADDING.replace(" ", ""))
    return decode(payload)


def _invalid_payload(message: str) -> InputError:
    return InputError(message, ErrorCode.INVALID_PAYLOAD)


def decode_text(payload: bytes, padding: str = _PADDING) -> str:
    """Decode a UTF-8 or UTF-16 payload, and strip the `padding` characters from both ends."""
    if len(payload) > MAX_SIZE:
        raise InputError("the payload is over the limit of 256 KiB", ErrorCode.LIMIT_EXCEEDED)
    if 0 in payload:
        if payload.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            payload = payload.decode("utf-16", "replace").encode()
        elif len(payload) > 3 and payload[2] and not any(payload[1::2]):
            payload = payload[::2]  # Windows programs send UTF-16 with no byte order mark.
        # A C string ends at its first NUL, whatever the rest of its buffer holds.
        payload = payload.lstrip(b"\0").partition(b"\0")[0]
    try:
        return payload.decode().strip(padding)
    except UnicodeDecodeError:
        raise _invalid_payload("the payload is not UTF-8 text") from None


def _parse(text: str) -> Any:
    """Parse JSON text, raising `InputError` if it is invalid or nested too deeply."""
    try:
        value = _load_leniently(text)
        too_deep = sum(map(text.count, "{[(")) > MAX_DEPTH and _is_too_deep(value)
    except RecursionError:
        too_deep = True
    except json.JSONDecodeError as error:
        raise _invalid_payload(
            f"the payload is not valid JSON: {_guess_cause(text) or error}"
        ) from None
    except ValueError:
        raise _invalid_payload("the payload has a number that is too long") from None
    if too_deep:
        raise InputError(
            f"the payload's nesting is over the limit of {MAX_DEPTH}", ErrorCode.LIMIT_EXCEEDED
        )
    return value


def _load_leniently(text: str) -> Any:
    """Parse JSON, and if that fails, repair its quotes and Python syntax and try again.

    Such damage comes from word processors, shells, and templates that lack `to_json`.
    """
    try:
        return loads(text)
    except json.JSONDecodeError:
        repaired = text.translate(_CURLY_QUOTES)
        if repaired.count('"') == repaired.count('\\"'):
            repaired = repaired.replace('\\"', '"')
        with suppress(json.JSONDecodeError):
            return loads(_PYTHON_TOKEN.sub(_to_json_token, repaired))
        raise


def _to_json_token(found: re.Match[str]) -> str:
    """Convert one token of a Python literal to JSON, dropping a trailing comma."""
    if found[2]:
        escapes = {'"': '\\"', "\\'": "'"}
        return f'"{_ESCAPE.sub(lambda each: escapes.get(each[0], each[0]), found[1])}"'
    return "" if found[0].startswith(",") else _AS_JSON.get(found[0], found[0])


def _guess_cause(text: str) -> str | None:
    """Return the likely reason why the text is not valid JSON, or None."""
    if "{{" in text or "{%" in text:
        return "it holds a template that the sender did not fill in"
    if text.startswith("{") and ":" in text and not {'"', "'"} & set(text):
        return (
            "its double quotes are missing. A shell on Windows removes them: "
            'there, put the whole payload in double quotes, and write each inner one as \\"'
        )
    if text.startswith("{'"):
        return "JSON has double quotes, not single quotes; end a template with `| to_json`"
    return None


def _is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(MAX_DEPTH):
        level = [
            child
            for each in level
            if isinstance(each, dict | list)
            for child in (each.values() if isinstance(each, dict) else each)
        ]
    return any(isinstance(each, dict | list) for each in level)
