"""Detect that a device has been removed. Neither an open file nor an errno shows it reliably."""

import os

CHARACTER_DEVICES = "/sys/dev/char"


class DeviceNode:
    """The device that a path referred to when it was opened."""

    def __init__(self, path: str, opened: os.stat_result) -> None:
        self._path = path
        self._opened = opened
        # A container's copy of the node outlives the device, so the sysfs entry is checked too.
        entry = f"{CHARACTER_DEVICES}/{os.major(opened.st_rdev)}:{os.minor(opened.st_rdev)}"
        self._sysfs_entry = entry if os.path.lexists(entry) else None

    def is_gone(self) -> bool:
        """Return whether the device has been removed, or the path leads to another one.

        This is cheap enough to call before every transfer.
        """
        try:
            current = os.stat(self._path)  # noqa: PTH116  # a Path would double the cost
        except OSError:
            return True
        return not os.path.samestat(current, self._opened) or (
            self._sysfs_entry is not None
            and not os.access(self._sysfs_entry, os.F_OK, follow_symlinks=False)
        )
