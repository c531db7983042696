"""The root folder of a Debian 12 guest, built once and cached in .tools/."""

import hashlib
import shlex
from pathlib import Path

import nox

from .programs import TOOLS, find_debian_source, require_program

_ROOT = TOOLS / "guest/root"
_STAMP = TOOLS / "guest/recipe"
_GPIO_SIM = Path(__file__).with_name("gpio-sim.sh")
_PACKAGES = (
    *("linux-image-amd64", "systemd-sysv", "udev", "dbus", "kmod", "procps", "sudo"),
    *("python3-venv", "python3-pytest", "python3-pytest-timeout", "mosquitto", "i2c-tools"),
)


def require_root_folder(session: nox.Session) -> Path:
    """Return the guest's root folder, building it if it is missing, unfinished or out of date."""
    recipe = hashlib.sha256(repr(_PACKAGES).encode() + _GPIO_SIM.read_bytes()).hexdigest()
    if _STAMP.exists() and _STAMP.read_text() == recipe:
        return _ROOT
    mmdebstrap = require_program(session, "mmdebstrap")
    source = find_debian_source("bookworm") or session.error("apt names no Debian mirror.")
    _STAMP.unlink(missing_ok=True)
    if _ROOT.exists():
        # A build that was killed can leave the host's /dev mounted inside.
        session.run("rm", "-r", "--one-file-system", _ROOT, external=True)
    _ROOT.parent.mkdir(parents=True, exist_ok=True)
    session.log("Making the guest's root folder in .tools/, which takes some minutes")
    session.run(
        *(mmdebstrap, "--variant=apt", f"--include={','.join(_PACKAGES)}"),
        f"--customize-hook=upload {shlex.quote(str(_GPIO_SIM))} /gpio-sim.sh",
        '--customize-hook=chroot "$1" env -u APT_CONFIG sh /gpio-sim.sh',
        *("bookworm", _ROOT, source.strip()),
        external=True,
        silent=True,
    )
    _STAMP.write_text(recipe)
    return _ROOT
