"""The bridge as a process: its log and its signals."""

import logging
import os
import signal
from collections.abc import Callable
from pathlib import Path

from .._config import Config, load_config
from .main_loop import MainLoop


def serve(file: Path, adjust: Callable[[Config], Config] = lambda config: config) -> None:
    stamp = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "  # the journal adds its own
    logging.basicConfig(
        level=logging.INFO, format=f"{stamp}%(levelname)s %(message)s", datefmt="%F %T"
    )
    early: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda number, _: early.append(number))

    def load() -> Config:
        return adjust(load_config(file))

    service = MainLoop(load(), load)

    def obey(number: int, _frame: object = None) -> None:
        (service.reload if number == signal.SIGHUP else service.stop)()

    signal.set_wakeup_fd(service.wake_descriptor, warn_on_full_buffer=False)
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, obey)
    for missed in early:
        obey(missed)
    service.run()
