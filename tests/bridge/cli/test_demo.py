import re
import shlex
import socket
import subprocess
import sys

import pytest

from is31fl_bridge._config import MqttConfig
from is31fl_bridge._demo.broker import embedded_broker
from is31fl_bridge._mqtt.transport.login import Login, log_in
from is31fl_bridge._mqtt.transport.sockets import BrokerError
from tests.support.broker import free_port
from tests.support.live import Observer
from tests.support.terminal import Terminal


@pytest.mark.slow
def test_with_no_terminal_it_prints_the_tour_takes_commands_and_ends():
    port = free_port()
    command = [sys.executable, "-m", "is31fl_bridge", "demo", "--port", str(port)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as demo:
        assert f"127.0.0.1:{port}" in demo.stdout.readline()
        assert "alert bell" in subprocess.check_output(
            shlex.split(demo.stdout.readline()), text=True
        )
        with Observer(port, "is31fl/demo") as client:
            client.wait("status", "online")
            client.send("light/eyes/set", "OFF")
            client.wait("light/eyes/state", {"state": "OFF"})
            assert client.simulated("eyes")["light"] == {}
        tour = demo.stdout.read()
    assert demo.returncode == 0
    assert tour.isascii()
    for scene in (
        "keys breathes in hardware",
        "breathes in software",
        "A bar",
        "An icon",
        "A text",
        "outranks",
        "keys_r2_c7",
    ):
        assert scene in tour
    in_hardware, in_software = map(int, re.findall(r"(\d+) bytes a second", tour))
    assert in_hardware < in_software
    assert tour.endswith("The tour is over.\n")


def test_on_a_terminal_it_draws_its_chips():
    with Terminal("demo", "--port", free_port()) as terminal:
        for title in ("panel 3733", "keys 3723", "sign 3736A", "bar 3235A", "eyes 3196A", "●"):
            terminal.expect(title)
        terminal.process.terminate()
        assert terminal.wait() == 0
    assert "Traceback" not in terminal.output


@pytest.mark.parametrize("status_topic", [None, "a/status" * 30])
def test_its_broker_rejects_mqtt_5_explicitly_so_that_no_client_waits(status_topic):
    port = free_port()
    login = Login("client", 1000, status_topic)
    with embedded_broker(port):
        with pytest.raises(BrokerError, match="Unsupported protocol version"):
            log_in(MqttConfig(host="127.0.0.1", port=port, version="5"), login)
        client = log_in(MqttConfig(host="127.0.0.1", port=port), login)
        assert client.is_connected()
        client.disconnect()


def test_a_port_in_use():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [
            sys.executable,
            "-m",
            "is31fl_bridge",
            "demo",
            "--port",
            str(taken.getsockname()[1]),
        ]
        outcome = subprocess.run(command, capture_output=True, text=True, check=False)
    assert outcome.returncode == 2
    assert "choose another with --port" in outcome.stderr


def test_it_draws_a_ring_as_a_circle():
    with Terminal(
        "demo", "--board", "pimoroni_rgb_encoder_wheel", "--port", free_port()
    ) as terminal:
        terminal.expect("A simulated IS31FL3731")
        terminal.process.terminate()
        assert terminal.wait() == 0
    plain = re.sub(r"\x1b\[[0-9;?]*\w", "", terminal.output)
    rows = re.findall(r"│(.*)│", plain)[:9]
    assert [len(re.findall("[·●]", row)) for row in rows] == [3, 4, 2, 2, 2, 2, 2, 4, 3]


def test_an_unknown_board(cli):
    code, _, err = cli("demo", "--board", "shim")
    assert (code, "did you mean pimoroni_led_shim?" in err) == (2, True)
