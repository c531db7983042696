"""The bridge as a process, with its signals."""

import gc
import logging
import signal
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from .._config import Config, load_config
from .._config.document import unload_yaml
from .log import start_log

_log = logging.getLogger(__name__)

_THREAD_SWITCH = 0.0001


def serve(file: Path, adjust: Callable[[Config], Config] = lambda config: config) -> None:
    """Run the bridge from a config file until SIGTERM or SIGINT, and reload it at SIGHUP.

    `adjust` may change each config after it has been loaded.
    """
    start_log()
    # A bus thread needs the interpreter back after every I2C message, even in a flood of commands.
    sys.setswitchinterval(_THREAD_SWITCH)
    early: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda number, _: early.append(number))

    def load() -> Config:
        config = load_config(file)
        for warning in config.warnings:
            _log.warning("%s", warning)
        return adjust(config)

    first = load()
    unload_yaml()
    _import_paho_lightly()
    from .main_loop import MainLoop  # Imported late, it reuses the memory that YAML has freed.

    service = MainLoop(first, load)
    gc.enable()

    def on_signal(number: int, _frame: object = None) -> None:
        (service.reload if number == signal.SIGHUP else service.stop)()

    signal.set_wakeup_fd(service.wake_descriptor, warn_on_full_buffer=False)
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, on_signal)
    for missed in early:
        on_signal(missed)
    service.run()


def _import_paho_lightly() -> None:
    """Import paho without `urllib.request`, which takes a twentieth of the memory and the start.

    paho uses that module only to look for a proxy, and only if PySocks is installed.
    """
    unused = "urllib.request"
    if unused not in sys.modules and not find_spec("socks"):
        sys.modules[unused] = ModuleType(unused)
        import_module("paho.mqtt.client")
        del sys.modules[unused]
