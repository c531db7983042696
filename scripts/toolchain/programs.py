"""System programs: found, installed where that is allowed, or asked for."""

import os
import shutil
from pathlib import Path

import nox

TOOLS = Path(__file__).parents[2] / ".tools"

_DEBIAN_PACKAGES = {"mosquitto_pub": "mosquitto-clients", "systemd-analyze": "systemd"}
# Other names that distributions give a program.
_ALIASES = {"chromium": ("chromium-browser", "google-chrome")}


def require_program(session: nox.Session, name: str) -> str:
    """The path of a program, which is installed first if this is root on a system with apt."""
    if path := _find(name):
        return path
    package = _DEBIAN_PACKAGES.get(name, name)
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        session.error(
            f"{name} is missing. Install it and run this again. "
            f"On Debian and Ubuntu: sudo apt-get install {package}"
        )
    session.run("apt-get", "update", "-qq", external=True)
    session.run(
        *("apt-get", "install", "-qq", "--no-install-recommends", package),
        env={"DEBIAN_FRONTEND": "noninteractive"},
        external=True,
        silent=True,
    )
    return _find(name) or session.error(f"apt-get installed {name}, but it is not on PATH")


def _find(name: str) -> str | None:
    folders = f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin"
    paths = (shutil.which(alias, path=folders) for alias in (name, *_ALIASES.get(name, ())))
    return next(filter(None, paths), None)
