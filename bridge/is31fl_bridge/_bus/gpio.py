"""GPIO lines through gpiod. Chips may share a line, so each is requested once."""

import threading
import time
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from .._errors import BusError
from . import Pins

if TYPE_CHECKING:
    import gpiod

DEVICES = Path("/dev")
_EDGE_PAUSE = 0.02  # a floating or ringing line must not become a busy loop
_STOP_CHECK = 1.0


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise BusError(
            f"no permission to use GPIO line {name}: run `sudo usermod -aG gpio $USER` "
            "and log in again"
        ) from error
    except (OSError, ValueError) as error:
        raise BusError(
            f"cannot use GPIO line {name} ({error}): check it with `gpioinfo`"
        ) from error


def _gpiod() -> Any:
    try:
        import gpiod
        from gpiod import line  # noqa: F401  # version 1, another API, has no such module
    except ImportError as error:
        raise BusError(
            "GPIO lines need gpiod 2: install the bridge with its `gpio` extra"
        ) from error
    return gpiod


def _locate(name: str) -> tuple[str, int]:
    """Find `gpiochip0:17`, or a line by name: the Pi 5's chip number changes between kernels."""
    device, _, offset = name.rpartition(":")
    if device and offset.isdecimal():
        return str(DEVICES / device), int(offset)
    for path in sorted(DEVICES.glob("gpiochip*")):
        with _gpiod().Chip(str(path)) as chip:
            for number in range(chip.get_info().num_lines):
                if chip.get_line_info(number).name == name:
                    return str(path), number
    raise ValueError("no line has that name")


class GpioLine:
    """One requested line."""

    def __init__(self, name: str, **settings: Any) -> None:
        self._name = name
        self._callbacks: list[Callable[[], None]] = []
        self._closed = False
        self._watcher: threading.Thread | None = None
        with _explained(name):
            path, self._offset = _locate(name)
            self._request = cast(
                "gpiod.LineRequest",
                _gpiod().request_lines(
                    path,
                    consumer="is31fl-bridge",
                    config={self._offset: _gpiod().LineSettings(**settings)},
                ),
            )

    def is_high(self) -> bool:
        with _explained(self._name):
            return bool(self._request.get_value(self._offset) == _gpiod().line.Value.ACTIVE)

    def drive(self, *, high: bool) -> None:
        line = _gpiod().line
        settings = _gpiod().LineSettings(
            direction=line.Direction.OUTPUT,
            output_value=line.Value.ACTIVE if high else line.Value.INACTIVE,
        )
        with _explained(self._name):
            self._request.reconfigure_lines({self._offset: settings})

    def on_fall(self, callback: Callable[[], None]) -> None:
        self._callbacks.append(callback)
        if self._watcher is None:
            self._watcher = threading.Thread(target=self._watch, name=self._name, daemon=True)
            self._watcher.start()

    def close(self) -> None:
        self._closed = True
        if self._watcher:
            self._watcher.join()
        self._request.release()

    def _watch(self) -> None:
        try:
            while not self._closed:
                if self._request.wait_edge_events(_STOP_CHECK):
                    self._request.read_edge_events()
                    for callback in self._callbacks:
                        callback()
                    time.sleep(_EDGE_PAUSE)
        except OSError:
            return  # The GPIO chip is gone. The next look at the level reports it.


class Gpio:
    """The lines in use, by the name that the user gave."""

    def __init__(self) -> None:
        self._lines: dict[tuple[str, bool], GpioLine] = {}
        self._lock = threading.Lock()

    def output(self, name: str) -> GpioLine:
        # Taken as it is: a line requested as an output starts low, which on SDB blanks the chip.
        return self._line(name, direction=_gpiod().line.Direction.AS_IS)

    def pins(self, sdb: str | None, iicrst: str | None) -> Pins:
        return Pins(*(self.output(line) if line else None for line in (sdb, iicrst)))

    def input(self, name: str) -> GpioLine:
        line = _gpiod().line
        return self._line(
            name,
            direction=line.Direction.INPUT,
            bias=line.Bias.PULL_UP,  # INTB is open drain
            edge_detection=line.Edge.FALLING,
        )

    def close(self, keep: Container[tuple[str, bool]] = ()) -> None:
        """Give back every line but those named, each with whether it is an input."""
        with self._lock:
            for key in [each for each in self._lines if each not in keep]:
                self._lines.pop(key).close()

    def _line(self, name: str, **settings: Any) -> GpioLine:
        key = (name, "edge_detection" in settings)
        with self._lock:
            if key not in self._lines:
                self._lines[key] = GpioLine(name, **settings)
            return self._lines[key]
