"""Priorities for systemd's journal, with a file in place of its stream."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support.broker import wait_until
from tests.support.rig import PANEL, write_config

BAD = PANEL.replace("SW1/CS1", "SW98/CS1").replace("SW1/CS2", "SW99/CS2")
CRASH = (
    "from is31fl_bridge._service.main_loop import MainLoop; MainLoop.run = lambda _: 1 / 0\n"
    "from is31fl_bridge._cli import main; main()"
)


@pytest.fixture
def journal(tmp_path):
    """The file that `launch` logs to, and the variable that says that it is the journal."""
    file = tmp_path / "is31fl.log"
    file.touch()
    return file, {"JOURNAL_STREAM": f"{file.stat().st_dev}:{file.stat().st_ino}"}


def test_every_line_has_its_priority(launch, broker, client, journal, tmp_path):
    bridge = launch(broker.port, env=journal[1])
    client.wait("status", "online")
    client.send("light/a/set", "nonsense")
    bridge.wait_for_log("refused")
    write_config(tmp_path, BAD, broker.port)
    bridge.process.send_signal(signal.SIGHUP)
    bridge.wait_for_log("LED b")
    lines = bridge.log().splitlines()
    for text, priority in {"online at": 6, "refused": 4, "LED a": 3, "LED b": 3}.items():
        assert {line[:3] for line in lines if text in line} == {f"<{priority}>"}


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_fatal_error_is_an_error(journal, tmp_path, command):
    file, variables = journal
    arguments = [sys.executable, "-m", "is31fl_bridge", command, "-c"]
    with file.open("a") as stream:
        arguments.append(write_config(tmp_path, BAD, 1))
        subprocess.run(arguments, stderr=stream, env=os.environ | variables, check=False)
    assert [line[:3] for line in file.read_text().splitlines()] == ["<3>", "<3>"]


def test_a_crash_is_critical_on_every_line(launch, broker, journal):
    bridge = launch(broker.port, env=journal[1], launcher=("-c", CRASH))
    assert bridge.process.wait(20) == 1
    assert "ZeroDivisionError" in bridge.log()
    assert {line[:3] for line in bridge.log().splitlines()[-4:]} == {"<2>"}


def test_an_inherited_variable_is_not_the_journal(launch, broker):
    bridge = launch(broker.port, env={"JOURNAL_STREAM": "8:1"})
    wait_until(bridge.log)
    assert bridge.log()[:4].isdecimal()  # the year
