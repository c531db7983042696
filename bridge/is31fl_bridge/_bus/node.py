"""Whether a device is still there. An open file cannot tell, and no errno says it for sure."""

import os

CHARACTER_DEVICES = "/sys/dev/char"


class DeviceNode:
    """The device that a path led to when it was opened."""

    def __init__(self, path: str, opened: os.stat_result) -> None:
        self._path = path
        self._opened = opened
        # A container has a copy of the node, which outlives the device. Its sysfs entry does not.
        entry = f"{CHARACTER_DEVICES}/{os.major(opened.st_rdev)}:{os.minor(opened.st_rdev)}"
        self._entry = entry if os.path.lexists(entry) else None

    def is_gone(self) -> bool:
        """Cheap enough to ask before every transfer."""
        try:
            now = os.stat(self._path)  # noqa: PTH116  # a Path would double the cost
        except OSError:
            return True
        return not os.path.samestat(now, self._opened) or (
            self._entry is not None and not os.access(self._entry, os.F_OK, follow_symlinks=False)
        )
