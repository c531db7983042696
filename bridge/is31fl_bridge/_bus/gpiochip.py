"""Linux's GPIO character device, version 2 (linux/gpio.h, since 5.10).

The five ioctls are made directly, because the gpiod package needs a compiler on 32-bit ARM.
Their structures are the same on 32 and 64 bits.
"""

import errno
import os
import select
import struct
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fcntl import ioctl
from typing import Any

from .node import DeviceNode

AS_IS = 0
_INPUT = 1 << 2
_OUTPUT = 1 << 3
_EDGE_FALLING = 1 << 5
_PULL_UP = 1 << 8
PULLED_UP_INPUT = _INPUT | _PULL_UP | _EDGE_FALLING

# Each ioctl's number is followed by the layout of its argument.
_GET_CHIP_INFO = 0x8044B401
_CHIP_INFO = struct.Struct("=64xI")  # the number of lines
_GET_LINE_INFO = 0xC100B405
_LINE_INFO = struct.Struct("=32s32xI188x")  # name, offset
_GET_LINE = 0xC250B407
_REQUEST = struct.Struct("=I252x32sQ264xI24xi")  # offset, consumer, flags, lines, new descriptor
_SET_CONFIG = 0xC110B40D
_CONFIG = struct.Struct("=QI20xI4xQQ216x")  # flags, attributes, the first's id, value and mask
_GET_VALUES = 0xC010B40E
_VALUES = struct.Struct("=QQ")  # bits, mask
_OUTPUT_VALUES = 2
_EVENT_QUEUE = 16 * 48  # bytes: all that the kernel keeps for one line
_EDGE_PAUSE = 0.02  # seconds; keeps a floating or ringing line from causing a busy loop


def line_names(path: str) -> list[str]:
    """Return the names of a GPIO chip's lines, in the order of their offsets."""
    with _open_chip(path) as chip:
        return [
            _ioctl(chip, _GET_LINE_INFO, _LINE_INFO, b"", offset)[0]
            .partition(b"\0")[0]
            .decode(errors="replace")
            for offset in range(_count_lines(chip))
        ]


class Request:
    """The kernel's handle on one line, held until `release`. Every failure is an `OSError`."""

    def __init__(self, path: str, offset: int, flags: int) -> None:
        with _open_chip(path) as chip:
            if offset >= (count := _count_lines(chip)):
                raise OSError(errno.EINVAL, f"its chip has {count} lines")
            self.node = DeviceNode(path, os.fstat(chip))
            *_, self._descriptor = _ioctl(
                chip, _GET_LINE, _REQUEST, offset, b"is31fl-bridge", flags, 1, 0
            )
        self._watcher: tuple[threading.Thread, int] | None = None

    @property
    def watch_failed(self) -> bool:
        """Return whether the thread that watches for edges has ended with an error."""
        return self._watcher is not None and not self._watcher[0].is_alive()

    def is_high(self) -> bool:
        """Return whether the line is high."""
        return bool(_ioctl(self._descriptor, _GET_VALUES, _VALUES, 0, 1)[0] & 1)

    def drive(self, *, high: bool) -> None:
        """Make the line an output, and set it high or low."""
        # One call sets both direction and level, so the line cannot dip in between.
        _ioctl(self._descriptor, _SET_CONFIG, _CONFIG, _OUTPUT, 1, _OUTPUT_VALUES, high, 1)

    def watch(self, on_edge: Callable[[], None]) -> None:
        """Start a thread that calls `on_edge` after falling edges, unless one has been started."""
        if self._watcher is None:
            stop = os.eventfd(0)
            thread = threading.Thread(target=self._watch, args=(on_edge, stop), daemon=True)
            thread.start()
            self._watcher = thread, stop

    def release(self) -> None:
        """Stop watching for edges, and return the line to the kernel."""
        if self._watcher:
            # The thread stops first, since the kernel keeps a line while anything waits on it.
            thread, stop = self._watcher
            os.eventfd_write(stop, 1)
            thread.join()
            os.close(stop)
        os.close(self._descriptor)

    def _watch(self, on_edge: Callable[[], None], stop: int) -> None:
        while stop not in select.select([self._descriptor, stop], [], [])[0]:
            try:
                os.read(self._descriptor, _EVENT_QUEUE)
            except OSError:
                return
            on_edge()
            select.select([stop], [], [], _EDGE_PAUSE)


@contextmanager
def _open_chip(path: str) -> Iterator[int]:
    descriptor = os.open(path, os.O_RDWR)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _count_lines(chip: int) -> int:
    return int(_ioctl(chip, _GET_CHIP_INFO, _CHIP_INFO, 0)[0])


def _ioctl(descriptor: int, number: int, layout: struct.Struct, *fields: object) -> tuple[Any, ...]:
    """Pack the fields into an ioctl's argument, make the call, and unpack the result."""
    buffer = bytearray(layout.pack(*fields))
    ioctl(descriptor, number, buffer)
    return layout.unpack(buffer)
