"""A stand-in for the Raspberry Pi that the vendors' libraries expect, on a simulated bus."""

import importlib
import sys
from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import numpy  # noqa: F401, ICN001  # It cannot be imported twice, so it is loaded first.

from is31fl_bridge import BusError

# What the libraries import for the parts of their boards that are not LEDs.
_UNUSED = (
    *("ads1015", "cap1xxx", "gpiod", "gpiod.line", "gpiodevice"),
    *("ioexpander", "ioexpander.encoder", "adafruit_framebuf", "busio", "PIL"),
    *("circuitpython_typing", "circuitpython_typing.device_drivers", "circuitpython_typing.pil"),
)


class SMBus:
    """The part of `smbus2.SMBus` that Pimoroni's libraries use."""

    def __init__(self, bus):
        self._bus = bus

    def write_i2c_block_data(self, address, register, data):
        self._bus.write(address, register, bytes(data))

    def write_byte_data(self, address, register, value):
        self._bus.write(address, register, bytes([value]))

    def read_byte_data(self, address, register):
        return self._bus.read(address, register, 1)[0]


class I2C:
    """The part of CircuitPython's `busio.I2C` that Adafruit's libraries use."""

    def __init__(self, bus):
        self._bus = bus

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, buffer, *, start=0, end=None):
        if data := bytes(buffer[start:end]):
            self._bus.write(address, data[0], data[1:])
        elif not self._bus.touch(address):
            raise BusError(f"no answer at 0x{address:02X}")

    def writeto_then_readfrom(self, address, out, into, **ranges):
        (register,) = out[ranges["out_start"] : ranges["out_end"]]
        part = slice(ranges["in_start"], ranges["in_end"])
        into[part] = self._bus.read(address, register, len(into[part]))


@contextmanager
def raspberry_pi(bus):
    """Yield an `I2C`, and send the traffic of libraries imported in this block to `bus`.

    Those libraries are unloaded at the end, so each test imports them anew.
    """
    smbus = SimpleNamespace(SMBus=lambda _: SMBus(bus))
    modules = {name: MagicMock() for name in _UNUSED}
    modules |= {"smbus": smbus, "smbus2": smbus, "micropython": SimpleNamespace(const=int)}
    with patch.dict(sys.modules, modules), patch("atexit.register"):
        # dot3k was written for an older sn3218, which had this table in the module.
        sn3218 = importlib.import_module("sn3218")
        spare = sn3218.SN3218(i2c_dev=MagicMock())
        sn3218.default_gamma_table = spare.default_gamma_table
        yield I2C(bus)
