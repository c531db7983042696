"""The commands that talk to a running bridge."""

import json
import os
import subprocess
import sys

import pytest

from is31fl_bridge import __version__
from tests.support.broker import free_port
from tests.support.rig import FIVE_CHIPS, write_config
from tests.support.terminal import Terminal


@pytest.fixture
def bridge(launch, broker, client):
    process = launch(broker.port, FIVE_CHIPS)
    client.wait("status", "online")
    client.request("registers")
    return process


@pytest.mark.parametrize(
    ("arguments", "printed", "lit"),
    [
        ("door", "door: on at 255\n", {"SW1/CS1": 255}),
        ("door,mail 51", "door: on at 51\nmail: on at 51\n", {"SW1/CS1": 51, "SW12/CS16": 51}),
        ("door toggle -b 5", "door: on at 5\n", {"SW1/CS1": 5}),
        ("status --color 255,0,9", "status: on at 255, #ff0009\n", {"SW5/CS1": 255, "SW6/CS1": 9}),
        ('status {"color":"lime"}', "status: on at 255, #00ff00\n", {"SW4/CS1": 255}),
        ("door 20%", "door: on at 51\n", {"SW1/CS1": 51}),
        ("status red -b 20%", "status: on at 51, #ff0000\n", {"SW5/CS1": 51}),
        ("status --color hsv(240,100,20)", "status: on at 51, #0000ff\n", {"SW6/CS1": 51}),
        ("door off", "door: off\n", {}),
    ],
)
def test_set(bridge, client, cli, arguments, printed, lit):
    assert cli("set", *arguments.split()) == (0, printed, "")
    assert {name: round(255 * n) for name, n in client.simulated("panel")["light"].items()} == lit


def test_an_alert_from_start_to_end(bridge, client, cli):
    raised = cli("alert", "Door bell", "door", "first", "-d", "1min", "--priority", 70)
    look = "on at 255, #ffffff, pulse in software"
    assert raised.out.splitlines() == [
        f"alert door_bell over door, first: {look}, priority 70, for 60 s",
        "  bar breathes in software: this chip has no breathing engine",
    ]
    assert "alert door_bell over door, first" in cli("status").out
    assert cli("dismiss", "dor_bell") == (0, "", "nothing to dismiss; did you mean door_bell?\n")
    assert json.loads(cli("dismiss", "-l", "first", "--json").out) == {"dismissed": ["door_bell"]}
    assert client.simulated("panel")["breathing"] == ["SW1/CS1"]
    assert cli("dismiss", "door_bell").out == "dismissed door_bell\n"
    assert client.simulated("panel")["breathing"] == []


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("set dor", 2, "did you mean door?"),
        ("set door onn", 2, "must be on, off or toggle"),
        ("set door -e {", 2, "not valid JSON"),
        ("alert x --color blu", 2, "did you mean blue?"),
        ("test panle", 2, "did you mean panel?"),
        ("dismiss", 2, "--all"),
        ("status --bridge hal", 3, "did you mean hall?"),
        ("status --bridge other/hall", 3, "no bridge is at other/hall"),
        ("status -c missing.yaml", 2, "missing.yaml:1: cannot read"),
        ("status --broker mqtt://me:hunter2@127.0.0.1", 2, "IS31FL_MQTT_PASSWORD"),
        ("status --broker 127.0.0.1:hunter2", 2, "must be HOST"),
    ],
)
def test_mistakes(bridge, cli, arguments, code, message):
    outcome = cli(*arguments.split())
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err
    assert "hunter2" not in outcome.err


def test_faults_set_the_exit_code(bridge, client, cli):
    assert cli("test").code == cli("status").code == 0
    assert cli("test", "bar").out == "bar: this chip cannot test its LEDs\n"
    client.request("simulate", chip="panel", open=["SW1/CS1"])
    assert cli("test", "panel") == (1, "panel: open: door (SW1/CS1)\n", "")
    status = cli("status", "--json")
    assert status.code == 1
    assert json.loads(status.out)["chips"]["panel"]["health"]["open_names"] == ["door"]
    client.request("simulate", chip="panel", answering=False)
    assert cli("test", "panel").code == 3


