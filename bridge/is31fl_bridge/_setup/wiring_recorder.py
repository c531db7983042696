"""Records the answers that `map` gets for one chip. Each is saved before the next question."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._config import load_config
from .._config.document import Document
from .._lights.model.color import CHANNELS
from .._util.errors import ConfigError, InputError
from .._util.files import write_atomically
from .._validate.values import to_id
from .yaml_edit import add_entry


@dataclass(frozen=True, kw_only=True)
class _Draft:
    """A version of the config file's text, and what it says about the chip."""

    text: str
    chip_key: str  # The chip's key as it is written in the file, which may differ from its id.
    leds: dict[str, Any]
    named_outputs: frozenset[str]


class WiringRecorder:
    """A writer of one chip's wiring.

    LEDs go into the config file. Outputs that lit nothing go into a progress file beside it.
    """

    def __init__(self, path: Path, chip: str) -> None:
        self._path = path
        self._chip = chip
        self._draft = self._parse(Document(path).read_text())
        self._newline = "\r\n" if b"\r" in path.read_bytes() else "\n"
        self._progress_file = path.with_name(f"{path.name}.{chip}.map")
        self._history: list[tuple[_Draft, frozenset[str]]] = []
        exists = self._progress_file.is_file()
        self._unused = frozenset(
            self._progress_file.read_text(errors="replace").split() if exists else ()
        )

    def answered_outputs(self) -> frozenset[str]:
        """Return the outputs that belong to a named LED, or are known to light nothing."""
        return self._unused | self._draft.named_outputs

    def leds(self) -> dict[str, Any]:
        """Return the chip's `leds` section of the config file, as plain dicts and strings."""
        return self._draft.leds

    def leds_missing(self, color: str) -> list[str]:
        """Return the names of the multi-colour LEDs that have no output for this colour yet."""
        return [
            key
            for key, entry in self.leds().items()
            if isinstance(entry, dict) and color not in entry and entry.keys() & set(CHANNELS)
        ]

    def record_led(self, output: str, name: str, color: str | None) -> None:
        """Save that an output lights the named LED, or one colour of it."""
        old = self._draft.text
        section = ("chips", self._draft.chip_key, "leds")
        key = next((key for key in self.leds() if to_id(key) == to_id(name)), None)
        if key is None:
            text = add_entry(old, section, name, f"{{{color}: {output}}}" if color else output)
        elif color and key in self.leds_missing(color):
            text = add_entry(old, (*section, key), color, output)
        else:
            raise InputError(f"{key} already has its {color or 'output'}: give another name")
        try:
            draft = self._parse(text)
        except ConfigError as error:
            problem = error.problems[0].split(": ", 1)[1]
            raise InputError(f"that would break the config file: {problem}") from None
        self._save_with_undo(draft, self._unused)

    def record_unused(self, output: str) -> None:
        """Save that an output lights nothing."""
        self._save_with_undo(self._draft, self._unused | {output})

    def undo(self) -> None:
        """Undo the last answer that this recorder saved, or raise `InputError` if there is none."""
        if not self._history:
            raise InputError("there is no answer to undo in this run")
        self._save(*self._history.pop())

    def finish(self) -> None:
        """Delete the file that lists the unused outputs, which serves only to resume `map`."""
        with _translate_os_errors():
            self._progress_file.unlink(missing_ok=True)

    def _parse(self, text: str) -> _Draft:
        """Validate `text` as the config file's content, and extract the chip's LEDs from it."""
        leds = load_config(self._path, text).layout.chips[self._chip].leds
        named = frozenset(output for led in leds if not led.generated for output in led.outputs)
        chips = Document(self._path).read(text).to_plain()["chips"]
        key = next(key for key in chips if to_id(key) == self._chip)
        return _Draft(
            text=text, chip_key=key, leds=chips[key].get("leds") or {}, named_outputs=named
        )

    def _save_with_undo(self, draft: _Draft, unused: frozenset[str]) -> None:
        before = (self._draft, self._unused)
        self._save(draft, unused)
        self._history.append(before)

    def _save(self, draft: _Draft, unused: frozenset[str]) -> None:
        """Write the config file and the list of unused outputs, each only if it has changed.

        Raise `ConfigError` if somebody else has edited the config file in the meantime.
        """
        if Document(self._path).read_text() != self._draft.text:
            raise ConfigError(
                [f"{self._path}:1: the file changed while map was running: run it again"]
            )
        with _translate_os_errors():
            if draft is not self._draft:
                write_atomically(self._path, draft.text.replace("\n", self._newline))
            if unused != self._unused:
                write_atomically(
                    self._progress_file, "".join(f"{each}\n" for each in sorted(unused))
                )
        self._draft = draft
        self._unused = unused


@contextmanager
def _translate_os_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ConfigError([f"{error.filename}:1: cannot write here ({error.strerror})"]) from None
