"""Linux's GPIO character device, version 2 (linux/gpio.h, since 5.10).

Five ioctls are not worth gpiod, which needs a compiler on 32-bit ARM. Their structures are the
same on 32 and 64 bits.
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

AS_IS, _INPUT, _OUTPUT, _EDGE_FALLING, _PULL_UP = 0, 1 << 2, 1 << 3, 1 << 5, 1 << 8
PULLED_UP_INPUT = _INPUT | _PULL_UP | _EDGE_FALLING

_GET_CHIP_INFO, _CHIP_INFO = 0x8044B401, struct.Struct("=64xI")  # the number of lines
_GET_LINE_INFO, _LINE_INFO = 0xC100B405, struct.Struct("=32s32xI188x")  # name, offset
# The offset, the consumer, the flags, the number of lines and the new descriptor.
_GET_LINE, _REQUEST = 0xC250B407, struct.Struct("=I252x32sQ264xI24xi")
# The flags, the number of attributes, and the first one's id, value and mask.
_SET_CONFIG, _CONFIG = 0xC110B40D, struct.Struct("=QI20xI4xQQ216x")
_GET_VALUES, _VALUES = 0xC010B40E, struct.Struct("=QQ")  # bits, mask
_OUTPUT_VALUES = 2
_EVENT_QUEUE = 16 * 48  # bytes: all that the kernel keeps for one line
_EDGE_PAUSE = 0.02  # a floating or ringing line must not become a busy loop


def line_names(path: str) -> list[str]:
    with _opened(path) as chip:
        return [
            _call(chip, _GET_LINE_INFO, _LINE_INFO, b"", offset)[0]
            .partition(b"\0")[0]
            .decode(errors="replace")
            for offset in range(_count_lines(chip))
        ]


class Request:
    """One line, held until `release`. Every failure is an `OSError`."""

    def __init__(self, path: str, offset: int, flags: int) -> None:
        with _opened(path) as chip:
            if offset >= (count := _count_lines(chip)):
                raise OSError(errno.EINVAL, f"its chip has {count} lines")
            self.node = DeviceNode(path, os.fstat(chip))
            answer = _call(chip, _GET_LINE, _REQUEST, offset, b"is31fl-bridge", flags, 1, 0)
        self._descriptor: int = answer[-1]
        self._watcher: tuple[threading.Thread, int] | None = None

    @property
    def deaf(self) -> bool:
        """Whether the watch for edges has ended by an error."""
        return self._watcher is not None and not self._watcher[0].is_alive()

    def is_high(self) -> bool:
        return bool(_call(self._descriptor, _GET_VALUES, _VALUES, 0, 1)[0] & 1)

    def drive(self, *, high: bool) -> None:
        # Direction and level in one call, so that the line does not dip in between.
        _call(self._descriptor, _SET_CONFIG, _CONFIG, _OUTPUT, 1, _OUTPUT_VALUES, high, 1)

    def watch(self, on_edge: Callable[[], None]) -> None:
        if self._watcher is None:
            stop = os.eventfd(0)
            thread = threading.Thread(target=self._watch, args=(on_edge, stop), daemon=True)
            thread.start()
            self._watcher = thread, stop

    def release(self) -> None:
        if self._watcher:
            # First, since the kernel keeps a line for as long as someone waits on it.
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
def _opened(path: str) -> Iterator[int]:
    descriptor = os.open(path, os.O_RDWR)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _count_lines(chip: int) -> int:
    return int(_call(chip, _GET_CHIP_INFO, _CHIP_INFO, 0)[0])


def _call(descriptor: int, number: int, layout: struct.Struct, *fields: object) -> tuple[Any, ...]:
    buffer = bytearray(layout.pack(*fields))
    ioctl(descriptor, number, buffer)
    return layout.unpack(buffer)
