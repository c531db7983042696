"""The real bridge process, and an MQTT client to talk to it."""

import itertools
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

from paho.mqtt.client import CallbackAPIVersion, Client

from .broker import wait_until


def cpu_seconds(pid):
    return time.clock_gettime(~pid << 3 | 2)  # Linux's id for the CPU clock of a process


def resident_mib(pid):
    return (
        int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20
    )


class Observer:
    """An MQTT client that records every message, and sends commands to the bridge at `base`.

    Its methods take topics relative to `base`.
    """

    def __init__(self, port, base="is31fl/hall", topic="#", prepare=None):
        self.base = base
        self.messages = []
        self.latest = {}
        self._ids = itertools.count()
        subscribed = threading.Event()
        self.client = Client(CallbackAPIVersion.VERSION2)
        self.client.on_socket_open = lambda _c, _d, connection: connection.setsockopt(
            socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
        )
        self.client.on_connect = lambda client, *_: client.subscribe(topic)
        self.client.on_subscribe = lambda *_: subscribed.set()
        self.client.on_message = self._on_message
        if prepare:
            prepare(self.client)
        self.client.connect("127.0.0.1", port)
        self.client.loop_start()
        wait_until(subscribed.is_set, "a subscription")

    def _on_message(self, _client, _data, message):
        try:
            value = json.loads(message.payload)
        except ValueError:
            value = message.payload.decode(errors="replace")
        self.messages.append((message.topic, value))
        self.latest[message.topic] = value

    def get(self, topic):
        """Return the latest payload on a topic, or None."""
        return self.latest.get(f"{self.base}/{topic}")

    def heard(self, topic):
        """Return every payload received on a topic, oldest first."""
        return [value for name, value in self.messages if name == f"{self.base}/{topic}"]

    def send(self, topic, payload, **options):
        if not isinstance(payload, str | bytes):
            payload = json.dumps(payload)
        return self.client.publish(f"{self.base}/{topic}", payload, **options)

    def wait(self, topic, wanted, timeout=20):
        """Wait for a topic's payload to match `wanted`, and return it.

        `wanted` is a value to equal, a dict of items to contain, or a predicate.
        """

        def matches():
            value = self.get(topic)
            if value is None or callable(wanted):
                return value is not None and wanted(value)
            if isinstance(wanted, dict) and wanted:
                return all(value.get(key) == each for key, each in wanted.items())
            return value == wanted

        wait_until(matches, f"{topic} to be {wanted}", timeout)
        return self.get(topic)

    def request(self, op, **fields):
        """Send a request, assert that it succeeds, and return the response's data."""
        request_id = f"{id(self)}-{next(self._ids)}"
        self.send(f"request/{op}", {"id": request_id, **fields})
        response = self.wait(f"response/{op}", {"id": request_id})
        assert response["ok"], response
        return response["data"]

    def simulated(self, chip):
        """Return what a simulated chip shows, once it has caught up with earlier commands."""
        return self.request("registers", chip=chip)["chips"][chip]["simulated"]

    def close(self):
        self.client.disconnect()
        self.client.loop_stop()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


class BridgeProcess:
    """`is31fl-bridge run`, with its log in a file beside the config."""

    def __init__(self, config, env=None, launcher=("-m", "is31fl_bridge")):
        self.config = config
        self._log = config.with_suffix(".log")
        self._command = [sys.executable, *launcher, "run", "-c", str(config)]
        self._env = os.environ | (env or {})
        self.process = None

    def start(self):
        with self._log.open("a") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, env=self._env)
        return self

    def log(self):
        return self._log.read_text()

    def wait_for_log(self, text):
        wait_until(lambda: text in self.log(), f"{text!r} in the log")

    def stop(self, signal_number=signal.SIGTERM):
        """Send a signal to the process, wait for it to end, and return its exit code."""
        self.process.send_signal(signal_number)
        return self.process.wait(20)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop(signal.SIGKILL)
