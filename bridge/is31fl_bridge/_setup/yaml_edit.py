"""Adds to a YAML text by inserting characters, so every comment and quirk of it stays."""

import json
import re
from collections.abc import Sequence
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, ScalarNode

from .._util.errors import InputError


def scalar(text: str) -> str:
    """Text as YAML, in quotes where it could be taken for anything else."""
    if re.fullmatch(r"[\w/][\w./-]*( [\w./-]+)*", text) and text != "null":
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())


def add(text: str, path: Sequence[str], key: str, value: str) -> str:
    """Put `key: value` last in the mapping at `path`, whose last part is made if need be."""
    entry = f"{scalar(key)}: {value}"
    node, parent, name = YAML(typ="base", pure=True).compose(text), None, None
    for depth, part in enumerate(path, 1):
        pairs = node.value if isinstance(node, MappingNode) else []
        found = next((pair for pair in pairs if pair[0].value == part), None)
        if found is None and depth < len(path):
            raise InputError(f"{part} comes from an alias: write it out in the file")
        if found is None:
            return add(add(text, path[:-1], part, "~"), path, key, value)
        parent, (name, node) = node, found

    if isinstance(node, ScalarNode):
        return _fill(text, parent, name, entry)
    if node.flow_style:
        at = text.rindex("}", 0, node.end_mark.index)
        at = _end(node.value[-1]) if node.value else at
        return f"{text[:at]}{', ' * bool(node.value)}{entry}{text[at:]}"
    return _add_line(text, _end(node.value[-1]), node.value[0][0].start_mark.column, entry)


def _fill(text: str, parent: Any, name: Any, entry: str) -> str:
    """Give a key that has no value its first entry."""
    start = name.end_mark.index
    end = start + len(re.match(r" *:(?: +(?:~|null))?", text[start:])[0])  # type: ignore[index]
    if parent.flow_style:
        return f"{text[:start]}: {{{entry}}}{text[end:]}"
    return _add_line(f"{text[:start]}:{text[end:]}", start, name.start_mark.column + 2, entry)


def _end(pair: tuple[Any, Any]) -> int:
    """Where an entry's last character is. A block's own end mark lies past the comments below."""
    key, value = pair
    while not isinstance(value, ScalarNode) and not value.flow_style:
        last = value.value[-1]
        key, value = last if isinstance(value, MappingNode) else (key, last)
    if value.value == "" and not value.style:
        return int(key.end_mark.index) + 1
    return int(max(key.end_mark.index, value.end_mark.index))  # an alias has its anchor's marks


def _add_line(text: str, after: int, indent: int, entry: str) -> str:
    text += "\n" * (not text.endswith("\n"))
    at = text.index("\n", after - 1) + 1
    return f"{text[:at]}{' ' * indent}{entry}\n{text[at:]}"
