"""Read and write the state file: atomically, and never over something worth keeping."""

# Unlike `os.path.exists`, `Path.exists` raises if a folder may not be read.
# ruff: noqa: PTH110

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._util.files import write_atomically
from .._util.json import loads
from .._util.problems import ProblemCode, Problems, abbreviate_list
from .._validate.values import printable
from .state_format import SECTIONS, VERSION

_CONSEQUENCE = "the lights work, but a restart will forget them and their alerts"


class StateFile:
    """The file at one path. `write` may run on another thread; the rest belongs to the main one."""

    def __init__(self, path: Path, problems: Problems | None = None) -> None:
        self.path = path
        self.writes = 0
        self.protected: str | None = None  # why it may not be overwritten, and the fix
        self._damaged_path = path.with_suffix(".damaged")
        self._problems = problems or Problems()
        self._on_disk: str | None = None

    def load(self) -> dict[str, Any]:
        """Return the file's content, or an empty dict if it is missing, damaged or unreadable."""
        saved, self.protected = self._read()
        if self.protected:
            self._problems.report(ProblemCode.STATE_NOT_SAVED, self.protected)
        return saved

    def write(self, saved: dict[str, Any]) -> str | None:
        """Write the state unless the file holds it already. Return an error message, or None."""
        content = json.dumps(saved) + "\n"
        if self.protected or (content == self._on_disk and os.path.exists(self.path)):
            return self.protected
        try:
            write_atomically(self.path, content)
        except OSError as error:
            self._on_disk = None
            return (
                f"cannot write {self.path} ({error.strerror}): {_CONSEQUENCE}; "
                "check state_dir, its owner and the free space"
            )
        self._on_disk = content
        self.writes += 1
        return None

    def report_unusable(self, names: list[str]) -> None:
        """Report saved entries that could not be restored, and copy the file to `*.damaged`."""
        with suppress(OSError):
            write_atomically(self._damaged_path, self._on_disk or "")
        self._report_damage(
            f"the saved state of {printable(abbreviate_list(names))} cannot be used"
        )

    def clear_damage_if_deleted(self) -> None:
        """Withdraw the report of a damaged state file once the user has deleted `*.damaged`."""
        if ProblemCode.STATE_DAMAGED in self._problems and not os.path.exists(self._damaged_path):
            self._problems.clear(ProblemCode.STATE_DAMAGED)

    def _read(self) -> tuple[dict[str, Any], str | None]:
        """Return the content, and the reason why the file must not be overwritten, if any."""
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
            self.path.replace(self._damaged_path)
        except OSError:
            return self._protect("is damaged", "delete it")
        self._report_damage("the state file was damaged, so the bridge started with no saved state")
        return {}, None

    def _report_damage(self, what: str) -> None:
        fix = f"raise again any alert that is missing, and then delete {self._damaged_path}"
        self._problems.report(ProblemCode.STATE_DAMAGED, f"{what}: {fix}")

    def _protect(self, reason: str, fix: str) -> tuple[dict[str, Any], str]:
        """Return empty content, and a message that says why the file is not to be overwritten."""
        return {}, f"{self.path} {reason}, and is left as it is: {_CONSEQUENCE}; {fix}"
