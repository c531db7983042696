"""Finding a Python version on this machine, or installing it into .tools/."""

import os
import shutil
import subprocess
from pathlib import Path

import nox

from .programs import TOOLS

_PYTHONS = TOOLS / "python"


def require_python(session: nox.Session, version: str) -> str:
    """Return the path of a Python of this version or a later patch, installing one if need be."""
    minor = ".".join(version.split(".")[:2])
    if path := _find_python(version, minor):
        return path
    session.log(f"Installing Python {minor} into .tools/")
    if not _download_with_uv(minor) and shutil.which("micromamba"):
        # uv cannot download on a network that reaches only package mirrors.
        create = ("create", "--yes", "--quiet", "--prefix", _PYTHONS / f"conda-{minor}.x")
        channel = ("--override-channels", "--channel", "conda-forge")
        session.run("micromamba", *create, *channel, f"python={minor}", external=True)
    return _find_python(version, minor) or session.error(
        f"Python {version} is missing and could not be downloaded. Put it on PATH as "
        f"python{minor}, or install micromamba, and run this again."
    )


def _find_python(version: str, minor: str) -> str | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [*_PYTHONS.glob(f"*-{minor}.*/bin"), *pyenv.glob(f"versions/{minor}.*/bin")]
    search_path = os.pathsep.join([*map(str, folders), os.environ["PATH"]])
    result = subprocess.run(
        ["uv", "python", "find", "--system", "--no-project", f">={version},=={minor}.*"],
        env={**os.environ, "PATH": search_path},
        capture_output=True,
        text=True,
        check=False,
    )
    return result.stdout.strip() if result.returncode == 0 else None


def _download_with_uv(minor: str) -> bool:
    """Try to install a Python with uv, and return whether that worked."""
    command = ["uv", "python", "install", "--no-bin", "--install-dir", str(_PYTHONS), minor]
    fail_fast = {"UV_HTTP_TIMEOUT": "15", "UV_HTTP_RETRIES": "0"}
    variables = fail_fast | os.environ
    result = subprocess.run(command, env=variables, capture_output=True, check=False)
    return result.returncode == 0
