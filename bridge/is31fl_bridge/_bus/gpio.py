"""GPIO lines by name. Chips may share a line, so each line is requested only once."""

import errno
import threading
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._util.errors import BusError
from . import InputLine, OutputLine, Pins, advice
from .gpiochip import AS_IS, PULLED_UP_INPUT, Request, line_names

DEVICES = Path("/dev")


def _locate(name: str) -> tuple[str, int]:
    """Return the device path and offset of a line, given as `gpiochip0:17` or by its name.

    Names are supported because the Pi 5's GPIO chip number changes between kernels.
    """
    device, _, offset = name.rpartition(":")
    if device and offset.isdecimal():
        return str(DEVICES / device), int(offset)
    failure = OSError(errno.ENOENT, "no line has that name")
    for path in sorted(map(str, DEVICES.glob("gpiochip*"))):
        try:
            names = line_names(path)
        except OSError as error:  # The error matters only if no other chip has the line.
            failure = error if isinstance(error, PermissionError) else failure
            continue
        if name in names:
            return path, names.index(name)
    raise failure


class GpioLine(OutputLine, InputLine):
    """A GPIO line that survives the removal and return of its GPIO chip.

    The call that finds the chip gone raises `BusError`, and later calls request the line again.
    """

    def __init__(self, name: str, flags: int) -> None:
        self._name = name
        self._flags = flags
        self._callbacks: list[Callable[[], None]] = []
        self._closed = False
        self._lock = threading.Lock()  # Chips on several buses may share the line.
        self._request: Request | None = None
        with self._locked_request():  # Request the line here, to report a wrong name at once.
            pass

    def is_high(self) -> bool:
        with self._locked_request() as request:
            return request.is_high()

    def drive(self, *, high: bool) -> None:
        with self._locked_request() as request:
            request.drive(high=high)

    def on_fall(self, callback: Callable[[], None]) -> None:
        """Register a callback for each falling edge. The callback must not use this line.

        It stays registered when the GPIO chip is removed and returns.
        """
        with self._lock:
            if callback not in self._callbacks:
                self._callbacks.append(callback)
            if self._request:
                self._request.watch(self._run_callbacks)

    def close(self) -> None:
        """Release the line. Any later attempt to read or drive it raises `BusError`."""
        with self._lock:
            self._closed = True
            self._release()

    @contextmanager
    def _locked_request(self) -> Iterator[Request]:
        """Lock the line and yield its kernel handle, turning an `OSError` into a `BusError`."""
        with self._lock:
            if self._closed:
                raise BusError(f"GPIO line {self._name} has been released")
            try:
                yield self._current_request()
            except OSError as error:
                # Any other error keeps the line, since releasing SDB may blank the chip.
                if self._request and (error.errno == errno.ENODEV or self._request.node.is_gone()):
                    self._release()
                    raise BusError(
                        f"the GPIO chip of line {self._name} is gone: check its cable or driver"
                    ) from error
                raise BusError(self._error_message(error)) from error

    def _current_request(self) -> Request:
        """Return the line's kernel handle, and request a new one if none is usable."""
        if self._request and self._request.node.is_gone():
            raise OSError(errno.ENODEV, "gone")
        if self._request and self._request.watch_failed:
            self._release()
        if self._request is None:
            self._request = Request(*_locate(self._name), self._flags)
        if self._callbacks:
            self._request.watch(self._run_callbacks)
        return self._request

    def _release(self) -> None:
        request = self._request
        self._request = None
        if request:
            request.release()

    def _run_callbacks(self) -> None:
        for callback in self._callbacks:
            callback()

    def _error_message(self, error: OSError) -> str:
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
        """Return a line for the host to drive, leaving its direction and level as they are."""
        # A line that is requested as an output starts low, which on SDB would blank the chip.
        return self._line(name, AS_IS)

    def pins(self, sdb: str | None, iicrst: str | None) -> Pins:
        """Return a chip's shutdown (SDB) and I2C reset (IICRST) lines. None means not wired."""
        return Pins(*(self.output(line) if line else None for line in (sdb, iicrst)))

    def input(self, name: str) -> GpioLine:
        """Return a line as a pulled-up input that reports falling edges."""
        return self._line(name, PULLED_UP_INPUT)  # INTB is open drain.

    def close(self, keep: Container[tuple[str, bool]] = ()) -> None:
        """Release every line except those in `keep`, which holds `(name, is_input)` pairs."""
        with self._lock:
            for key in [each for each in self._lines if each not in keep]:
                self._lines.pop(key).close()

    def _line(self, name: str, flags: int) -> GpioLine:
        key = (name, flags == PULLED_UP_INPUT)
        with self._lock:
            if key not in self._lines:
                self._lines[key] = GpioLine(name, flags)
            return self._lines[key]
