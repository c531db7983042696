"""From a YAML file, however it was saved, to a tree of text with line numbers.

Scalars stay as they were written, so `off`, `No` and `050` mean what their key makes of them.
"""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from .._errors import ConfigError
from .._values import printable, quote

MAX_SIZE = 1024 * 1024
_MAX_DEPTH = 8
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_QUOTED = re.compile(r"""(?<!\w)['"].*(['"]|\.\.\.)""")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
_NO_BREAK_SPACES = re.compile(r"^[ \xa0]+|(?<=[:,-])\xa0+|\xa0+$", re.MULTILINE)


class Node(NamedTuple):
    """A scalar, a list of nodes or a dict of nodes. A dict's value has its key's line."""

    value: "str | list[Node] | dict[str, Node] | None"
    line: int
    size: int = 1  # with aliases written out

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value


class Document:
    """One file, and the problems found in it so far."""

    def __init__(self, path: Path, problems: list[tuple[str, int, str]] | None = None) -> None:
        self.path = path
        self.problems = [] if problems is None else problems
        self._lines: list[str] = []
        self._anchors: dict[str, Node] = {}

    def report(self, line: int, message: str) -> None:
        if any("password" in each.lower() for each in self._lines[line - 1 : line]):
            message = _QUOTED.sub("(hidden, since the line has a password)", message)
        self.problems.append((str(self.path), line, message))

    def error(self) -> ConfigError:
        ordered = sorted(dict.fromkeys(self.problems), key=lambda problem: problem[:2])
        return ConfigError([printable(f"{path}:{line}: {what}") for path, line, what in ordered])

    def read(self, text: str | None = None) -> Node:
        """Raises at once for a problem that leaves no tree to look at."""
        text = self.text() if text is None else text
        self._lines = text.split("\n")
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
        """The file, with plain line ends and spaces."""
        try:
            with self.path.open("rb") as file:
                data = file.read(MAX_SIZE + 1)
        except OSError as error:
            hint = ": give its path with -c, or write one with `is31fl-bridge init`"
            missing = isinstance(error, FileNotFoundError)
            raise self._fatal(
                1, f"cannot read the file ({error.strerror}){hint * missing}"
            ) from None
        if len(data) > MAX_SIZE:
            raise self._fatal(1, "the file is over the limit of 1 MiB")
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
        if encoding == "utf-8-sig" and data[:2].count(0) == 1:
            encoding = "utf-16-le" if data[0] else "utf-16-be"
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise self._fatal(line, "this line is not UTF-8: save the file as UTF-8") from None
        text = re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
        if found := _CONTROL.search(text):
            line = text.count("\n", 0, found.start()) + 1
            raise self._fatal(line, "this line has a control character: remove it")
        # Text copied from a web page is indented with no-break spaces.
        text = _NO_BREAK_SPACES.sub(lambda spaces: " " * len(spaces[0]), text)
        return re.sub(r"(?m)(?<=:)\t+|[ \t]+$|(?<=\S)[ \t]+(?=#)", _untab, text)

    def _explain(self, error: MarkedYAMLError) -> tuple[int, str]:
        marks = [mark for mark in (error.problem_mark, error.context_mark) if mark]
        # An unclosed quote or a missing colon is noticed later, but lies where its scan began.
        blame_start = "while scanning" in (error.context or "") and len(marks) > 1
        line = min(marks[blame_start].line + 1, len(self._lines)) if marks else 1
        first = min((mark.line for mark in marks), default=0)
        written = self._lines[line - 1]
        if "\t" in written[: len(written) - len(written.lstrip())]:
            return line, "a tab is used as indent: use spaces"
        if any("password" in each.lower() for each in self._lines[line - 1 : line + 1]):
            return line, "this is not valid YAML: check the indent, and put any password in quotes"
        began = f" (in what begins on line {first + 1})" if first + 1 < line else ""
        problem = error.problem or "syntax error"
        return (
            line,
            f"this is not valid YAML: {problem}{began}; check the indent, colons and quotes",
        )

    def _node(self, event: Any, stream: Iterator[Any], depth: int) -> Node:
        line = event.start_mark.line + 1
        if depth > _MAX_DEPTH:
            raise self._fatal(line, f"this is nested deeper than the limit of {_MAX_DEPTH}")
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._fatal(line, "`*` names no earlier anchor: put the value in quotes")
            return self._anchors[event.anchor]._replace(line=line)
        if event.tag and not str(event.tag).startswith("tag:yaml.org"):
            raise self._fatal(line, "tags such as !secret are not supported: put text in quotes")
        if isinstance(event, events.ScalarEvent):
            empty = not event.style and event.value in ("", "~", "null")
            text = event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            node = Node(None if empty else text, line, len(text) + 1)
        else:
            items = []
            while not isinstance(child := next(stream), events.CollectionEndEvent):
                items.append(self._node(child, stream, depth + 1))
            size = 1 + sum(item.size for item in items)
            if size > MAX_SIZE:
                raise self._fatal(line, "with its aliases, the file is over the limit of 1 MiB")
            is_list = isinstance(event, events.SequenceStartEvent)
            node = Node(items if is_list else self._mapping(items), line, size)
        if event.anchor:
            if _depth(node) > _MAX_DEPTH:
                raise self._fatal(line, f"this is nested deeper than the limit of {_MAX_DEPTH}")
            self._anchors[event.anchor] = node
        return node

    def _mapping(self, items: list[Node]) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        own: dict[str, Node] = {}
        for key, node in zip(items[::2], items[1::2], strict=True):
            name = "null" if key.value is None else key.value
            sources = node.value if isinstance(node.value, list) else [node]
            if not isinstance(name, str):
                self.report(key.line, "a key must be plain text")
            elif name == "<<" and all(isinstance(each.value, dict) for each in sources):
                for each in sources:
                    merged = each.value | merged  # type: ignore[operator]
            elif name in own:
                twice = f"{quote(name)} is here twice, on lines {own[name].line} and {key.line}"
                self.report(key.line, f"{twice}: merge them, or rename one")
            else:
                own[name] = node._replace(line=key.line)
        return merged | own


def _untab(found: re.Match[str]) -> str:
    return found[0].replace("\t", " ")


def _depth(node: Node) -> int:
    children = list(node.value.values()) if isinstance(node.value, dict) else node.value
    return 1 + max(map(_depth, children), default=0) if isinstance(children, list) else 0
