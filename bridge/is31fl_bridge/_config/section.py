"""Reads one mapping of the file key by key, noting each problem and going on."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from .._util.errors import InputError
from .._validate.values import Reader, quote, text, to_id
from .document import Document, Node
from .key_hints import key_hint

T = TypeVar("T")
D = TypeVar("D")

# A variable as shells, Compose, Windows and Jinja write one, and a tag in quotes.
_PLACEHOLDER = re.compile(
    r"\$\{[^}]{1,80}\}|^\$[A-Za-z_]\w{2,80}$|^\$\(|^%\w{2,80}%$|^\{\{|^!(?:secret|env_var)\b"
)
_IN_QUOTES = "YAML takes what starts with # or & for its own syntax, so put the value in quotes"


class Section:
    """A mapping. An empty value counts as an empty mapping."""

    def __init__(self, document: Document, node: Node, title: str) -> None:
        self.document = document
        self.line = node.line
        self.title = title
        self.nodes: dict[str, Node] = node.value if isinstance(node.value, dict) else {}
        self._broken = node.value is not None and not isinstance(node.value, dict)
        self._known: list[str] = []
        if self._broken:
            self.report("must be `key: value` lines, with a space after each colon and no dashes")

    def report(self, message: str, key: str | None = None) -> None:
        line = self.nodes[key].line if key in self.nodes else self.line
        self.document.report(line, f"{self.title}: {message}" if self.title else message)

    def warn(self, message: str, key: str) -> None:
        title = f"{self.title}: " if self.title else ""
        self.document.warn(self.nodes[key].line, f"{title}{message}")

    def node(self, key: str) -> Node:
        self._known.append(key)
        return self.nodes.get(key, Node(None, self.line))

    def section(self, key: str) -> "Section":
        return Section(self.document, self.node(key), key)

    def get(self, key: str, read: Reader[T], default: D) -> T | D:
        node = self.node(key)
        if key in self.nodes and (surprise := _surprise(key, node)):
            self.warn(f"{key}: {surprise}", key)
        if node.value is None:
            return default
        try:
            return read(node.plain())
        except InputError as error:
            self.report(f"{key}: {error}", key)
            return default

    def require(self, key: str, read: Reader[T], example: str) -> T | None:
        if self.node(key).value is None and not self._broken:
            fix = f"add a line such as `{key}: {example}`"
            self.report(f"{key} is missing: {_IN_QUOTES if self.node(key).swallowed else fix}", key)
        return self.get(key, read, None)

    def read_all(self, readers: Mapping[str, Reader[Any]]) -> dict[str, Any]:
        values = {key: self.get(key, read, None) for key, read in readers.items()}
        return {key: value for key, value in values.items() if value is not None}

    def attempt(self, make: Callable[..., T], *arguments: Any) -> T | None:
        try:
            return make(*arguments)
        except InputError as error:
            self.report(str(error))
            return None

    def path(self, value: object) -> Path:
        """A reader of paths, which are relative to the file."""
        try:
            path = self.document.path.absolute().parent / Path(text(value)).expanduser()
        except RuntimeError:
            raise InputError(f"{quote(value)} names no user's home") from None
        if "\0" in str(path):
            raise InputError(f"{quote(value)} is not a path")
        return path

    def entry(self, node: Node, title: str, *, shorthand: str) -> "Section":
        """One of its entries, where a bare value stands for the key `shorthand`."""
        value = node.value if isinstance(node.value, dict) else {shorthand: node}
        return Section(self.document, Node(value, node.line), title)

    def entries(self, ids: "Ids", read_id: Reader[str] = to_id) -> Iterator[tuple[str, str, Node]]:
        """The id, key and value of each entry, where the keys are the user's own."""
        for key, node in self.nodes.items():
            try:
                made = read_id(key)
                ids.claim(made, f"{quote(key)} on line {node.line}")
            except InputError as error:
                self.report(str(error), key)
            else:
                yield made, key, node

    def finish(self) -> None:
        """Report the keys that nothing has asked for."""
        known = dict.fromkeys(self._known)
        title = f"{self.title}: " if self.title else ""
        for key, node in self.nodes.items():
            if key not in known:
                hint = key_hint(key, known, self.nodes)
                self.document.report(node.line, f"{title}unknown key {quote(key)}{hint}", key=key)


def _surprise(key: str, node: Node) -> str | None:
    """What YAML makes of a value that its writer may not expect. It never shows the value."""
    if node.value is None:
        return (
            f"this is empty: {_IN_QUOTES}" if node.swallowed else "this is empty, so it is not set"
        )
    if node.swallowed and key in ("username", "password"):
        return f"a part of this may be lost: {_IN_QUOTES}"
    if isinstance(node.value, str) and _PLACEHOLDER.search(node.value):
        variable = "set IS31FL_MQTT_PASSWORD, or " * (key == "password")
        return (
            "this is taken as written, and nothing is filled in: "
            f"{variable}write `!secret NAME` or `!env_var NAME`, with no quotes"
        )
    return None


class Ids:
    """One set of ids, each with a description of who has it."""

    def __init__(self, **reserved: str) -> None:
        self.owners = reserved

    def claim(self, made: str, owner: str) -> None:
        if made in self.owners:
            raise InputError(f"{owner} and {self.owners[made]} both get the id {made}: rename one")
        self.owners[made] = owner
