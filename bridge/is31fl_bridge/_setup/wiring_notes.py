"""What `map` has learnt of one chip. Every answer is on disk before the next question."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from .._config import load_config
from .._config.document import Document
from .._lights.model.color import CHANNELS
from .._util.errors import ConfigError, InputError
from .._util.files import write_atomically
from .._validate.values import to_id
from .yaml_edit import add


class _Draft(NamedTuple):
    """A text of the config file, and what it says of the chip."""

    text: str
    key: str  # the chip's, as it is written
    leds: dict[str, Any]
    named_outputs: frozenset[str]


class WiringNotes:
    """LEDs go into the config file, and outputs that lit nothing into a file beside it."""

    def __init__(self, path: Path, chip: str) -> None:
        self._path = path
        self._chip = chip
        self._draft = self._read(Document(path).text())
        self._newline = "\r\n" if b"\r" in path.read_bytes() else "\n"
        self._progress = path.with_name(f"{path.name}.{chip}.map")
        self._earlier: list[tuple[_Draft, frozenset[str]]] = []
        exists = self._progress.is_file()
        self._dark = frozenset(self._progress.read_text(errors="replace").split() if exists else ())

    def answered(self) -> frozenset[str]:
        return self._dark | self._draft.named_outputs

    def leds(self) -> dict[str, Any]:
        """The chip's `leds` section, as it is written."""
        return self._draft.leds

    def lacking(self, color: str) -> list[str]:
        """The LEDs of several colours that this one could belong to."""
        return [
            key
            for key, entry in self.leds().items()
            if isinstance(entry, dict) and color not in entry and entry.keys() & set(CHANNELS)
        ]

    def lit(self, output: str, name: str, color: str | None) -> None:
        old, section = self._draft.text, ("chips", self._draft.key, "leds")
        key = next((key for key in self.leds() if to_id(key) == to_id(name)), None)
        if key is None:
            text = add(old, section, name, f"{{{color}: {output}}}" if color else output)
        elif color and key in self.lacking(color):
            text = add(old, (*section, key), color, output)
        else:
            raise InputError(f"{key} already has its {color or 'output'}: give another name")
        try:
            draft = self._read(text)
        except ConfigError as error:
            problem = error.problems[0].split(": ", 1)[1]
            raise InputError(f"that would break the config file: {problem}") from None
        self._advance(draft, self._dark)

    def nothing_lit(self, output: str) -> None:
        self._advance(self._draft, self._dark | {output})

    def undo(self) -> bool:
        if not self._earlier:
            return False
        self._store(*self._earlier.pop())
        return True

    def finish(self) -> None:
        with _explained():
            self._progress.unlink(missing_ok=True)

    def _read(self, text: str) -> _Draft:
        leds = load_config(self._path, text).layout.chips[self._chip].leds
        named = frozenset(output for led in leds if not led.generated for output in led.outputs)
        chips = Document(self._path).read(text).plain()["chips"]
        key = next(key for key in chips if to_id(key) == self._chip)
        return _Draft(text, key, chips[key].get("leds") or {}, named)

    def _advance(self, draft: _Draft, dark: frozenset[str]) -> None:
        before = (self._draft, self._dark)
        self._store(draft, dark)
        self._earlier.append(before)

    def _store(self, draft: _Draft, dark: frozenset[str]) -> None:
        if Document(self._path).text() != self._draft.text:
            raise ConfigError([f"{self._path}:1: the file was edited meanwhile: run map again"])
        with _explained():
            if draft is not self._draft:
                write_atomically(self._path, draft.text.replace("\n", self._newline))
            if dark != self._dark:
                write_atomically(self._progress, "".join(f"{each}\n" for each in sorted(dark)))
        self._draft, self._dark = draft, dark


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ConfigError([f"{error.filename}:1: cannot write here ({error.strerror})"]) from None
