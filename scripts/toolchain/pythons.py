"""Finds a Python version on this machine, or puts one into .tools/."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nox

from .programs import DEBIAN_KEYRING, TOOLS, debian_source

_DEBIAN_SUITES = {"3.13": "trixie", "3.14": "sid"}


def require_python(session: nox.Session, version: str) -> str:
    """The path of a Python `version`. With a patch number, later patches do too."""
    minor = ".".join(version.split(".")[:2])
    if path := _find(version, minor):
        return path
    session.log(f"Installing Python {minor} into .tools/")
    if not _download_with_uv(minor) and minor in _DEBIAN_SUITES and DEBIAN_KEYRING.exists():
        _unpack_from_debian(minor)
    return _find(version, minor) or session.error(
        f"Python {version} is missing and could not be downloaded. Put it on PATH as "
        f"python{minor} (for example with `uv python install {minor}`) and run this again."
    )


def _find(version: str, minor: str) -> str | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [
        *TOOLS.glob(f"python/cpython-{minor}.*/bin"),
        TOOLS / f"python/debian-{minor}/usr/bin",
        *pyenv.glob(f"versions/{minor}.*/bin"),
    ]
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
    command = ["uv", "python", "install", "--no-bin", "--install-dir", str(TOOLS / "python"), minor]
    impatient = {"UV_HTTP_TIMEOUT": "15", "UV_HTTP_RETRIES": "0"}
    result = subprocess.run(command, env=impatient | os.environ, capture_output=True, check=False)
    return result.returncode == 0


def _unpack_from_debian(minor: str) -> None:
    """For networks that reach only package mirrors. Leaves the system's own packages alone."""
    root = TOOLS / f"python/debian-{minor}"
    shutil.rmtree(root, ignore_errors=True)
    root.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as folder:
        for package in _download_packages(minor, Path(folder)):
            _run("dpkg-deb", "--extract", package, root)

    # The build needs a newer C library than the system may have, so it gets its own.
    loader = next(root.glob("usr/lib/*-linux-*/ld-linux*.so.?"))
    _run("uv", "pip", "install", "--quiet", "--python", sys.executable, "patchelf")
    python = root / f"usr/bin/python{minor}"
    _run("patchelf", "--set-interpreter", loader, python)
    _run("patchelf", "--force-rpath", "--set-rpath", loader.parent, python)

    # Debian's pyconfig.h only forwards to a header under /usr/include.
    header = next(root.glob(f"usr/include/*-linux-*/python{minor}/pyconfig.h"))
    shutil.copy(header, root / f"usr/include/python{minor}")


def _download_packages(minor: str, folder: Path) -> list[Path]:
    """Fetch Python and all that it depends on, with an apt state of its own in `folder`."""
    source = debian_source(_DEBIAN_SUITES[minor])
    if source is None:
        return []
    (folder / "sources.list").write_text(source)
    (folder / "status").touch()
    (folder / "lists/partial").mkdir(parents=True)
    (folder / "archives/partial").mkdir(parents=True)
    folder.chmod(0o755)  # apt downloads as a user of its own
    apt = (
        "apt-get",
        "-qq",
        f"-oDir::Etc::SourceList={folder}/sources.list",
        "-oDir::Etc::SourceParts=-",
        f"-oDir::State::Lists={folder}/lists",
        f"-oDir::State::Status={folder}/status",
        f"-oDir::Cache={folder}",
        "-oDebug::NoLocking=1",
    )
    _run(*apt, "update")
    packages = (f"python{minor}", f"libpython{minor}-dev", "libstdc++6")
    _run(*apt, "install", "--download-only", "--no-install-recommends", *packages)
    return sorted(folder.glob("archives/*.deb"))


def _run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
