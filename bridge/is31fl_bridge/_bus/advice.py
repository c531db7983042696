"""What to do about a device that cannot be opened."""

import errno
import grp
import os
import pwd
import stat
from contextlib import suppress
from pathlib import Path

_RASPI_CONFIG = "`sudo raspi-config nonint do_i2c 0`"
TURN_I2C_ON = (
    f"turn I2C on (on a Raspberry Pi, {_RASPI_CONFIG}; elsewhere, `sudo modprobe i2c-dev`)"
)
_DEVICES = Path("/dev")
_GROUP_MAY_USE = stat.S_IRGRP | stat.S_IWGRP


def for_missing_bus(path: str) -> str:
    missing = Path(path)
    folder = _DEVICES if missing.is_relative_to(_DEVICES) else missing.parent
    suffixes = (each.name.removeprefix("i2c-") for each in folder.glob("i2c-*"))
    numbers = sorted(int(each) for each in suffixes if each.isdecimal())
    if not numbers:
        return f"{path} does not exist: {TURN_I2C_ON}"
    # A Pi has its HDMI buses even while that of its header is off.
    on_a_pi = f". On a Raspberry Pi, {_RASPI_CONFIG} turns bus 1 on" * (missing.name == "i2c-1")
    return (
        f"{path} does not exist, and the buses here are {', '.join(map(str, numbers))}: "
        f"plug its adapter in, or find the chip's bus with `is31fl-bridge scan`{on_a_pi}"
    )


def for_permission(path: str, error: OSError, usual_group: str) -> str:
    if error.errno == errno.EPERM:  # file modes give EACCES
        return (
            f"a device policy forbids {path}: list it under the container's `devices`, "
            "or check the unit's DeviceAllow and restart the service"
        )
    group = _group_with_access(path)
    # A terminal inherits systemd's variables, but not with its own process id.
    is_service = os.environ.get("SYSTEMD_EXEC_PID") == str(os.getpid())
    join = (
        f"run `sudo usermod -aG {group or usual_group} {_user()}` "
        f"and {'restart the service' if is_service else 'log in again'}"
    )
    if group:
        return join
    return (
        f"no group may use {path}, so install the udev rule 60-is31fl-bridge.rules "
        f"as docs/deployment.md shows, then {join}"
    )


def _user() -> str:
    try:
        return pwd.getpwuid(os.geteuid()).pw_name
    except KeyError:
        return str(os.geteuid())


def _group_with_access(path: str) -> str | None:
    """Never root's, which is too much to join for an LED."""
    with suppress(OSError, KeyError):
        node = Path(path).stat()
        usable = stat.S_ISCHR(node.st_mode) and node.st_mode & _GROUP_MAY_USE == _GROUP_MAY_USE
        if usable and node.st_gid:
            return grp.getgrgid(node.st_gid).gr_name
    return None
