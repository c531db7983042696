"""The runner of tests/guest, in a Debian virtual machine (the guest) under QEMU."""

import os
import platform
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import nox

from tests.guest.manual import systemd_steps

from .guest_root import require_root_folder
from .programs import require_program

_CHECKOUT = Path(__file__).parents[2]
_CONSOLE = _CHECKOUT / "build/guest-console.log"
_CLONE = "/home/owner/clone"
_COPIED_PATHS = (
    *("bridge", "docs", "tests/guest", "tests/support"),
    *("LICENSE", "README.md", "pyproject.toml"),
)
_PATH = "/usr/sbin:/usr/bin"
_TIMEOUT = 1800
_KERNEL_OPTIONS = (
    "root=/dev/vda rw console=ttyS0 panic=-1 systemd.run=/test.sh "
    "systemd.run_success_action=poweroff-force systemd.run_failure_action=poweroff-force"
)


def run_in_guest(session: nox.Session, pytest_arguments: Sequence[str]) -> None:
    """Install this checkout into a copy of the guest's root folder, boot it, and run its tests."""
    if os.geteuid() != 0 or platform.machine() != "x86_64" or not shutil.which("apt-get"):
        session.error("The guest is made with chroot, so it needs root on x86-64, and apt.")
    mke2fs = require_program(session, "mke2fs")
    qemu = require_program(session, "qemu-system-x86_64")
    cached_root = require_root_folder(session)
    with tempfile.TemporaryDirectory(dir=cached_root.parent) as name:
        folder = Path(name)
        root = folder / "root"
        session.run("cp", "--archive", "--reflink=auto", cached_root, root, external=True)
        _prepare_root(session, root)
        # The install runs before the boot, because it takes minutes under emulation.
        _chroot(session, root, "owner", f"cd {_CLONE}\n{systemd_steps().install}")
        (root / "test.sh").write_text(_format_test_script(pytest_arguments))
        (root / "test.sh").chmod(0o755)
        disk = folder / "disk.img"
        session.run(mke2fs, "-q", "-t", "ext4", "-d", root, disk, "2G", external=True, silent=True)
        status = _boot(session, qemu, folder)
    if status != "0":
        outcome = f"pytest exited with {status}" if status else "pytest did not finish"
        session.error(f"In the guest, {outcome}. Its console is in {_CONSOLE}")


def _prepare_root(session: nox.Session, root: Path) -> None:
    """Give the guest a user with sudo and a clone, and wheels in place of a network."""
    session.run(
        *(sys.executable, "-m", "pip", "download", "--only-binary=:all:", "--python-version=3.11"),
        *("--dest", root / "wheels", "-r", _CHECKOUT / "bridge/requirements.txt", "setuptools"),
        external=True,
        silent=True,
    )
    (root / "etc/pip.conf").write_text("[global]\nno-index = true\nfind-links = /wheels\n")
    # sudo looks up the host's name, which under chroot is this machine's.
    (root / "etc/hosts").write_text(f"127.0.0.1 localhost guest {socket.gethostname()}\n")
    (root / "etc/hostname").write_text("guest\n")
    (root / "etc/sudoers.d/owner").write_text("owner ALL=(ALL) NOPASSWD: ALL\n")
    clone = root / _CLONE[1:]
    ignore = shutil.ignore_patterns("__pycache__", "*.egg-info")
    for name in _COPIED_PATHS:
        if (_CHECKOUT / name).is_dir():
            shutil.copytree(_CHECKOUT / name, clone / name, ignore=ignore)
        else:
            shutil.copy(_CHECKOUT / name, clone / name)
    _chroot(session, root, "root", "useradd owner\nchown -R owner: /home/owner")


def _chroot(session: nox.Session, root: Path, user: str, script: str) -> None:
    """Run a shell script as a user inside the guest's root folder."""
    session.run(
        *("env", "-i", f"PATH={_PATH}", "chroot", root),
        *("runuser", "-u", user, "--", "sh", "-ec", script),
        external=True,
        silent=True,
    )


def _format_test_script(pytest_arguments: Sequence[str]) -> str:
    """Return the script that the guest runs at boot.

    The second serial port carries pytest's report, and the third its exit status.
    """
    return (
        f"#!/bin/sh\ncd {_CLONE}/tests/guest\n"
        f"python3 -B -m pytest {shlex.join(pytest_arguments)} </dev/null >/dev/ttyS1 2>&1\n"
        "echo $? >/dev/ttyS2\n"
    )


def _boot(session: nox.Session, qemu: str, folder: Path) -> str:
    """Boot the guest, and return pytest's exit status, or "" if pytest did not finish."""
    _CONSOLE.parent.mkdir(exist_ok=True)
    (kernel,) = folder.glob("root/boot/vmlinuz-*")
    (initrd,) = folder.glob("root/boot/initrd.img-*")
    command = (
        *(qemu, "-M", "pc", "-smp", "1", "-m", "1024", "-nic", "none", "-no-reboot"),
        *("-display", "none", "-monitor", "none"),
        *("-serial", f"file:{_CONSOLE}", "-serial", "stdio", "-serial", "file:status"),
        *("-drive", "file=disk.img,format=raw,if=virtio,cache=unsafe"),
        *("-kernel", str(kernel), "-initrd", str(initrd), "-append", _KERNEL_OPTIONS),
    )
    session.log("Booting the guest")
    try:
        subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, timeout=_TIMEOUT, check=True)
    except subprocess.SubprocessError as error:
        session.error(f"{error} The guest's console is in {_CONSOLE}")
    return (folder / "status").read_text().strip()
