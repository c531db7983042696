"""A real Mosquitto or Aedes on a free loopback port."""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

AEDES = Path(__file__).parents[2] / ".tools/aedes"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what="the condition", timeout=20):
    """Poll until `condition()` returns something true, and return that."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.01)
    return result


def find_program(name):
    path = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin")
    if path is None:
        raise RuntimeError(f"{name} is not installed; scripts/test installs it")
    return path


def login_settings(folder, username, password):
    """Write a password file, and return `Broker` settings that admit only this user."""
    users = folder / "users"
    command = [find_program("mosquitto_passwd"), "-c", "-b", users, username, password]
    subprocess.run(command, check=True)
    return f"password_file {users}"


class Broker:
    """A Mosquitto process. It keeps nothing on disk, so a restart loses every retained message."""

    def __init__(self, folder, settings="allow_anonymous true", port=None):
        self.port = port or free_port()
        self._config = folder / f"mosquitto-{self.port}.conf"
        self._config.write_text(
            f"user {getpass.getuser()}\nset_tcp_nodelay true\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
        )
        self._process = None

    def start(self):
        with self._config.with_suffix(".log").open("a") as log:
            self._process = subprocess.Popen(self._command(), stdout=log, stderr=log)
        wait_until(self._listening, "the broker")
        return self

    def log(self):
        return self._config.with_suffix(".log").read_text()

    def change(self, old, new):
        """Replace text in the config file. It takes effect at the next start."""
        self._config.write_text(self._config.read_text().replace(old, new))

    def reload_config(self):
        """Make the running broker reload its config, password and ACL files."""
        self._process.send_signal(signal.SIGHUP)

    def _command(self):
        return [find_program("mosquitto"), "-c", self._config]

    def stop(self):
        if self._process:
            self._process.kill()
            self._process.wait()
            self._process = None

    def _listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


class Aedes(Broker):
    """The broker inside Node-RED. It speaks MQTT 3.1.1, and delivers retained messages late."""

    def _command(self):
        if not (AEDES / "node_modules/aedes").exists():
            raise RuntimeError("Aedes is not installed; scripts/test installs it")
        script = (
            f"const {{ Aedes }} = await import('{AEDES}/node_modules/aedes/aedes.js');"
            "const { createServer } = await import('node:net');"
            "const broker = await Aedes.createBroker();"
            f"createServer({{ noDelay: true }}, broker.handle).listen({self.port}, '127.0.0.1');"
        )
        return [find_program("node"), "--input-type=module", "--eval", script]
