"""The manual's table of accepted forms, and its lines for other senders, run as written."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from tests.support.broker import Aedes, find_program
from tests.support.live import Observer
from tests.support.rig import FIVE_CHIPS

PAGE = (Path(__file__).parents[3] / "docs/mqtt.md").read_text()
TABLE = PAGE.partition("## Accepted forms")[2].partition("\n\n- ")[0]
FORMS = [
    (what, payload)
    for what, examples in re.findall(r"(?m)^\| (.*?) \| (`.*) \|$", TABLE)
    for payload in re.findall(r"`(.*?)`", examples)
]


def line(language):
    (found,) = re.findall(rf"```{language}\n(.*)\n```", PAGE)
    return found


@pytest.mark.parametrize(("what", "payload"), FORMS)
def test_the_table(rig, what, payload):
    rig.set("rgb", brightness=200)
    rig.set("rgb", payload)
    assert (rig.state("rgb")["state"] == "OFF") == (what in ("off", "toggle"))
    refused = what in ("for lights only", "a step of brightness") or payload in ("128", "127.6")
    assert bool(rig.send("alert/x/set", payload)) == refused
    assert bool(rig.get("alerts").get("x")) == (what != "off" and not refused)


def test_node_red(launch, cleanup, tmp_path):
    broker = cleanup.enter_context(Aedes(tmp_path))
    client = cleanup.enter_context(Observer(broker.port))
    launch(broker.port, FIVE_CHIPS)
    script = f"console.log(JSON.stringify((function (msg) {{ {line('js')} }})({{}})))"
    message = json.loads(subprocess.check_output([find_program("node"), "--eval", script]))
    client.wait("status", "online")
    client.client.publish(message["topic"], json.dumps(message["payload"]))
    assert client.wait("alerts", bool)["doorbell"]["duration"] == 30


def test_a_shell_on_windows(launch, broker, client):
    program, *arguments = shlex.split(line("bat"))
    # Python knows how a program on Windows is handed its arguments.
    assert subprocess.list2cmdline([program, *arguments]) == line("bat")
    launch(broker.port, FIVE_CHIPS)
    client.wait("status", "online")
    where = ("-h", "127.0.0.1", "-p", str(broker.port))
    subprocess.run([find_program(program), *where, *arguments], check=True)
    assert client.wait("light/status/state", {"state": "ON"})["brightness"] == 128
