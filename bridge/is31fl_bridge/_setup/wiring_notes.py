"""What `map` has learnt of one chip. Every answer is on disk before the next question."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._config import load_config
from .._config.document import Document
from .._errors import ConfigError, InputError
from .._files import write_atomically
from .._lights.color import CHANNELS
from .._values import to_id
from .yaml_edit import add


class WiringNotes:
    """LEDs go into the config file, and outputs that lit nothing into a file beside it."""

    def __init__(self, path: Path, chip: str) -> None:
        self._path = path
        self._chip = chip
        self._text = Document(path).text()
        self._newline = "\r\n" if b"\r" in path.read_bytes() else "\n"
        self._progress = path.with_name(f"{path.name}.{chip}.map")
        self._earlier: list[tuple[str, frozenset[str]]] = []
        self._key = next(key for key in self._tree()["chips"] if to_id(key) == chip)
        exists = self._progress.is_file()
        self._dark = frozenset(self._progress.read_text(errors="replace").split() if exists else ())

    def answered(self) -> set[str]:
        leds = load_config(self._path, self._text).layout.chips[self._chip].leds
        return {*self._dark, *(each for led in leds if not led.generated for each in led.outputs)}

    def leds(self) -> dict[str, Any]:
        """The chip's `leds` section, as it is written."""
        return self._tree()["chips"][self._key].get("leds") or {}

    def lacking(self, color: str) -> list[str]:
        """The LEDs of several colours that this one could belong to."""
        return [
            key
            for key, entry in self.leds().items()
            if isinstance(entry, dict) and color not in entry and entry.keys() & set(CHANNELS)
        ]

    def lit(self, output: str, name: str, color: str | None) -> None:
        section = ("chips", self._key, "leds")
        key = next((key for key in self.leds() if to_id(key) == to_id(name)), None)
        if key is None:
            text = add(self._text, section, name, f"{{{color}: {output}}}" if color else output)
        elif color and key in self.lacking(color):
            text = add(self._text, (*section, key), color, output)
        else:
            raise InputError(f"{key} already has its {color or 'output'}: give another name")
        try:
            load_config(self._path, text)
        except ConfigError as error:
            problem = error.problems[0].split(": ", 1)[1]
            raise InputError(f"that would break the config file: {problem}") from None
        self._advance(text, self._dark)

    def nothing_lit(self, output: str) -> None:
        self._advance(self._text, self._dark | {output})

    def undo(self) -> bool:
        if not self._earlier:
            return False
        self._store(*self._earlier.pop())
        return True

    def finish(self) -> None:
        with _explained():
            self._progress.unlink(missing_ok=True)

    def _tree(self) -> Any:
        return Document(self._path).read(self._text).plain()

    def _advance(self, text: str, dark: frozenset[str]) -> None:
        before = (self._text, self._dark)
        self._store(text, dark)
        self._earlier.append(before)

    def _store(self, text: str, dark: frozenset[str]) -> None:
        if Document(self._path).text() != self._text:
            raise ConfigError([f"{self._path}:1: the file was edited meanwhile: run map again"])
        with _explained():
            if text != self._text:
                write_atomically(self._path, text.replace("\n", self._newline))
            if dark != self._dark:
                write_atomically(self._progress, "".join(f"{each}\n" for each in sorted(dark)))
        self._text, self._dark = text, dark


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ConfigError([f"{error.filename}:1: cannot write here ({error.strerror})"]) from None
