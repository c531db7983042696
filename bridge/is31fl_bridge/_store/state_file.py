"""Reads and writes the state file: atomically, and never over something worth keeping."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._util.files import write_atomically
from .._util.json import loads
from .._util.problems import Problems, abbreviate_list
from .._validate.values import printable
from .state_format import SECTIONS, VERSION

_FORGETS = "the lights work, but a restart will forget them and their alerts"


class StateFile:
    """One file. `write` may run on another thread; the rest belongs to the main one."""

    def __init__(self, path: Path, problems: Problems | None = None) -> None:
        self.path = path
        self.writes = 0
        self.protected: str | None = None  # why it may not be overwritten, and the fix
        self._aside = path.with_suffix(".damaged")
        self._problems = problems or Problems()
        self._on_disk: str | None = None

    def load(self) -> dict[str, Any]:
        saved, self.protected = self._read()
        if self.protected:
            self._problems.report("state_not_saved", self.protected)
        return saved

    def write(self, saved: dict[str, Any]) -> str | None:
        """Only if the content differs. Gives the problem, if it fails."""
        content = json.dumps(saved) + "\n"
        if self.protected or (content == self._on_disk and self._is_there()):
            return self.protected
        try:
            write_atomically(self.path, content)
        except OSError as error:
            self._on_disk = None
            return (
                f"cannot write {self.path} ({error.strerror}): {_FORGETS}; "
                "check state_dir, its owner and the free space"
            )
        self._on_disk = content
        self.writes += 1
        return None

    def note_unusable(self, names: list[str]) -> None:
        """Keep a copy of a file that has entries which make no sense."""
        with suppress(OSError):
            write_atomically(self._aside, self._on_disk or "")
        self._report_damage(
            f"the saved state of {printable(abbreviate_list(names))} cannot be used"
        )

    def watch_damage(self) -> None:
        if "state_damaged" in self._problems and not self._is_there(self._aside):
            self._problems.clear("state_damaged")

    def _is_there(self, path: Path | None = None) -> bool:
        try:
            return (path or self.path).exists()
        except OSError:
            return False

    def _read(self) -> tuple[dict[str, Any], str | None]:
        try:
            self._on_disk = self.path.read_text(encoding="utf-8")
            saved = loads(self._on_disk)
        except (FileNotFoundError, NotADirectoryError):
            return {}, None
        except OSError as error:
            return self._protect(f"cannot be read ({error.strerror})", "check its owner and mode")
        except (ValueError, RecursionError):
            saved = None
        version = saved.get("version") if isinstance(saved, dict) else None
        if isinstance(version, int) and version > VERSION:
            return self._protect("is from a newer version of the bridge", "upgrade, or delete it")
        if version == VERSION and all(isinstance(saved.get(key), dict) for key in SECTIONS):
            return saved, None
        try:
            self.path.replace(self._aside)
        except OSError:
            return self._protect("is damaged", "delete it")
        self._report_damage("the state file was damaged, so the bridge started afresh")
        return {}, None

    def _report_damage(self, what: str) -> None:
        fix = f"raise again any alert that is missing, and then delete {self._aside}"
        self._problems.report("state_damaged", f"{what}: {fix}")

    def _protect(self, reason: str, fix: str) -> tuple[dict[str, Any], str]:
        return {}, f"{self.path} {reason}, and is left as it is: {_FORGETS}; {fix}"
