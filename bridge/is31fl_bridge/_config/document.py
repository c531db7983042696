"""Parses a YAML file into a tree of strings with line numbers.

Scalars stay as text, so the reader of each key decides what `off`, `No` and `050` mean.
"""

import gc
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._util.errors import ConfigError
from .._validate.values import printable, quote
from .text_file import MAX_SIZE, UnreadableError, read_text

if TYPE_CHECKING:
    from ruamel.yaml.error import MarkedYAMLError

SECRETS = "secrets.yaml"
_CORE_TAGS = (
    "str",
    "int",
    "float",
    "bool",
    "null",
    "seq",
    "map",
    "merge",
    "omap",
    "set",
    "binary",
    "timestamp",
)
_MAX_DEPTH = 8
_MAX_PROBLEMS = 100
_QUOTED = re.compile(r"""(?<!\w)['"].*""")
_SENSITIVE = re.compile(r"password|\b(?:pass|passwd|pwd|token) *:|!secret|!env_var", re.IGNORECASE)
_ACCIDENTAL_COMMENT = re.compile(r":?\s+#\S")  # A real comment would have a space after the #.


@dataclass(frozen=True, kw_only=True)
class FileProblem:
    """An error or a warning about one line of a file."""

    path: str
    line: int
    message: str


@dataclass(frozen=True, kw_only=True)
class Node:
    """A YAML scalar, list or mapping. A value in a mapping has the line number of its key."""

    value: "str | list[Node] | dict[str, Node] | None"
    line: int
    size: int = 1  # This counts aliases as if they were written out.
    depth: int = 0
    text_lost: bool = False  # YAML read all or part of the value as a comment, anchor or tag.

    def with_line(self, line: int) -> "Node":
        """Return a copy in which this node and all nodes inside it have the given line."""
        value = self.value
        if isinstance(value, dict):
            value = {key: node.with_line(line) for key, node in value.items()}
        elif isinstance(value, list):
            value = [node.with_line(line) for node in value]
        return replace(self, value=value, line=line)

    def to_plain(self) -> Any:
        """Return the value as ordinary strings, lists and dicts, without line numbers."""
        if isinstance(self.value, dict):
            return {key: node.to_plain() for key, node in self.value.items()}
        return (
            [node.to_plain() for node in self.value] if isinstance(self.value, list) else self.value
        )


