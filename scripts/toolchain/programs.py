"""Finding and installing system programs and npm packages."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import nox

TOOLS = Path(__file__).parents[2] / ".tools"
_DEBIAN_KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")

_DEBIAN_PACKAGES = {
    "mke2fs": "e2fsprogs",
    "mosquitto_pub": "mosquitto-clients",
    "node": "nodejs",
    "qemu-system-x86_64": "qemu-system-x86",
    "systemd-analyze": "systemd",
}
# Some distributions give a program another name.
_ALIASES = {"chromium": ("chromium-browser", "google-chrome")}


def require_program(session: nox.Session, name: str) -> str:
    """Return a program's path. If it is missing, install it as root with apt, or say how to."""
    if path := _find_program(name):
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
    return _find_program(name) or session.error(f"apt-get installed {name}, but it is not on PATH")


def require_node_package(session: nox.Session, name: str, version: str) -> Path:
    """Install an npm package under .tools if need be, and return the folder of its programs.

    `version` is a whole version, or its first numbers.
    """
    require_program(session, "node")
    modules = TOOLS / name / "node_modules"
    manifest = modules / name / "package.json"
    installed = json.loads(manifest.read_text())["version"] if manifest.exists() else ""
    if not f"{installed}.".startswith(f"{version}."):
        arguments = ("install", "--silent", "--no-package-lock", "--prefix", TOOLS / name)
        session.run(require_program(session, "npm"), *arguments, f"{name}@{version}", external=True)
    return modules / ".bin"


def find_debian_source(suite: str) -> str | None:
    """Return a line of apt's sources for a Debian suite, from the mirror that this system uses."""
    command = ["apt-get", "--print-uris", "update"]
    addresses = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    mirror = re.search(r"'(\S+)/dists/\w+/InRelease'", addresses)
    return mirror and f"deb [signed-by={_DEBIAN_KEYRING}] {mirror[1]} {suite} main\n"


def _find_program(name: str) -> str | None:
    folders = f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin"
    paths = (shutil.which(alias, path=folders) for alias in (name, *_ALIASES.get(name, ())))
    return next(filter(None, paths), None)
