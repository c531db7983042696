"""Messages that tell the user how to fix a device that cannot be opened."""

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
_GROUP_RW = stat.S_IRGRP | stat.S_IWGRP


def for_missing_bus(path: str) -> str:
    """Return the error message for an I2C device that does not exist, with its fix."""
    missing = Path(path)
    folder = _DEVICES if missing.is_relative_to(_DEVICES) else missing.parent
    suffixes = (each.name.removeprefix("i2c-") for each in folder.glob("i2c-*"))
    numbers = sorted(int(each) for each in suffixes if each.isdecimal())
    if not numbers:
        return f"{path} does not exist: {TURN_I2C_ON}"
    # A Raspberry Pi has its HDMI buses even while the bus on its pin header is off.
    is_header_bus = missing.name == "i2c-1"
    pi_hint = f". On a Raspberry Pi, {_RASPI_CONFIG} turns bus 1 on" if is_header_bus else ""
    return (
        f"{path} does not exist, and the buses here are {', '.join(map(str, numbers))}: "
        f"plug its adapter in, or find the chip's bus with `is31fl-bridge scan`{pi_hint}"
    )


def for_permission(path: str, error: OSError, usual_group: str) -> str:
    """Return advice on how to get access to a device that this user may not open.

    `usual_group` is the group to suggest if no group has access to the device yet.
    """
    if error.errno == errno.EPERM:  # A file mode would give EACCES.
        return (
            f"a device policy forbids {path}: list it under the container's `devices`, "
            "or check the unit's DeviceAllow and restart the service"
        )
    group = _group_with_access(path)
    # A terminal can inherit this variable from systemd, but then it holds another process's id.
    is_service = os.environ.get("SYSTEMD_EXEC_PID") == str(os.getpid())
    join_group = (
        f"run `sudo usermod -aG {group or usual_group} {_user_name()}` "
        f"and {'restart the service' if is_service else 'log in again'}"
    )
    if group:
        return join_group
    return (
        f"no group may use {path}, so install the udev rule 60-is31fl-bridge.rules "
        f"as docs/deployment.md shows, then {join_group}"
    )


def _user_name() -> str:
    try:
        return pwd.getpwuid(os.geteuid()).pw_name
    except KeyError:
        return str(os.geteuid())


def _group_with_access(path: str) -> str | None:
    """Return the group that may read and write a device, if there is one.

    Root's group does not count, since joining it grants too much for driving an LED.
    """
    with suppress(OSError, KeyError):
        node = Path(path).stat()
        usable = stat.S_ISCHR(node.st_mode) and node.st_mode & _GROUP_RW == _GROUP_RW
        if usable and node.st_gid:
            return grp.getgrgid(node.st_gid).gr_name
    return None
