"""A fake of Linux's GPIO character device, with the ioctls and structures of linux/gpio.h."""

import ctypes
import errno
import os
import socket
from ctypes import c_char, c_int32, c_uint32, c_uint64
from pathlib import Path

from .kernel import fail

INPUT = 4
OUTPUT = 8
EDGE_FALLING = 32
PULL_UP = 256


def structure(**fields):
    return type("Structure", (ctypes.Structure,), {"_fields_": list(fields.items())})


ChipInfo = structure(name=c_char * 32, label=c_char * 32, lines=c_uint32)
Attribute = structure(id=c_uint32, padding=c_uint32, values=c_uint64)
LineInfo = structure(
    name=c_char * 32,
    consumer=c_char * 32,
    offset=c_uint32,
    num_attrs=c_uint32,
    flags=c_uint64,
    attrs=Attribute * 10,
    padding=c_uint32 * 4,
)
Config = structure(
    flags=c_uint64,
    num_attrs=c_uint32,
    padding=c_uint32 * 5,
    attrs=structure(attr=Attribute, mask=c_uint64) * 10,
)
LineRequest = structure(
    offsets=c_uint32 * 64,
    consumer=c_char * 32,
    config=Config,
    num_lines=c_uint32,
    event_buffer_size=c_uint32,
    padding=c_uint32 * 5,
    fd=c_int32,
)
Values = structure(bits=c_uint64, mask=c_uint64)


class Line:
    """A fake GPIO line. Its request is a socket pair, which carries edges and shows a close."""

    def __init__(self, name):
        self.name = name
        self.high = False
        self.flags = None
        self.driven = []
        self.error = None
        self.kernel_end = None

    @property
    def requested(self):
        if self.kernel_end is None:
            return False
        try:
            return self.kernel_end.recv(1, socket.MSG_DONTWAIT) != b""
        except BlockingIOError:
            return True
        except OSError:
            return False

    def fall(self):
        """Send a falling-edge event to whoever has requested the line."""
        self.kernel_end.send(bytes(48))


class GpioKernel:
    """Fake GPIO chips, which are files in `folder`. Patch `ioctl` over the bridge's own."""

    def __init__(self, folder):
        self._folder = folder
        self._chips = {}
        self._requests = {}
        self._ends = []

    def add(self, chip, *names):
        """Create a GPIO chip with lines of these names, and return the lines."""
        # A second name keeps the inode in use, so no later chip can get the same one.
        inode = self._folder / f"inode{len(list(self._folder.glob('inode*')))}"
        inode.touch()
        (self._folder / chip).hardlink_to(inode)
        self._chips[chip] = [Line(name) for name in names]
        return self._chips[chip]

    def remove(self, chip, error=errno.ENODEV):
        """Unplug a GPIO chip. Calls on its lines then fail with `error`, unless that is None."""
        (self._folder / chip).unlink()
        for line in self._chips.pop(chip):
            line.error = error

    def close(self):
        for end in self._ends:
            end.close()

    def ioctl(self, descriptor, number, buffer):
        layout, handler = {
            0x01: (ChipInfo, self._chip_info),
            0x05: (LineInfo, self._line_info),
            0x07: (LineRequest, self._request),
            0x0D: (Config, self._configure),
            0x0E: (Values, self._values),
        }[number & 0xFF]
        direction = 2 if layout is ChipInfo else 3
        assert number >> 8 == direction << 22 | ctypes.sizeof(layout) << 8 | 0xB4
        assert len(buffer) == ctypes.sizeof(layout)
        if layout in (Config, Values):
            target = self._requests[os.fstat(descriptor).st_ino]
            if target.error:
                fail(target.error)
        else:
            target = self._chips[Path(f"/proc/self/fd/{descriptor}").readlink().name]
        handler(target, layout.from_buffer(buffer))

    def _chip_info(self, lines, info):
        info.lines = len(lines)

    def _line_info(self, lines, info):
        info.name = lines[info.offset].name.encode()

    def _request(self, lines, request):
        assert (request.num_lines, request.consumer) == (1, b"is31fl-bridge")
        line = lines[request.offsets[0]]
        if line.requested:
            fail(errno.EBUSY)
        line.flags = request.config.flags
        line.high |= bool(line.flags & PULL_UP)
        line.kernel_end, bridge_end = socket.socketpair()
        self._ends.append(line.kernel_end)
        request.fd = bridge_end.detach()
        self._requests[os.fstat(request.fd).st_ino] = line

    def _configure(self, line, config):
        first = config.attrs[0]
        assert (config.flags, config.num_attrs, first.attr.id, first.mask) == (OUTPUT, 1, 2, 1)
        line.high = bool(first.attr.values)
        line.driven.append(line.high)

    def _values(self, line, values):
        values.bits = line.high & values.mask
