"""The installed bridge, as its owner and systemd see it."""

import json
import os
import subprocess
import time
from pathlib import Path

from .manual import CLONE

UNIT = "is31fl-bridge"
PROGRAM = "/opt/is31fl-bridge/bin/is31fl-bridge"
CONFIG = Path("/etc/is31fl-bridge/is31fl.yaml")
STATE = Path("/var/lib/is31fl-bridge/hall.json")
ERROR = 3
WARNING = 4
INFO = 6


def run(*command, check=True, **options):
    """Run a command and return its result. With `check`, assert that it succeeds."""
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=False, **options
    )
    assert not (check and done.returncode), done.stdout + done.stderr
    return done


def as_owner(script):
    """Run a shell script in the clone, as the ordinary user who owns it."""
    run("runuser", "-u", "owner", "--", "sh", "-ec", script, cwd=CLONE)


def cli(*arguments, **options):
    """Run the installed `is31fl-bridge` with the service's config."""
    return run(PROGRAM, *arguments, check=False, env={"IS31FL_CONFIG": str(CONFIG)}, **options)


def eventually(condition, what, timeout=30):
    """Wait for `condition()` to be true, and return its result.

    It polls slowly, since the bridge shares one emulated core with the tests.
    """
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
    return result


class Service:
    """The systemd unit during one test."""

    def __init__(self, port, client):
        self._port = port
        self._client = client
        run("journalctl", "--sync")
        self._cursor = json.loads(run("journalctl", "-n1", "-ojson").stdout)["__CURSOR"]

    def configure(self, **chips):
        mqtt = {"host": "127.0.0.1", "port": self._port}
        CONFIG.write_text(json.dumps({"id": "hall", "gamma": 1, "mqtt": mqtt, "chips": chips}))

    def start(self, **chips):
        self.configure(**chips)
        self.control("start")
        self._client.wait("status", "online")

    def control(self, verb, *, check=True):
        """Run a `systemctl` verb on the unit, and return its exit code."""
        return run("systemctl", verb, UNIT, check=check).returncode

    def show(self, name):
        """Return a systemd property of the unit."""
        return run("systemctl", "show", "--value", "-p", name, UNIT).stdout.strip()

    def open_files(self):
        folder = Path(f"/proc/{self.show('MainPID')}/fd")
        return [os.path.realpath(each) for each in folder.iterdir()]

    def journal(self, *options):
        """Return the priority and text of each line that the bridge has logged in this test."""
        run("journalctl", "--sync")
        text = run("journalctl", "-t", UNIT, "-ojson", "--cursor", self._cursor, *options)
        # With a filter, --after-cursor skips the first line that matches.
        entries = [json.loads(line) for line in text.stdout.splitlines()]
        entries = [entry for entry in entries if entry["__CURSOR"] != self._cursor]
        return [(int(entry["PRIORITY"]), entry["MESSAGE"]) for entry in entries]

    def priorities(self, text):
        """Wait for journal lines that contain `text`, and return the set of their priorities."""
        return eventually(
            lambda: {priority for priority, line in self.journal() if text in line},
            f"{text!r} in the journal",
        )
