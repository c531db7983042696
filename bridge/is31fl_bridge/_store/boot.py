"""What a saved time depends on: the host's boot, and whether its wall clock is right."""

import os
import time
from functools import cache
from pathlib import Path

# A Pi has no clock of its own, and is wrong until systemd-timesyncd leaves this file.
# The kernel could be asked too, but a hardened unit may not make that call.
_SYNCHRONIZED = Path("/run/systemd/timesync/synchronized")


@cache
def boot_id() -> str:
    """Return the id of this boot of the host. Monotonic times are valid only within one boot."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return os.urandom(8).hex()  # This is at least right for this run.


def trusted_utc() -> float | None:
    """Return the wall time, or None until systemd has synchronised the clock."""
    return time.time() if os.access(_SYNCHRONIZED, os.F_OK) else None
