"""Where a chip is connected: its bus, its address and its GPIO lines."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from .._util.errors import InputError
from .._validate.values import quote, text

_SIMULATED = re.compile(r"(sim[a-z0-9_]{0,16})(?::(100k|400k|1m|instant))?")
_SIMULATED_HERTZ = {"100k": 100_000, "400k": 400_000, "1m": 1_000_000, "instant": 0}


class BusName(NamedTuple):
    """An I2C bus: a device path, or the name and clock rate of a simulated bus."""

    name: str
    simulated_hertz: int | None = None

    @property
    def simulated(self) -> bool:
        """Return whether the bus is simulated."""
        return self.simulated_hertz is not None


@dataclass(frozen=True, kw_only=True)
class Wiring:
    """One chip's bus and address, and the GPIO lines that its control pins are wired to."""

    bus: BusName
    address: int
    sdb: str | None = None
    iicrst: str | None = None
    intb: str | None = None

    @property
    def lines(self) -> dict[str, str]:
        """Return the GPIO line of each connected pin, by the pin's name."""
        pins = {"sdb": self.sdb, "iicrst": self.iicrst, "intb": self.intb}
        return {pin: line for pin, line in pins.items() if line}


def read_bus(value: object) -> BusName:
    """Read a bus given as a number, a device path, or a simulated bus such as `sim:100k`."""
    written = text(str(value) if isinstance(value, int) else value)
    if found := _SIMULATED.fullmatch(written.lower()):
        return BusName(found[1], _SIMULATED_HERTZ[found[2] or "400k"])
    if found := re.fullmatch(r"(?:i2c-)?([0-9]{1,4})", written):
        return BusName(f"/dev/i2c-{int(found[1])}")
    if written.startswith("/") and written.isprintable():
        return BusName(written)
    raise InputError(
        f"must be a number, a device path such as /dev/i2c-1, or sim, not {quote(value)}"
    )


def read_line(value: object) -> str:
    """Validate the name of a GPIO line, such as `GPIO17`, or its `chip:offset`."""
    written = text(value)
    if written.isdecimal():
        raise InputError(f"must be a line's name or chip:offset; did you mean GPIO{written[:4]}?")
    if not written.isprintable() or len(written) > 64:
        raise InputError(f"must be a line's name or chip:offset, not {quote(value)}")
    return written
