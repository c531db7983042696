"""The processes that are measured, and the client that drives them."""

import json
import os
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from paho.mqtt.client import CallbackAPIVersion, Client

from is31fl_bridge._chips.registry import find_model
from tests.support.live import cpu_seconds, resident_mib

HERE = Path(__file__).parent
# An installed program has cached bytecode, so the first start is allowed to write it.
ENVIRONMENT = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}


class BenchClient:
    """An MQTT client with no thread, so that it adds little to a round trip."""

    def __init__(self, port):
        self.port = port
        self.paho = Client(CallbackAPIVersion.VERSION2)
        self.paho.on_socket_open = lambda _c, _d, connection: connection.setsockopt(
            socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
        )
        self.paho.on_message = lambda _c, _d, m: m.retain or self._received.append(m)
        self.paho.on_subscribe = lambda *_: self._received.append(None)
        self._received = []
        self.paho.connect("127.0.0.1", port, keepalive=600)

    def subscribe(self, topic, qos=0):
        self.paho.subscribe(topic, qos)
        self._wait_for(lambda message: message is None)

    def wait(self, topic, payload=None):
        self._wait_for(lambda m: m and m.topic == topic and payload in (None, m.payload))

    def send(self, topic, payload, qos=0):
        self.paho.publish(topic, json.dumps(payload) if isinstance(payload, dict) else payload, qos)

    def _wait_for(self, wanted):
        deadline = time.monotonic() + 60
        while not any(map(wanted, self._received)):
            self._received.clear()
            self.paho.loop(1)
            if time.monotonic() > deadline:
                raise TimeoutError("a measured process does not answer")
        self._received.clear()


@dataclass(frozen=True, kw_only=True)
class Write:
    """One I2C write, as logged_bus.py logs it."""

    began: float
    ended: float
    bus: str
    address: int
    length: int
    first_byte: int


class MeasuredProcess:
    """A process that is started on entry, and is ready once it publishes `ready` on `status`."""

    def __init__(self, client, folder, name, command, status, ready=b"online"):
        self.name = name
        self._client = client
        self._command = command
        self._status = (status, ready)
        self._log = folder / f"{name}.log"

    def __enter__(self):
        self._client.subscribe(self._status[0])
        began = time.perf_counter()
        with self._log.open("w") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, env=ENVIRONMENT)
        try:
            self._client.wait(*self._status)
        except BaseException:
            self.__exit__()
            raise
        self.start_time = time.perf_counter() - began
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def cpu(self):
        return cpu_seconds(self.process.pid)

    def memory(self):
        return resident_mib(self.process.pid)

    def log(self):
        """Return the lines of the process's output, each split into words."""
        return [line.split() for line in self._log.read_text().splitlines()]

    def writes(self):
        """Return the I2C writes that logged_bus.py has logged."""
        rows = (row[1:] for row in self.log() if row[0] == "wire")
        return [
            Write(
                began=float(began),
                ended=float(ended),
                bus=bus,
                address=int(address),
                length=int(length),
                first_byte=int(first_byte),
            )
            for began, ended, bus, address, length, first_byte in rows
        ]


def echo(client, folder, *flags):
    command = [sys.executable, HERE / "echo.py", str(client.port), *flags]
    return MeasuredProcess(client, folder, "echo", command, "echo/status")


def mqtt_io(client, folder):
    config = {
        "mqtt": {"host": "127.0.0.1", "port": client.port, "topic_prefix": "peer"},
        "gpio_modules": [{"name": "fake", "module": "mock"}],
        "digital_outputs": [{"name": "led", "module": "fake", "pin": 1}],
        "reporting": {"enabled": False},
    }
    (folder / "peer.yml").write_text(json.dumps(config))
    command = [os.environ["MQTT_IO_PYTHON"], "-m", "mqtt_io", folder / "peer.yml"]
    return MeasuredProcess(client, folder, "mqtt-io", command, "peer/status", b"running")


def bridge(client, folder, name, buses, model="3733"):
    """Return a bridge with one fully populated chip for each entry of `buses`.

    An entry is a simulated bus's name, or the number of a bus in bare_bus.py.
    """
    first = find_model(model).addresses[0]
    chips = {
        f"c{n}": {"model": model, "bus": bus, "address": first + n, "current_limit": 2000}
        for n, bus in enumerate(buses)
    }
    mqtt = {"host": "127.0.0.1", "port": client.port}
    config = {
        "id": name,
        "mqtt": mqtt,
        "state_dir": os.urandom(4).hex(),
        "gamma": 1,
        "chips": chips,
    }
    file = folder / f"{name}.yaml"
    file.write_text(json.dumps(config))
    launcher = HERE / ("bare_bus.py" if isinstance(buses[0], int) else "logged_bus.py")
    command = [sys.executable, launcher, "run", "-c", file]
    return MeasuredProcess(client, folder, name, command, f"is31fl/{name}/status")
