"""GPIO lines by name. Chips may share a line, so each is requested once."""

import errno
import threading
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._util.errors import BusError
from . import Pins, advice
from .gpiochip import AS_IS, PULLED_UP_INPUT, Request, line_names

DEVICES = Path("/dev")


def _locate(name: str) -> tuple[str, int]:
    """Find `gpiochip0:17`, or a line by name: the Pi 5's chip number changes between kernels."""
    device, _, offset = name.rpartition(":")
    if device and offset.isdecimal():
        return str(DEVICES / device), int(offset)
    failure = OSError(errno.ENOENT, "no line has that name")
    for path in sorted(map(str, DEVICES.glob("gpiochip*"))):
        try:
            names = line_names(path)
        except OSError as error:  # it matters only if no other chip has the line
            failure = error if isinstance(error, PermissionError) else failure
            continue
        if name in names:
            return path, names.index(name)
    raise failure


class GpioLine:
    """One line. When its GPIO chip goes, a call raises, and any later one requests it again."""

    def __init__(self, name: str, flags: int) -> None:
        self._name = name
        self._flags = flags
        self._callbacks: list[Callable[[], None]] = []
        self._closed = False
        self._lock = threading.Lock()  # chips on several buses may share the line
        self._request: Request | None = None
        with self._held():
            pass

    def is_high(self) -> bool:
        with self._held() as request:
            return request.is_high()

    def drive(self, *, high: bool) -> None:
        with self._held() as request:
            request.drive(high=high)

    def on_fall(self, callback: Callable[[], None]) -> None:
        """The callback outlives the GPIO chip. It must not use this line."""
        with self._lock:
            if callback not in self._callbacks:
                self._callbacks.append(callback)
            if self._request:
                self._request.watch(self._fell)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._release()

    @contextmanager
    def _held(self) -> Iterator[Request]:
        with self._lock:
            if self._closed:
                raise BusError(f"GPIO line {self._name} has been given back")
            try:
                yield self._current_request()
            except OSError as error:
                # Any other error keeps the line, since letting go of SDB may blank the chip.
                if self._request and (error.errno == errno.ENODEV or self._request.node.is_gone()):
                    self._release()
                    raise BusError(
                        f"the GPIO chip of line {self._name} is gone: check its cable or driver"
                    ) from error
                raise BusError(self._explain(error)) from error

    def _current_request(self) -> Request:
        if self._request and self._request.node.is_gone():
            raise OSError(errno.ENODEV, "gone")
        if self._request and self._request.deaf:
            self._release()
        if self._request is None:
            self._request = Request(*_locate(self._name), self._flags)
        if self._callbacks:
            self._request.watch(self._fell)
        return self._request

    def _release(self) -> None:
        request, self._request = self._request, None
        if request:
            request.release()

    def _fell(self) -> None:
        for callback in self._callbacks:
            callback()

    def _explain(self, error: OSError) -> str:
        if isinstance(error, PermissionError) and error.filename:
            fix = advice.for_permission(error.filename, error, "gpio")
            return f"no permission to use GPIO line {self._name}: {fix}"
        return f"cannot use GPIO line {self._name} ({error.strerror}): check it with `gpioinfo`"


class Gpio:
    """The lines in use, by the name that the user gave."""

    def __init__(self) -> None:
        self._lines: dict[tuple[str, bool], GpioLine] = {}
        self._lock = threading.Lock()

    def output(self, name: str) -> GpioLine:
        # Taken as it is: a line requested as an output starts low, which on SDB blanks the chip.
        return self._line(name, AS_IS)

    def pins(self, sdb: str | None, iicrst: str | None) -> Pins:
        return Pins(*(self.output(line) if line else None for line in (sdb, iicrst)))

    def input(self, name: str) -> GpioLine:
        return self._line(name, PULLED_UP_INPUT)  # INTB is open drain

    def close(self, keep: Container[tuple[str, bool]] = ()) -> None:
        """Give back every line but those named, each with whether it is an input."""
        with self._lock:
            for key in [each for each in self._lines if each not in keep]:
                self._lines.pop(key).close()

    def _line(self, name: str, flags: int) -> GpioLine:
        key = (name, flags == PULLED_UP_INPUT)
        with self._lock:
            if key not in self._lines:
                self._lines[key] = GpioLine(name, flags)
            return self._lines[key]
