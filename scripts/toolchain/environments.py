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
    """A virtual environment in which a session installs packages and runs programs.

    Nox gives a session only one environment, but Home Assistant's tests also need the bridge's.
    """

    session: nox.Session
    path: Path

    @classmethod
    def create(cls, session: nox.Session, name: str, python: str, *requirements: str) -> Self:
        """Create the environment if it is missing, and install the requirements into it.

        uv rebuilds an editable project at each install, so a change of its dependencies is seen.
        """
        environment = cls(session, _FOLDER / name)
        if not environment.locate("python").exists():
            interpreter = require_python(session, python)
            session.run("uv", "venv", "-q", "--clear", "--python", interpreter, environment.path)
        environment.install(*requirements)
        return environment

    def locate(self, name: str) -> Path:
        """Return the path of one of the environment's programs."""
        return self.path / "bin" / name

    def install(self, *requirements: str) -> None:
        """Run `uv pip install` with these arguments."""
        self.session.run("uv", "pip", "install", "-q", "--python", self.path, *requirements)

    def run(self, program: str, *arguments: str, **variables: str) -> None:
        """Run one of the environment's programs, with extra environment variables."""
        path = os.pathsep.join([str(self.path / "bin"), os.environ["PATH"]])
        self.session.run(self.locate(program), *arguments, env={"PATH": path, **variables})
