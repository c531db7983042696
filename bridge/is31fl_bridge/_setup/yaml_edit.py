"""Adds entries to a YAML text by inserting characters, which keeps its comments and layout."""

import json
import re
from collections.abc import Sequence
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, ScalarNode

from .._util.errors import InputError


def format_scalar(text: str) -> str:
    """Return a string as a YAML scalar, quoted if it could be read as anything else."""
    if re.fullmatch(r"[\w/][\w./-]*( [\w./-]+)*", text) and text != "null":
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())


def add_entry(text: str, path: Sequence[str], key: str, value: str) -> str:
    """Append `key: value` to the mapping at `path`, creating the path's last key if need be."""
    entry = f"{format_scalar(key)}: {value}"
    node = YAML(typ="base", pure=True).compose(text)
    parent = None
    key_node = None
    for depth, part in enumerate(path, 1):
        pairs = node.value if isinstance(node, MappingNode) else []
        found = next((pair for pair in pairs if pair[0].value == part), None)
        if found is None and depth < len(path):
            raise InputError(f"{part} comes from an alias: write it out in the file")
        if found is None:
            return add_entry(add_entry(text, path[:-1], part, "~"), path, key, value)
        parent = node
        key_node, node = found

    if isinstance(node, ScalarNode):
        return _add_first_entry(text, parent, key_node, entry)
    if node.flow_style:
        index = text.rindex("}", 0, node.end_mark.index)
        index = _entry_end(node.value[-1]) if node.value else index
        return f"{text[:index]}{', ' * bool(node.value)}{entry}{text[index:]}"
    return _add_line(text, _entry_end(node.value[-1]), node.value[0][0].start_mark.column, entry)


def _add_first_entry(text: str, parent: Any, key_node: Any, entry: str) -> str:
    """Return the YAML text with `entry` nested under a key that has no value yet."""
    start = key_node.end_mark.index
    end = start + len(re.match(r" *:(?: +(?:~|null))?", text[start:])[0])  # type: ignore[index]
    if parent.flow_style:
        return f"{text[:start]}: {{{entry}}}{text[end:]}"
    return _add_line(f"{text[:start]}:{text[end:]}", start, key_node.start_mark.column + 2, entry)


def _entry_end(pair: tuple[Any, Any]) -> int:
    """Return the index just past a mapping entry's last character.

    A block's own end mark cannot be used, because it lies past the comments below the block.
    """
    key, value = pair
    while not isinstance(value, ScalarNode) and not value.flow_style:
        last = value.value[-1]
        if isinstance(value, MappingNode):
            key, value = last
        else:
            value = last
    if value.value == "" and not value.style:
        return int(key.end_mark.index) + 1
    return int(max(key.end_mark.index, value.end_mark.index))  # An alias has its anchor's marks.


def _add_line(text: str, after: int, indent: int, entry: str) -> str:
    """Insert an entry as a new line, below the line that ends at or after the index `after`."""
    text += "\n" * (not text.endswith("\n"))
    index = text.index("\n", after - 1) + 1
    return f"{text[:index]}{' ' * indent}{entry}\n{text[index:]}"