class Document:
    """One YAML file, and the problems found in it so far."""

    def __init__(self, path: Path, problems: list[FileProblem] | None = None) -> None:
        self.path = path
        self.problems = [] if problems is None else problems
        self.lost_password = False
        self._warnings: list[FileProblem] = []
        self._lines: list[str] = []
        self._sensitive_lines: set[int] = set()
        self._anchors: dict[str, Node] = {}
        self._secrets: dict[str, Node] | None = None
        self._expanded_size = 0  # This is the total size that aliases and secrets have added.

    def report(self, line: int, message: str, *, key: str | None = None) -> None:
        """Record a problem, and raise `ConfigError` once there are too many.

        If the line may hold a secret, the message is cut off at its first quotation mark. Pass
        `key` if the message quotes only that key, which is safe to show when it starts the line.
        """
        quotes_only_key = key and self._lines[line - 1].lstrip().startswith(f"{key}:")
        if line in self._sensitive_lines and not quotes_only_key:
            message = _QUOTED.sub("(hidden, since the line may hold a secret)", message)
        self.problems.append(FileProblem(path=str(self.path), line=line, message=message))
        if len(self.problems) == _MAX_PROBLEMS:
            raise self._fatal_error(
                line, f"{_MAX_PROBLEMS} problems found, so the rest is not read"
            )

    def warn(self, line: int, message: str) -> None:
        """Record a warning, which does not stop the file from loading."""
        if len(self._warnings) < _MAX_PROBLEMS:
            warning = FileProblem(path=str(self.path), line=line, message=f"warning: {message}")
            self._warnings.append(warning)

    def format_warnings(self) -> tuple[str, ...]:
        """Return the warnings as `FILE:LINE: message`, in the order of the file."""
        return tuple(_format_problems(self._warnings))

    def error(self) -> ConfigError:
        """Build a `ConfigError` that lists the problems found so far."""
        return ConfigError(_format_problems(self.problems))

    def read(self, text: str | None = None) -> Node:
        """Parse the file, or `text` in its place, and return the root node.

        A problem that prevents parsing raises `ConfigError` at once. Others are recorded.
        """
        from ruamel.yaml import YAML, events
        from ruamel.yaml.error import MarkedYAMLError, YAMLError

        text = self.read_text() if text is None else text
        self._lines = text.split("\n")
        self._sensitive_lines = {
            n for n, line in enumerate(self._lines, 1) if _SENSITIVE.search(line)
        }
        stream = YAML(typ="base", pure=True).parse(text)
        try:
            roots = [
                self._parse_node(next(stream), stream, 0)
                for event in stream
                if isinstance(event, events.DocumentStartEvent)
            ]
        except MarkedYAMLError as error:
            raise self._fatal_error(*self._explain_syntax_error(error)) from None
        except (YAMLError, ValueError, OverflowError, AssertionError):
            raise self._fatal_error(
                1, "this is not valid YAML: check its escapes and any % line"
            ) from None
        roots = [root for root in roots if root.value is not None]
        if len(roots) > 1:
            raise self._fatal_error(
                roots[1].line, "a second document begins: remove the `---` above"
            )
        return roots[0] if roots else Node(value=None, line=1)

    def _fatal_error(self, line: int, message: str) -> ConfigError:
        """Record a problem that ends the reading, and return the error to raise."""
        self.report(line, message)
        return self.error()

    def read_text(self) -> str:
        """Return the text of the file, or raise `ConfigError` if it cannot be read."""
        try:
            return read_text(self.path)
        except UnreadableError as error:
            raise self._fatal_error(*error.args) from None

    def _explain_syntax_error(self, error: "MarkedYAMLError") -> tuple[int, str]:
        """Return the line of a YAML syntax error, and a message that reveals no secret."""
        marks = [mark for mark in (error.problem_mark, error.context_mark) if mark]
        # The parser notices an unclosed quote or a missing colon late. The mistake is on the
        # line where its scan began.
        blame_start = "while scanning" in (error.context or "") and len(marks) > 1
        line = min(marks[blame_start].line + 1, len(self._lines)) if marks else 1
        first = min((mark.line for mark in marks), default=0)
        written = self._lines[line - 1]
        if "\t" in written[: len(written) - len(written.lstrip())]:
            return line, "a tab is used as indent: use spaces"
        if self.path.name == SECRETS or self._sensitive_lines & {line, line + 1}:
            return line, "this is not valid YAML: check the indent, and put any password in quotes"
        began = f" (in the part that begins on line {first + 1})" if first + 1 < line else ""
        problem = error.problem or "syntax error"
        return (
            line,
            f"this is not valid YAML: {problem}{began}; check the indent, colons and quotes",
        )

    def _parse_node(self, event: Any, stream: Iterator[Any], depth: int) -> Node:
        """Build the node that starts with `event`, taking its contents from `stream`."""
        from ruamel.yaml import events

        line = event.start_mark.line + 1
        if depth > _MAX_DEPTH:
            raise self._fatal_error(line, f"this is nested deeper than the limit of {_MAX_DEPTH}")
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._fatal_error(
                    line, "`*` names no earlier anchor: put the value in quotes"
                )
            return replace(self._count_expansion(self._anchors[event.anchor], line), line=line)
        if isinstance(event, events.ScalarEvent):
            node = self._parse_scalar(event, line)
        else:
            items = list(self._parse_items(stream, depth))
            is_list = isinstance(event, events.SequenceStartEvent)
            node = Node(
                value=items if is_list else self._build_mapping(items),
                line=line,
                size=1 + sum(item.size for item in items),
                depth=1 + max((item.depth for item in items), default=0),
            )
        if event.anchor:
            if node.depth > _MAX_DEPTH:
                raise self._fatal_error(
                    line, f"this is nested deeper than the limit of {_MAX_DEPTH}"
                )
            self._anchors[event.anchor] = node
        return node

    def _parse_scalar(self, event: Any, line: int) -> Node:
        """Build the node for a scalar, resolving a `!secret` or `!env_var` tag.

        The node records whether YAML may have taken part of the text as a comment or an anchor.
        """
        if event.tag and str(event.tag).removeprefix("tag:yaml.org,2002:") not in _CORE_TAGS:
            return self._resolve_tag(str(event.tag), event.value, line)
        text = event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        if event.style:
            return Node(value=text or None, line=line, size=len(text) + 1)
        text_lost = bool(event.anchor or (text and self._has_accidental_comment(event)))
        value = None if text in ("", "~", "null") else text
        return Node(value=value, line=line, size=len(text) + 1, text_lost=text_lost)

    def _parse_items(self, stream: Iterator[Any], depth: int) -> Iterator[Node]:
        """Yield the items of a list, or the keys and values of a mapping in turn."""
        from ruamel.yaml import events

        previous = None
        while not isinstance(event := next(stream), events.CollectionEndEvent):
            node = self._parse_node(event, stream, depth + 1)
            # An empty value has no position in the file, so look for the comment after its key.
            if node.value is None and previous and self._has_accidental_comment(previous):
                node = replace(node, text_lost=True)
            previous = event
            yield node

    def _has_accidental_comment(self, event: Any) -> bool:
        """Return whether the event is followed by a comment that looks like a value: `#abc`."""
        end = event.end_mark
        return any(
            _ACCIDENTAL_COMMENT.match(line, end.column)
            for line in self._lines[end.line : end.line + 1]
        )

    def _count_expansion(self, node: Node, line: int) -> Node:
        """Add the size of an alias or a secret to the file's total, and return `node` unchanged.

        Raise `ConfigError` if the total passes the size limit.
        """
        self._expanded_size += node.size
        if self._expanded_size > MAX_SIZE:
            raise self._fatal_error(line, "with its aliases, the file is over the limit of 1 MiB")
        return node

    def _resolve_tag(self, tag: str, written: str, line: int) -> Node:
        """Return the value that a `!secret` or `!env_var` tag stands for."""
        name, _, default = written.strip().partition(" ")
        # Another program may share the secrets file, and use tags of its own there.
        if self.path.name == SECRETS and tag != "!env_var":
            return Node(value=None, line=line, text_lost=True)
        if tag == "!secret" and name:
            return self._count_expansion(
                self._look_up_secret(written.strip(), line), line
            ).with_line(line)
        if tag == "!env_var" and name:
            if not (value := os.environ.get(name, default)):
                self.report(line, f"the environment variable {name[:64]} is not set")
            return Node(value=value or None, line=line, size=len(value) + 1)
        raise self._fatal_error(
            line, "the only tags are `!secret NAME` and `!env_var NAME`: put other text in quotes"
        )

    def _look_up_secret(self, name: str, line: int) -> Node:
        """Return an entry of the secrets file, which is read on first use."""
        path = self.path.with_name(SECRETS)
        if self._secrets is None:
            if not os.path.isfile(path):  # noqa: PTH113  # Path.is_file can raise
                raise self._fatal_error(
                    line, f"`!secret` needs the file {path}, which does not exist"
                )
            # Only problems that stop the parsing matter in the secrets file.
            found = Document(path).read().value
            self._secrets = found if isinstance(found, dict) else {}
        node = self._secrets.get(name)
        if node is None:
            self.report(line, f"{SECRETS} has no line for {name[:64]}")
        elif node.value is None and node.text_lost:
            self.report(line, f"YAML reads {name[:64]} in {SECRETS} as empty: put it in quotes")
        return node or Node(value=None, line=line)

    def _build_mapping(self, items: list[Node]) -> dict[str, Node]:
        """Pair up keys and values, applying `<<` merges and reporting duplicate keys."""
        merged: dict[str, Node] = {}
        own: dict[str, Node] = {}
        for key, node in zip(items[::2], items[1::2], strict=True):
            name = "null" * (key.size > 1) if key.value is None else key.value
            sources = node.value if isinstance(node.value, list) else [node]
            if not isinstance(name, str):
                self.report(key.line, "a key must be plain text: put a value with { in quotes")
            elif name == "<<" and all(isinstance(each.value, dict) for each in sources):
                for each in sources:
                    for inherited, value in each.value.items():  # type: ignore[union-attr]
                        merged.setdefault(inherited, value)
            elif name in own:
                twice = f"{quote(name)} is here twice, on lines {own[name].line} and {key.line}"
                self.report(key.line, f"{twice}: merge them, or rename one")
            else:
                own[name] = replace(node, line=key.line)
        return merged | own


def unload_yaml() -> None:
    """Unload the YAML library, which is a twentieth of a running bridge's memory.

    The library is imported only inside functions to make this possible. Call this only once: a
    reload imports the library again, and each import leaks some memory in `warnings`.
    """
    for name in [name for name in sys.modules if name.partition(".")[0] == "ruamel"]:
        del sys.modules[name]
    gc.collect()


def _format_problems(problems: list[FileProblem]) -> list[str]:
    """Format problems as `FILE:LINE: message`, sorted and without duplicates."""
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: (problem.path, problem.line))
    return [printable(f"{each.path}:{each.line}: {each.message}") for each in ordered]
