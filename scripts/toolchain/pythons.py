"""Finds a Python version on this machine, or puts one into .tools/."""

import os
import shutil
import subprocess
from pathlib import Path

import nox

from .programs import TOOLS

_PYTHONS = TOOLS / "python"


def require_python(session: nox.Session, version: str) -> str:
    """The path of a Python `version`. With a patch number, later patches do too."""
    minor = ".".join(version.split(".")[:2])
    if path := _find(version, minor):
        return path
    session.log(f"Installing Python {minor} into .tools/")
    if not _download_with_uv(minor) and shutil.which("micromamba"):
        # For networks that reach only package mirrors.
        create = ("create", "--yes", "--quiet", "--prefix", _PYTHONS / f"conda-{minor}.x")
        channel = ("--override-channels", "--channel", "conda-forge")
        session.run("micromamba", *create, *channel, f"python={minor}", external=True)
    return _find(version, minor) or session.error(
        f"Python {version} is missing and could not be downloaded. Put it on PATH as "
        f"python{minor}, or install micromamba, and run this again."
    )


def _find(version: str, minor: str) -> str | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [*_PYTHONS.glob(f"*-{minor}.*/bin"), *pyenv.glob(f"versions/{minor}.*/bin")]
    search_path = os.pathsep.join([*map(str, folders), os.environ["PATH"]])
    found = subprocess.run(
        ["uv", "python", "find", "--system", "--no-project", f">={version},=={minor}.*"],
        env={**os.environ, "PATH": search_path},
        capture_output=True,
        text=True,
        check=False,
    )
    return found.stdout.strip() if found.returncode == 0 else None


def _download_with_uv(minor: str) -> bool:
    command = ["uv", "python", "install", "--no-bin", "--install-dir", str(_PYTHONS), minor]
    impatient = {"UV_HTTP_TIMEOUT": "15", "UV_HTTP_RETRIES": "0"}
    result = subprocess.run(command, env=impatient | os.environ, capture_output=True, check=False)
    return result.returncode == 0
