"""Reads and writes the state file: atomically, seldom, and never over something worth keeping."""

import json
import logging
import math
import threading
from pathlib import Path
from typing import Any

from .._files import write_atomically
from .state_format import SECTIONS, VERSION

_log = logging.getLogger(__name__)

_QUIET, _LONGEST_WAIT = 2.0, 30.0  # few writes spare the SD card


class StateFile:
    """Writes once changes have stopped for a moment, and only if the content differs."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.deadline = math.inf
        self.writes = 0
        self._latest = math.inf
        self._on_disk: str | None = None
        self._protected = self._warned = False
        self._writer: threading.Thread | None = None

    def load(self) -> dict[str, Any]:
        try:
            self._on_disk = self.path.read_text(encoding="utf-8")
            saved = json.loads(self._on_disk)
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except OSError as error:
            return self._protect(f"cannot be read ({error.strerror})")
        except (ValueError, RecursionError):
            saved = None
        version = saved.get("version") if isinstance(saved, dict) else None
        if isinstance(version, int) and version > VERSION:
            return self._protect("is from a newer version of the bridge")
        if version == VERSION and all(isinstance(saved.get(key), dict) for key in SECTIONS):
            return saved  # type: ignore[no-any-return]
        aside = self.path.with_suffix(".damaged")
        try:
            self.path.replace(aside)
        except OSError:
            return self._protect("is damaged")
        _log.warning("the state file is damaged: starting afresh, and keeping it as %s", aside)
        return {}

    def changed(self, now: float) -> None:
        self._latest = min(self._latest, now + _LONGEST_WAIT)
        self.deadline = min(now + _QUIET, self._latest)

    def save_in_background(self, saved: dict[str, Any], now: float) -> None:
        """On a thread of its own, since an SD card can take seconds to sync."""
        self.deadline = self._latest = math.inf
        if self._writer and self._writer.is_alive():
            self.changed(now)
            return
        self._writer = threading.Thread(
            target=self._write, args=(saved,), name="state", daemon=True
        )
        self._writer.start()

    def save(self, saved: dict[str, Any]) -> None:
        self.wait()
        self._write(saved)

    def wait(self) -> None:
        if self._writer:
            self._writer.join()

    def _protect(self, reason: str) -> dict[str, Any]:
        self._protected = True
        _log.warning("%s %s: leaving it as it is, so nothing will be saved", self.path, reason)
        return {}

    def _write(self, saved: dict[str, Any]) -> None:
        content = json.dumps(saved) + "\n"
        if self._protected or content == self._on_disk:
            return
        try:
            write_atomically(self.path, content)
        except OSError as error:
            if not self._warned:
                _log.warning(
                    "cannot write %s (%s): the lights work, but a restart will forget them; "
                    "check state_dir",
                    self.path,
                    error.strerror,
                )
            self._warned = True
            return
        self._on_disk, self._warned = content, False
        self.writes += 1