def test_a_bridge_or_broker_that_is_offline(bridge, client, cli):
    bridge.stop()
    client.wait("status", "offline")
    assert cli("set", "door") == (3, "", "error: the bridge hall is offline: see its log\n")
    assert cli("status") == (3, f"hall: offline, version {__version__}\n", "")
    away = cli("status", "--broker", f"127.0.0.1:{free_port()}")
    assert (away.code, away.err[:30]) == (3, "error: cannot reach the broker")


def test_with_no_file_the_only_bridge_is_found(bridge, broker, client, cli):
    address = ("--broker", f"127.0.0.1:{broker.port}")
    assert cli("set", "door", *address).code == 0
    client.client.publish("is31fl/shed/status", "online", 1, retain=True).wait_for_publish()
    assert "--bridge: hall, shed" in cli("set", "door", *address).err
    assert cli("set", "door", *address, "--bridge", "hall").code == 0


def test_watch_in_a_pipe_prints_each_change(bridge, client, tmp_path):
    command = [sys.executable, "-m", "is31fl_bridge", "watch"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as watch:
        assert watch.stdout.readline().endswith(": off\n")
        client.request("alert", name="bell", lights="door")
        assert {watch.stdout.readline(), watch.stdout.readline()} == {
            "alert_started alert=bell\n",
            "door: on at 255, pulse in hardware (alert bell)\n",
        }
        bridge.stop()
        assert watch.stdout.readline() == "the bridge is offline\n"
        watch.terminate()
    assert watch.returncode == 0


def test_watch_as_json(bridge, cli, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    (line,) = cli("watch", "--json", "--seconds", 0).out.splitlines()
    assert json.loads(line)["leds"]["door"]["state"] == "OFF"


@pytest.mark.parametrize(("variables", "lit"), [({}, "38;2;255;48;48m●"), ({"NO_COLOR": "1"}, "█")])
def test_watch_draws_lights_and_faults(bridge, client, tmp_path, variables, lit):
    client.request("set", lights={"status": {"color": "red"}})
    client.request("simulate", chip="grid", short=["SW12/CS8"])
    client.request("self_test")
    with Terminal("watch", "--seconds", 0.3, cwd=tmp_path, **variables) as terminal:
        assert terminal.wait() == 0
    assert lit in terminal.output
    assert "grid: short: dot (SW12/CS8)" in terminal.output
    assert ("38;2;" in terminal.output) == (not variables)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("set do", "door dot"),
        ("alert x -e b", "breathe beacon blink"),
        ("test e", "eyes"),
        ("di", "dismiss"),
    ],
)
def test_completion(tmp_path, typed, offered):
    write_config(tmp_path, FIVE_CHIPS)
    variables = {
        "_IS31FL_BRIDGE_COMPLETE": "complete_bash",
        "COMP_WORDS": f"is31fl-bridge {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    command = [sys.executable, "-m", "is31fl_bridge"]
    output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | variables, text=True)
    assert output.split() == offered.split()


def test_alert_takes_pictures_and_prints_text_as_text(launch, broker, client, cli):
    launch(broker.port, "chips: {wall: {board: adafruit_rgb_matrix_13x9, bus: sim}}")
    client.wait("status", "online")
    code, out, _ = cli("alert", "a", "--text", '["\x1b[2J"]', "--repeat", "2", "--urgent")
    assert (code, "\x1b" in out, "urgent, 2 times" in out) == (0, False, True)
    assert client.wait("alerts", bool)["a"]["text"] == '["\x1b[2J"]'
    drawn = cli("alert", "b", "--pixels", "1=", "--pixels", ".1", "--palette", "==red", "--json")
    answer = json.loads(drawn.out)
    assert (answer["pixels"], list(answer["palette"])) == (["1=", ".1"], ["="])
    assert "did you mean bell" in cli("alert", "c", "--icon", "bel").err
    assert cli("alert", "c", "--pixels", "a", "--palette", "red").code == 2
