"""What a saved time is worth: the host's boot, and whether its wall clock is right."""

import os
import time
from functools import cache
from pathlib import Path

# A Pi has no clock of its own, and is wrong until systemd-timesyncd leaves this file.
# The kernel could be asked too, but a hardened unit may not make that call.
_SYNCHRONIZED = Path("/run/systemd/timesync/synchronized")


@cache
def boot_id() -> str:
    """The monotonic clock means something only within one boot."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return os.urandom(8).hex()  # right for this run, at least


def trusted_utc() -> float | None:
    return time.time() if os.access(_SYNCHRONIZED, os.F_OK) else None
