"""Reads one mapping of a config file key by key, recording each problem and continuing."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from .._util.errors import InputError
from .._validate.values import Reader, quote, text, to_id
from .document import Document, Node
from .key_hints import suggest_key

T = TypeVar("T")
D = TypeVar("D")

# This matches a variable in shell, Compose, Windows or Jinja syntax, or a tag that was quoted.
_PLACEHOLDER = re.compile(
    r"\$\{[^}]{1,80}\}|^\$[A-Za-z_]\w{2,80}$|^\$\(|^%\w{2,80}%$|^\{\{|^!(?:secret|env_var)\b"
)
_QUOTE_HINT = "YAML treats a leading # or & as its own syntax, so put the value in quotes"


class Section:
    """One mapping of a config file. An empty value counts as an empty mapping."""

    def __init__(self, document: Document, node: Node, title: str) -> None:
        self.document = document
        self.line = node.line
        self.title = title
        self._prefix = f"{title}: " if title else ""
        self.nodes: dict[str, Node] = node.value if isinstance(node.value, dict) else {}
        self._malformed = node.value is not None and not isinstance(node.value, dict)
        self._known: list[str] = []
        if self._malformed:
            self.report("must be `key: value` lines, with a space after each colon and no dashes")

    def report(self, message: str, key: str | None = None) -> None:
        """Record a problem at the line of `key`, or else at the section's own line."""
        line = self.nodes[key].line if key in self.nodes else self.line
        self.document.report(line, f"{self._prefix}{message}")

    def warn(self, message: str, key: str) -> None:
        """Record a warning at the line of `key`, which must be present."""
        self.document.warn(self.nodes[key].line, f"{self._prefix}{message}")

    def node(self, key: str) -> Node:
        """Return a key's YAML node, or an empty node if the key is absent.

        This also marks the key as valid, so `finish` does not report it as unknown.
        """
        self._known.append(key)
        return self.nodes.get(key, Node(value=None, line=self.line))

    def section(self, key: str) -> "Section":
        """Return the nested mapping under a key."""
        return Section(self.document, self.node(key), key)

    def get(self, key: str, read: Reader[T], default: D) -> T | D:
        """Return a key's value as parsed by `read`, or `default` if it is absent or invalid.

        An invalid value is reported as a problem.
        """
        node = self.node(key)
        if key in self.nodes and (warning := _find_yaml_pitfall(key, node)):
            self.warn(f"{key}: {warning}", key)
        if node.value is None:
            return default
        try:
            return read(node.to_plain())
        except InputError as error:
            self.report(f"{key}: {error}", key)
            return default

    def require(self, key: str, read: Reader[T], example: str) -> T | None:
        """Return a key's value as parsed by `read`, or None if it is absent or invalid.

        Both are reported as problems. The message for an absent key shows `example` as its value.
        """
        if self.node(key).value is None and not self._malformed:
            add_hint = f"add a line such as `{key}: {example}`"
            fix = _QUOTE_HINT if self.node(key).text_lost else add_hint
            self.report(f"{key} is missing: {fix}", key)
        return self.get(key, read, None)

    def read_all(self, readers: Mapping[str, Reader[Any]]) -> dict[str, Any]:
        """Parse each key with its function in `readers`, and return the valid values by key."""
        values = {key: self.get(key, read, None) for key, read in readers.items()}
        return {key: value for key, value in values.items() if value is not None}

    def attempt(self, function: Callable[..., T], *arguments: Any) -> T | None:
        """Call a function. If it raises `InputError`, report that and return None."""
        try:
            return function(*arguments)
        except InputError as error:
            self.report(str(error))
            return None

    def path(self, value: object) -> Path:
        """Parse a path, expanding `~`. A relative path starts from the config file's folder."""
        try:
            path = self.document.path.absolute().parent / Path(text(value)).expanduser()
        except RuntimeError:
            raise InputError(
                f"{quote(value)} starts with the home folder of an unknown user"
            ) from None
        if "\0" in str(path):
            raise InputError(f"{quote(value)} is not a path")
        return path

    def entry(self, node: Node, title: str, *, shorthand: str) -> "Section":
        """Wrap a node in a `Section`, treating anything but a mapping as `{shorthand: node}`."""
        value = node.value if isinstance(node.value, dict) else {shorthand: node}
        return Section(self.document, Node(value=value, line=node.line), title)

    def entries(self, ids: "Ids", read_id: Reader[str] = to_id) -> Iterator[tuple[str, str, Node]]:
        """Yield the id, key and node of each entry, in a mapping whose keys the user chooses.

        Each key is converted to an id, which is added to `ids`. An entry whose id is invalid or
        already in use is reported and skipped.
        """
        for key, node in self.nodes.items():
            try:
                entry_id = ids.reserve(key, f"{quote(key)} on line {node.line}", read_id)
            except InputError as error:
                self.report(str(error), key)
            else:
                yield entry_id, key, node

    def finish(self) -> None:
        """Report an "unknown key" problem for each key that no caller has asked for."""
        known = dict.fromkeys(self._known)
        for key, node in self.nodes.items():
            if key not in known:
                hint = suggest_key(key, known, self.nodes)
                self.document.report(
                    node.line, f"{self._prefix}unknown key {quote(key)}{hint}", key=key
                )


def _find_yaml_pitfall(key: str, node: Node) -> str | None:
    """Return a warning if YAML may not read the value as its writer expects, or else None.

    The warning never includes the value, which may be a password.
    """
    if node.value is None and node.text_lost:
        return f"this is empty: {_QUOTE_HINT}"
    if node.value is None:
        return "this is empty, so it is not set"
    if node.text_lost and key in ("username", "password"):
        return f"a part of this may be lost: {_QUOTE_HINT}"
    if isinstance(node.value, str) and _PLACEHOLDER.search(node.value):
        variable = "set IS31FL_MQTT_PASSWORD, or " * (key == "password")
        return (
            "this is taken as written, and nothing is filled in: "
            f"{variable}write `!secret NAME` or `!env_var NAME`, with no quotes"
        )
    return None


class Ids(dict[str, str]):
    """The ids that are in use, each with a description of its owner for error messages."""

    def reserve(self, name: str, owner: str, read_id: Reader[str] = to_id) -> str:
        """Convert a name to an id, record that `owner` has it, and return the id.

        Raise `InputError` if the name is invalid or the id is already in use.
        """
        new_id = read_id(name)
        if new_id in self:
            raise InputError(f"{owner} and {self[new_id]} both get the id {new_id}: rename one")
        self[new_id] = owner
        return new_id
