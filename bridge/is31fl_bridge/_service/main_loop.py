"""The main thread: one `select` over the broker's socket, the other threads and the timers."""

import logging
import math
import os
import select
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from .._config import Config
from .._mqtt.transport.broker_health import BrokerHealth
from .._mqtt.transport.connection import Connection
from .bridge import Bridge
from .systemd import Systemd

_log = logging.getLogger(__name__)


class MainLoop:
    """The running bridge. `stop` and `reload` are safe from any thread and from signal handlers."""

    def __init__(self, config: Config, load_again: Callable[[], Config] | None = None) -> None:
        self._woken, self.wake_descriptor = os.pipe()
        os.set_blocking(self.wake_descriptor, False)
        self._stopping = False
        self._crash: BaseException | None = None
        self._outer_hook = threading.excepthook
        threading.excepthook = self._thread_died
        self._systemd = Systemd()
        self.bridge = Bridge(config, self._wake, load_again=load_again)
        self._connection = self._connect(config)

    def stop(self) -> None:
        """Make `run` return, after a clean shutdown."""
        self._stopping = True
        self._wake()

    def reload(self) -> None:
        """Have the config file read again."""
        self.bridge.post(self.bridge.router.reload_on_signal)

    def run(self) -> None:
        """Run the bridge until `stop`. If a thread dies this raises, to force a restart."""
        self._systemd.notify("READY=1")
        try:
            while not self._stopping:
                self._turn()
        finally:
            threading.excepthook = self._outer_hook
        self._systemd.notify("STOPPING=1")
        self.bridge.stop()
        self._connection.close()

    def _turn(self) -> None:
        """Run the loop once: step the bridge, sleep in `select`, and read from the broker."""
        if self._crash:
            raise RuntimeError("a thread of the bridge died") from self._crash
        reloader = self.bridge.reloader
        if reloader.deadline < math.inf and (new := reloader.take(time.monotonic())):
            self._switch_to(new)
        due = self.bridge.step()
        connection = self._connection
        now = time.monotonic()
        if now >= self._systemd.deadline:
            self._systemd.feed_watchdog(now)
        due = min(due, connection.step(now), reloader.deadline, self._systemd.deadline)
        if self.bridge.has_unpublished_problems():  # The connection has just reported one.
            due = now

        socket = connection.socket()
        buffered = connection.has_buffered()
        self.bridge.buses.wake()
        readable, _, _ = select.select(
            [self._woken, socket] if socket else [self._woken],
            [socket] if connection.wants_write() else [],
            [],
            0 if buffered else max(0, due - time.monotonic()),
        )
        if self._woken in readable:
            os.read(self._woken, 4096)
        if buffered or socket in readable:
            connection.read()
            if self.bridge.publish_before_planning():
                connection.step(time.monotonic())

    def _switch_to(self, new: Config) -> None:
        """Apply a reloaded config, with a new connection if the broker or the id has changed."""
        old = self.bridge.config
        moved = (new.mqtt, new.id) != (old.mqtt, old.id)
        if moved:
            self.bridge.step()  # The answer to the reload goes to the broker that it came from.
            self._connection.close()
        self.bridge.reconfigure(new)
        if moved:
            self._connection = self._connect(new)
        else:
            self._connection.announce_again()
        _log.info("reloaded the config file")

    def _connect(self, config: Config) -> Connection:
        bridge = self.bridge
        broker = BrokerHealth(config, bridge.outbox, bridge.problems, bridge.fit_to_broker)
        return Connection(config, bridge.outbox, broker, bridge.router, post=bridge.post)

    def _thread_died(self, details: threading.ExceptHookArgs) -> None:
        self._crash = details.exc_value
        self._wake()

    def _wake(self) -> None:
        with suppress(BlockingIOError):  # the pipe is full of wake-ups already
            os.write(self.wake_descriptor, b"\0")
