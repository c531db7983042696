"""From a YAML file, however it was saved, to a tree of text with line numbers.

Scalars stay as they were written, so `off`, `No` and `050` mean what their key makes of them.
"""

import gc
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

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
_CONFIDENTIAL = re.compile(
    r"password|\b(?:pass|passwd|pwd|token) *:|!secret|!env_var", re.IGNORECASE
)
_LIKE_A_VALUE = re.compile(r":?\s+#\S")  # a comment would have a space after its sign

Problems = list[tuple[str, int, str]]


class Node(NamedTuple):
    """A scalar, a list of nodes or a dict of nodes. A dict's value has its key's line."""

    value: "str | list[Node] | dict[str, Node] | None"
    line: int
    size: int = 1  # with aliases written out
    depth: int = 0
    swallowed: bool = False  # YAML took what was written, or a part of it, for its own syntax

    def on_line(self, line: int) -> "Node":
        """With all that is in it."""
        value = self.value
        if isinstance(value, dict):
            value = {key: node.on_line(line) for key, node in value.items()}
        elif isinstance(value, list):
            value = [node.on_line(line) for node in value]
        return self._replace(value=value, line=line)

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value


class Document:
    """One file, and the problems found in it so far."""

    def __init__(self, path: Path, problems: Problems | None = None) -> None:
        self.path = path
        self.problems = [] if problems is None else problems
        self.lost_password = False
        self._warnings: Problems = []
        self._lines: list[str] = []
        self._confidential: set[int] = set()
        self._anchors: dict[str, Node] = {}
        self._secrets: dict[str, Node] | None = None
        self._borrowed = 0  # the size of what aliases and secrets have brought in

    def report(self, line: int, message: str, *, key: str | None = None) -> None:
        only_a_key = key and self._lines[line - 1].lstrip().startswith(f"{key}:")
        if line in self._confidential and not only_a_key:
            message = _QUOTED.sub("(hidden, since the line may hold a secret)", message)
        self.problems.append((str(self.path), line, message))
        if len(self.problems) == _MAX_PROBLEMS:
            raise self._fatal(line, f"that makes {_MAX_PROBLEMS} problems, so the rest is not read")

    def warn(self, line: int, message: str) -> None:
        if len(self._warnings) < _MAX_PROBLEMS:
            self._warnings.append((str(self.path), line, f"warning: {message}"))

    def warning_lines(self) -> tuple[str, ...]:
        return tuple(_in_order(self._warnings))

    def error(self) -> ConfigError:
        return ConfigError(_in_order(self.problems))

    def read(self, text: str | None = None) -> Node:
        """Raises at once for a problem that leaves no tree to look at."""
        from ruamel.yaml import YAML, events
        from ruamel.yaml.error import MarkedYAMLError, YAMLError

        text = self.text() if text is None else text
        self._lines = text.split("\n")
        self._confidential = {
            n for n, line in enumerate(self._lines, 1) if _CONFIDENTIAL.search(line)
        }
        stream = YAML(typ="base", pure=True).parse(text)
        try:
            roots = [
                self._node(next(stream), stream, 0)
                for event in stream
                if isinstance(event, events.DocumentStartEvent)
            ]
        except MarkedYAMLError as error:
            raise self._fatal(*self._explain(error)) from None
        except (YAMLError, ValueError, OverflowError, AssertionError):
            raise self._fatal(
                1, "this is not valid YAML: check its escapes and any % line"
            ) from None
        roots = [root for root in roots if root.value is not None]
        if len(roots) > 1:
            raise self._fatal(roots[1].line, "a second document begins: remove the `---` above")
        return roots[0] if roots else Node(None, 1)

    def _fatal(self, line: int, message: str) -> ConfigError:
        self.report(line, message)
        return self.error()

    def text(self) -> str:
        try:
            return read_text(self.path)
        except UnreadableError as error:
            raise self._fatal(*error.args) from None

    def _explain(self, error: "MarkedYAMLError") -> tuple[int, str]:
        marks = [mark for mark in (error.problem_mark, error.context_mark) if mark]
        # An unclosed quote or a missing colon is noticed later, but lies where its scan began.
        blame_start = "while scanning" in (error.context or "") and len(marks) > 1
        line = min(marks[blame_start].line + 1, len(self._lines)) if marks else 1
        first = min((mark.line for mark in marks), default=0)
        written = self._lines[line - 1]
        if "\t" in written[: len(written) - len(written.lstrip())]:
            return line, "a tab is used as indent: use spaces"
        if self.path.name == SECRETS or self._confidential & {line, line + 1}:
            return line, "this is not valid YAML: check the indent, and put any password in quotes"
        began = f" (in what begins on line {first + 1})" if first + 1 < line else ""
        problem = error.problem or "syntax error"
        return (
            line,
            f"this is not valid YAML: {problem}{began}; check the indent, colons and quotes",
        )

    def _node(self, event: Any, stream: Iterator[Any], depth: int) -> Node:
        from ruamel.yaml import events

        line = event.start_mark.line + 1
        if depth > _MAX_DEPTH:
            raise self._fatal(line, f"this is nested deeper than the limit of {_MAX_DEPTH}")
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._fatal(line, "`*` names no earlier anchor: put the value in quotes")
            return self._borrow(self._anchors[event.anchor], line)._replace(line=line)
        if (
            event.tag
            and isinstance(event, events.ScalarEvent)
            and str(event.tag).removeprefix("tag:yaml.org,2002:") not in _CORE_TAGS
        ):
            node = self._tagged(str(event.tag), event.value, line)
        elif isinstance(event, events.ScalarEvent):
            node = self._scalar(event, line)
        else:
            items = list(self._items(stream, depth))
            is_list = isinstance(event, events.SequenceStartEvent)
            node = Node(
                items if is_list else self._mapping(items),
                line,
                1 + sum(item.size for item in items),
                1 + max((item.depth for item in items), default=0),
            )
        if event.anchor:
            if node.depth > _MAX_DEPTH:
                raise self._fatal(line, f"this is nested deeper than the limit of {_MAX_DEPTH}")
            self._anchors[event.anchor] = node
        return node

    def _scalar(self, event: Any, line: int) -> Node:
        text = event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        if event.style:
            return Node(text or None, line, len(text) + 1)
        swallowed = bool(event.anchor or (text and self._runs_into_comment(event)))
        return Node(None if text in ("", "~", "null") else text, line, len(text) + 1, 0, swallowed)

    def _items(self, stream: Iterator[Any], depth: int) -> Iterator[Node]:
        from ruamel.yaml import events

        before = None
        while not isinstance(event := next(stream), events.CollectionEndEvent):
            node = self._node(event, stream, depth + 1)
            # An empty value has no place of its own, so the comment is looked for after its key.
            if node.value is None and before and self._runs_into_comment(before):
                node = node._replace(swallowed=True)
            before = event
            yield node

    def _runs_into_comment(self, event: Any) -> bool:
        end = event.end_mark
        return any(
            _LIKE_A_VALUE.match(line, end.column) for line in self._lines[end.line : end.line + 1]
        )

    def _borrow(self, node: Node, line: int) -> Node:
        self._borrowed += node.size
        if self._borrowed > MAX_SIZE:
            raise self._fatal(line, "with its aliases, the file is over the limit of 1 MiB")
        return node

    def _tagged(self, tag: str, written: str, line: int) -> Node:
        name, _, default = written.strip().partition(" ")
        if self.path.name == SECRETS and tag != "!env_var":  # another program may share it
            return Node(None, line, swallowed=True)
        if tag == "!secret" and name:
            return self._borrow(self._secret(written.strip(), line), line).on_line(line)
        if tag == "!env_var" and name:
            if not (value := os.environ.get(name, default)):
                self.report(line, f"the environment variable {name[:64]} is not set")
            return Node(value or None, line, len(value) + 1)
        raise self._fatal(
            line, "the only tags are `!secret NAME` and `!env_var NAME`: put other text in quotes"
        )

    def _secret(self, name: str, line: int) -> Node:
        path = self.path.with_name(SECRETS)
        if self._secrets is None:
            if not os.path.isfile(path):  # noqa: PTH113  # Path.is_file can raise
                raise self._fatal(line, f"`!secret` needs the file {path}, which does not exist")
            found = Document(path).read().value  # only what stops the reading is our business
            self._secrets = found if isinstance(found, dict) else {}
        node = self._secrets.get(name)
        if node is None:
            self.report(line, f"{SECRETS} has no line for {name[:64]}")
        elif node.value is None and node.swallowed:
            self.report(line, f"YAML reads {name[:64]} in {SECRETS} as empty: put it in quotes")
        return node or Node(None, line)

    def _mapping(self, items: list[Node]) -> dict[str, Node]:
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
                own[name] = node._replace(line=key.line)
        return merged | own


def unload_yaml() -> None:
    """Free the YAML library, which is a twentieth of a running bridge's memory.

    This is why it is imported only inside functions. Call it once: a reload imports the library
    again, and each import leaves something behind in `warnings`.
    """
    for name in [name for name in sys.modules if name.partition(".")[0] == "ruamel"]:
        del sys.modules[name]
    gc.collect()


def _in_order(problems: Problems) -> list[str]:
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: problem[:2])
    return [printable(f"{path}:{line}: {what}") for path, line, what in ordered]
