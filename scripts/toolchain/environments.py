"""Virtual environments in .nox/, which several sessions can share."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import nox

from .pythons import require_python

_FOLDER = Path(__file__).parents[2] / ".nox"


@dataclass(frozen=True)
class Environment:
    """Nox gives a session one environment, but Home Assistant's tests also need the bridge's."""

    session: nox.Session
    path: Path

    @classmethod
    def create(cls, session: nox.Session, name: str, python: str, *requirements: str) -> Self:
        """Make the environment, or bring the one from an earlier run up to date."""
        environment = cls(session, _FOLDER / name)
        if not environment.program("python").exists():
            interpreter = require_python(session, python)
            session.run("uv", "venv", "-q", "--clear", "--python", interpreter, environment.path)
        environment.install(*requirements)
        return environment

    def program(self, name: str) -> Path:
        return self.path / "bin" / name

    def install(self, *requirements: str) -> None:
        self.session.run("uv", "pip", "install", "-q", "--python", self.path, *requirements)

    def run(self, program: str, *arguments: str, **variables: str) -> None:
        path = os.pathsep.join([str(self.path / "bin"), os.environ["PATH"]])
        self.session.run(self.program(program), *arguments, env={"PATH": path, **variables})
