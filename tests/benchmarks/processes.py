"""The processes that are measured, and the client that drives them."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from paho.mqtt.client import CallbackAPIVersion, Client

from is31fl_bridge._chips.registry import find_model
from tests.support.live import cpu_seconds, resident_mib

HERE = Path(__file__).parent
# An installed program has its bytecode. Here the first start writes it.
CACHING = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}


class Driver:
    """An MQTT client with no thread, so that it adds little to a round trip."""

    def __init__(self, port):
        self.port = port
        self.client = Client(CallbackAPIVersion.VERSION2)
        self.client.on_socket_open = lambda _c, _d, link: link.setsockopt(
            socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
        )
        self.client.on_message = lambda _c, _d, m: m.retain or self._heard.append(m)
        self.client.on_subscribe = lambda *_: self._heard.append(None)
        self._heard = []
        self.client.connect("127.0.0.1", port, keepalive=600)

    def subscribe(self, topic, qos=0):
        self.client.subscribe(topic, qos)
        self._until(lambda message: message is None)

    def wait(self, topic, payload=None):
        self._until(lambda m: m and m.topic == topic and payload in (None, m.payload))

    def send(self, topic, payload, qos=0):
        self.client.publish(
            topic, json.dumps(payload) if isinstance(payload, dict) else payload, qos
        )

    def _until(self, wanted):
        deadline = time.monotonic() + 60
        while not any(map(wanted, self._heard)):
            self._heard.clear()
            self.client.loop(1)
            if time.monotonic() > deadline:
                raise TimeoutError("a contestant does not answer")
        self._heard.clear()


class Write(NamedTuple):
    began: float
    ended: float
    bus: str
    address: int
    length: int
    first_byte: int


class Contestant:
    def __init__(self, driver, folder, name, command, status, ready=b"online"):
        self.name = name
        self._driver = driver
        self._command = command
        self._status = (status, ready)
        self._log = folder / f"{name}.log"

    def __enter__(self):
        self._driver.subscribe(self._status[0])
        began = time.perf_counter()
        with self._log.open("w") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, env=CACHING)
        try:
            self._driver.wait(*self._status)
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
        return [line.split() for line in self._log.read_text().splitlines()]

    def writes(self):
        """What a tapped wire has seen."""
        return [
            Write(float(row[1]), float(row[2]), row[3], *map(int, row[4:]))
            for row in self.log()
            if row[0] == "wire"
        ]


def echo(driver, folder, *flags):
    command = [sys.executable, HERE / "echo.py", str(driver.port), *flags]
    return Contestant(driver, folder, "echo", command, "echo/status")


def mqtt_io(driver, folder):
    config = {
        "mqtt": {"host": "127.0.0.1", "port": driver.port, "topic_prefix": "peer"},
        "gpio_modules": [{"name": "fake", "module": "mock"}],
        "digital_outputs": [{"name": "led", "module": "fake", "pin": 1}],
        "reporting": {"enabled": False},
    }
    (folder / "peer.yml").write_text(json.dumps(config))
    command = [os.environ["MQTT_IO_PYTHON"], "-m", "mqtt_io", folder / "peer.yml"]
    return Contestant(driver, folder, "mqtt-io", command, "peer/status", b"running")


def bridge(driver, folder, name, buses, model="3733"):
    """One chip, with all its dots, for each bus named. A number is one of `bare_bus.py`."""
    first = find_model(model).addresses[0]
    chips = {
        f"c{n}": {"model": model, "bus": bus, "address": first + n, "current_limit": 2000}
        for n, bus in enumerate(buses)
    }
    mqtt = {"host": "127.0.0.1", "port": driver.port}
    config = {
        "id": name,
        "mqtt": mqtt,
        "state_dir": os.urandom(4).hex(),
        "gamma": 1,
        "chips": chips,
    }
    file = folder / f"{name}.yaml"
    file.write_text(json.dumps(config))
    launcher = HERE / ("bare_bus.py" if isinstance(buses[0], int) else "tapped_wire.py")
    command = [sys.executable, launcher, "run", "-c", file]
    return Contestant(driver, folder, name, command, f"is31fl/{name}/status")
