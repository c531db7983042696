"""A real Mosquitto on a free loopback port."""

import getpass
import os
import shutil
import socket
import subprocess
import time


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what="the condition", timeout=20):
    """Poll another process until `condition` gives something true, and return that."""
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
    """For a `Broker` that lets in this user alone."""
    users = folder / "users"
    command = [find_program("mosquitto_passwd"), "-c", "-b", users, username, password]
    subprocess.run(command, check=True)
    return f"password_file {users}"


class Broker:
    """Keeps nothing on disk, so a restart forgets every retained message."""

    def __init__(self, folder, settings="allow_anonymous true", port=None):
        self.port = port or free_port()
        self._config = folder / f"mosquitto-{self.port}.conf"
        self._config.write_text(
            f"user {getpass.getuser()}\nset_tcp_nodelay true\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
        )
        self._process = None

    def start(self):
        self._process = subprocess.Popen(
            [find_program("mosquitto"), "-c", self._config],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        wait_until(self._listening, "Mosquitto")
        return self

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
