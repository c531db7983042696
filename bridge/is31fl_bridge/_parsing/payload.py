"""Payloads in and out."""

import codecs
import json
import re
from contextlib import suppress
from typing import Any

from .._util.errors import ErrorCode, InputError
from .._util.json import loads

MAX_SIZE = 256 * 1024
MAX_DEPTH = 8

_STRAYS = " \t\r\n\xa0\ufeff\u200b\x1a"
_CURLY_QUOTES = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')
# A string's closing quote is optional, so that no start is ever tried twice.
_PYTHON_TOKEN = re.compile(
    r"""  "[^"\\]*(?:\\.[^"\\]*)*"?  |  '([^'\\]*(?:\\.[^'\\]*)*)('?)
        | \b(?:True|False|None)\b  |  [()]  |  ,\s*(?=[]})])  """,
    re.VERBOSE | re.DOTALL,
)
_AS_JSON = {"True": "true", "False": "false", "None": "null", "(": "[", ")": "]"}
_ESCAPE = re.compile(r'\\.|"', re.DOTALL)


def decode(payload: bytes) -> Any:
    """JSON, or else the bare text, such as `ON`. What senders wrap around either is taken off."""
    text = plain_text(payload)
    if text.endswith("'") and text.startswith(("'", "b'")):  # a shell's quotes, or Python's
        text = text.partition("'")[2][:-1].strip()
    if text == "[object Object]":
        raise _invalid("the sender made an object into text: send it as JSON")
    if not text.startswith(("{", "[", '"', "(")) and text not in ("true", "false", "null"):
        return text
    value = _parse(text)
    if isinstance(value, str) and value.lstrip().startswith("{"):  # made into JSON twice
        return _parse(value.strip())
    return value


def decode_key(key: str, payload: bytes) -> Any:
    """The value of a key that stands in the topic. Text and rows of pixels may look like JSON."""
    if key.lower() == "text":
        return plain_text(payload)
    if key.lower() == "pixels" and not plain_text(payload).startswith(("[", '"')):
        return plain_text(payload, _STRAYS.replace(" ", ""))
    return decode(payload)


def _invalid(message: str) -> InputError:
    return InputError(message, ErrorCode.INVALID_PAYLOAD)


def plain_text(payload: bytes, strays: str = _STRAYS) -> str:
    if len(payload) > MAX_SIZE:
        raise InputError("the payload is over the limit of 256 KiB", ErrorCode.LIMIT_EXCEEDED)
    if 0 in payload:
        if payload.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            payload = payload.decode("utf-16", "replace").encode()
        elif len(payload) > 3 and payload[2] and not any(payload[1::2]):
            payload = payload[::2]  # UTF-16 with no mark, as Windows' programs send it
        # A C string ends at its first NUL, whatever the rest of its buffer holds.
        payload = payload.lstrip(b"\0").partition(b"\0")[0]
    try:
        return payload.decode().strip(strays)
    except UnicodeDecodeError:
        raise _invalid("the payload is not UTF-8 text") from None


def _parse(text: str) -> Any:
    try:
        value = _load(text)
        too_deep = sum(map(text.count, "{[(")) > MAX_DEPTH and _too_deep(value)
    except RecursionError:
        too_deep = True
    except json.JSONDecodeError as error:
        raise _invalid(f"the payload is not valid JSON: {_cause(text) or error}") from None
    except ValueError:
        raise _invalid("the payload has a number that is too long") from None
    if too_deep:
        raise InputError(
            f"the payload's nesting is over the limit of {MAX_DEPTH}", ErrorCode.LIMIT_EXCEEDED
        )
    return value


def _load(text: str) -> Any:
    """JSON; or what a template with no `to_json`, a word processor or a shell has made of it."""
    try:
        return loads(text)
    except json.JSONDecodeError:
        mended = text.translate(_CURLY_QUOTES)
        if mended.count('"') == mended.count('\\"'):
            mended = mended.replace('\\"', '"')
        with suppress(json.JSONDecodeError):
            return loads(_PYTHON_TOKEN.sub(_json_token, mended))
        raise


def _json_token(found: re.Match[str]) -> str:
    if found[2]:
        escapes = {'"': '\\"', "\\'": "'"}
        return f'"{_ESCAPE.sub(lambda each: escapes.get(each[0], each[0]), found[1])}"'
    return "" if found[0].startswith(",") else _AS_JSON.get(found[0], found[0])


def _cause(text: str) -> str | None:
    if "{{" in text or "{%" in text:
        return "it holds a template that the sender did not fill in"
    if text.startswith("{") and ":" in text and not {'"', "'"} & set(text):
        return (
            "its double quotes are missing. A shell on Windows takes them off: "
            'there, put the whole in double quotes, and write each inner one as \\"'
        )
    if text.startswith("{'"):
        return "JSON has double quotes, not single quotes; end a template with `| to_json`"
    return None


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
