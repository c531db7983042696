"""Installs this checkout into a copy of the guest's root folder, and runs tests/guest there."""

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
_COPIED = (
    *("bridge", "docs", "tests/guest", "tests/support"),
    *("LICENSE", "README.md", "pyproject.toml"),
)
_PATH = "/usr/sbin:/usr/bin"
_TIME_LIMIT = 1800
_KERNEL_OPTIONS = (
    "root=/dev/vda rw console=ttyS0 panic=-1 systemd.run=/test.sh "
    "systemd.run_success_action=poweroff-force systemd.run_failure_action=poweroff-force"
)


def run_in_guest(session: nox.Session, pytest_arguments: Sequence[str]) -> None:
    if os.geteuid() != 0 or platform.machine() != "x86_64" or not shutil.which("apt-get"):
        session.error("The guest is made with chroot, so it needs root on x86-64, and apt.")
    mke2fs, qemu = (require_program(session, name) for name in ("mke2fs", "qemu-system-x86_64"))
    kept = require_root_folder(session)
    with tempfile.TemporaryDirectory(dir=kept.parent) as name:
        folder = Path(name)
        root = folder / "root"
        session.run("cp", "--archive", "--reflink=auto", kept, root, external=True)
        _prepare(session, root)
        # Here, since it takes minutes under emulation.
        _chroot(session, root, "owner", f"cd {_CLONE}\n{systemd_steps().install}")
        (root / "test.sh").write_text(_test_script(pytest_arguments))
        (root / "test.sh").chmod(0o755)
        disk = folder / "disk.img"
        session.run(mke2fs, "-q", "-t", "ext4", "-d", root, disk, "2G", external=True, silent=True)
        status = _boot(session, qemu, folder)
    if status != "0":
        ending = f"pytest exited with {status}" if status else "pytest did not finish"
        session.error(f"In the guest, {ending}. Its console is in {_CONSOLE}")


def _prepare(session: nox.Session, root: Path) -> None:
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
    leftovers = shutil.ignore_patterns("__pycache__", "*.egg-info")
    for name in _COPIED:
        if (_CHECKOUT / name).is_dir():
            shutil.copytree(_CHECKOUT / name, clone / name, ignore=leftovers)
        else:
            shutil.copy(_CHECKOUT / name, clone / name)
    _chroot(session, root, "root", "useradd owner\nchown -R owner: /home/owner")


def _chroot(session: nox.Session, root: Path, user: str, script: str) -> None:
    session.run(
        *("env", "-i", f"PATH={_PATH}", "chroot", root),
        *("runuser", "-u", user, "--", "sh", "-ec", script),
        external=True,
        silent=True,
    )


def _test_script(pytest_arguments: Sequence[str]) -> str:
    """The second serial port carries the report, and the third the exit status."""
    return (
        f"#!/bin/sh\ncd {_CLONE}/tests/guest\n"
        f"python3 -B -m pytest {shlex.join(pytest_arguments)} </dev/null >/dev/ttyS1 2>&1\n"
        "echo $? >/dev/ttyS2\n"
    )


def _boot(session: nox.Session, qemu: str, folder: Path) -> str:
    _CONSOLE.parent.mkdir(exist_ok=True)
    (kernel,), (initrd,) = (
        folder.glob(f"root/boot/{each}-*") for each in ("vmlinuz", "initrd.img")
    )
    command = (
        *(qemu, "-M", "pc", "-smp", "1", "-m", "1024", "-nic", "none", "-no-reboot"),
        *("-display", "none", "-monitor", "none"),
        *("-serial", f"file:{_CONSOLE}", "-serial", "stdio", "-serial", "file:status"),
        *("-drive", "file=disk.img,format=raw,if=virtio,cache=unsafe"),
        *("-kernel", str(kernel), "-initrd", str(initrd), "-append", _KERNEL_OPTIONS),
    )
    session.log("Booting the guest")
    try:
        subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, timeout=_TIME_LIMIT, check=True
        )
    except subprocess.SubprocessError as error:
        session.error(f"{error} The guest's console is in {_CONSOLE}")
    return (folder / "status").read_text().strip()
