"""A fake of the i2c-dev ioctls that smbus2 uses, in front of simulated chips."""

import ctypes
import errno
import os
from typing import NamedTuple

from is31fl_bridge import BusError

I2C_SLAVE = 0x0703
I2C_FUNCS = 0x0705
I2C_RDWR = 0x0707
I2C_SMBUS = 0x0720
PLAIN = 0x1
QUICK = 0x10000
BYTE_DATA = 0x1A0000
I2C_BLOCK = 0xC000000


class Adapter(NamedTuple):
    """What an I2C adapter supports."""

    funcs: int
    max_write: int = 8192
    too_long_errno: int = errno.EINVAL


ADAPTERS = {
    "raspberry_pi": Adapter(PLAIN | QUICK | BYTE_DATA | I2C_BLOCK),
    "raspberry_pi_5": Adapter(PLAIN | BYTE_DATA | I2C_BLOCK),
    "cp2112": Adapter(PLAIN | BYTE_DATA | I2C_BLOCK, max_write=61),
    "short_quirk": Adapter(PLAIN | BYTE_DATA, max_write=40, too_long_errno=errno.EOPNOTSUPP),
    "i801": Adapter(QUICK | BYTE_DATA | I2C_BLOCK),
    "piix4": Adapter(QUICK | BYTE_DATA),
}


def fail(number):
    """Raise the `OSError` for an errno."""
    raise OSError(number, os.strerror(number))


class Kernel:
    """A fake I2C adapter on a `SimulatedBus`. Patch `ioctl` over smbus2's own."""

    def __init__(self, bus, adapter=ADAPTERS["raspberry_pi"]):
        self.bus = bus
        self.adapter = adapter
        self.no_answer = errno.EREMOTEIO
        self.owned_by_drivers = set()
        self.before_transfer = None
        self._address = None

    def ioctl(self, descriptor, request, argument):
        os.fstat(descriptor)
        if request == I2C_FUNCS:
            argument.value = self.adapter.funcs
        elif request == I2C_SLAVE:
            if argument in self.owned_by_drivers:
                fail(errno.EBUSY)
            self._address = argument
        else:
            if self.before_transfer:
                self.before_transfer()
            try:
                {I2C_RDWR: self._plain, I2C_SMBUS: self._smbus}[request](argument)
            except BusError:
                fail(self.no_answer)

    def _require(self, function):
        assert self.adapter.funcs & function, "the adapter does not support this"

    def _plain(self, transfer):
        self._require(PLAIN)
        first, *rest = transfer.msgs[: transfer.nmsgs]
        if first.flags and not rest:
            ctypes.memmove(first.buf, bytes([self.bus.listen(first.addr)]), first.len)
            return
        written = bytes(first)
        assert [m.flags for m in (first, *rest)] in ([0], [0, 1]), "USB adapters refuse this"
        if len(written) > self.adapter.max_write:
            fail(self.adapter.too_long_errno)
        if rest:
            ctypes.memmove(
                rest[0].buf, self.bus.read(first.addr, written[0], rest[0].len), rest[0].len
            )
        else:
            self.bus.write(first.addr, written[0], written[1:])

    def _smbus(self, transfer):
        data = transfer.data.contents
        self._require({0: QUICK, 1: BYTE_DATA, 2: BYTE_DATA, 8: I2C_BLOCK}[transfer.size])
        if transfer.size == 0:
            if not self.bus.touch(self._address):
                fail(self.no_answer)
            return
        if transfer.size == 1:
            data.byte = self.bus.listen(self._address)
            return
        start, count = (0, 1) if transfer.size == 2 else (1, data.block[0])
        if transfer.read_write:
            data.block[start : start + count] = self.bus.read(
                self._address, transfer.command, count
            )
        else:
            self.bus.write(
                self._address, transfer.command, bytes(data.block[start : start + count])
            )
