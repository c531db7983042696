"""Signals, systemd, and threads that hang or die."""

import signal
import socket

import pytest

from tests.support.broker import wait_until
from tests.support.rig import PANEL, write_config


def sabotage(code):
    """Return a launcher whose simulated bus runs `code` when the value 123 is written."""
    return "-c", (
        "import time; from is31fl_bridge._sim.bus import SimulatedBus as B; write = B.write\n"
        "def spoilt(bus, address, register, data):\n"
        f"    if data == bytes([123]): {code}\n"
        "    write(bus, address, register, data)\n"
        "B.write = spoilt; from is31fl_bridge._cli import main; main()"
    )


@pytest.mark.parametrize(
    ("how", "code"), [(signal.SIGTERM, 0), (signal.SIGINT, 0), (signal.SIGKILL, -9)]
)
def test_any_end_is_announced(bridge, client, how, code):
    assert bridge.stop(how) == code
    client.wait("status", "offline")


def test_a_stop_saves_at_once(bridge, client):
    client.request("set", lights={"a": 100})
    bridge.stop()
    client.wait("status", "offline")
    bridge.start()
    client.wait("status", "online")
    assert client.simulated("panel")["light"] == {"SW1/CS1": 100 / 255}


def test_sighup_reloads_and_a_bad_file_changes_nothing(bridge, broker, client, tmp_path):
    client.request("set", lights={"a": 100})
    write_config(tmp_path, PANEL.replace("SW1/CS2", "SW99/CS2"), broker.port)
    bridge.process.send_signal(signal.SIGHUP)
    bridge.wait_for_log("is31fl.yaml:12: LED b")
    assert client.wait("error", {"topic": "SIGHUP"})["error"]["code"] == "invalid_config"
    client.request("set", lights={"b": 5})

    write_config(tmp_path, PANEL.replace("ab:", "pair:"), broker.port)
    bridge.process.send_signal(signal.SIGHUP)
    client.wait("light/pair/state", {"state": "ON"})
    client.wait("light/ab/state", "")
    assert list(client.simulated("panel")["light"]) == ["SW1/CS1", "SW1/CS2"]
    assert "offline" not in client.heard("status")
    assert bridge.log().count("online at") == 1


def test_systemd_hears_ready_the_watchdog_and_stopping(launch, broker, tmp_path_factory):
    address = str(tmp_path_factory.mktemp("sd") / "n")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address)
        systemd.settimeout(20)
        bridge = launch(broker.port, env={"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "600000"})
        assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        bridge.stop()
        while (last := systemd.recv(99)) == b"WATCHDOG=1":
            pass
    assert last == b"STOPPING=1"


def test_a_thread_that_dies_takes_the_process_with_it(launch, broker, client):
    bridge = launch(broker.port, launcher=sabotage("1 / 0"))
    client.wait("chip/panel/status", "online")
    client.send("light/a/set", "123")
    assert bridge.process.wait(20) == 1
    assert "ZeroDivisionError" in bridge.log()
    client.wait("status", "offline")


def test_a_transfer_that_hangs_blocks_only_its_own_bus(launch, broker, client):
    body = PANEL.replace("zones:", "  bar: {model: 3235A, bus: sim_other}\nzones:")
    bridge = launch(broker.port, body, launcher=sabotage("time.sleep(3600)"))
    client.wait("chip/panel/status", "online")
    client.send("light/a/set", "123")
    client.wait("chip/panel/status", "offline")
    assert "hangs" in client.get("chip/panel/health")["error"]
    client.send("light/bar_out1/set", "ON")
    assert client.simulated("bar")["light"] == {"OUT1": 1}
    assert bridge.stop() == 0


def test_a_missing_bus_is_reported_and_the_bridge_stays_up(launch, broker, client, tmp_path):
    launch(broker.port, PANEL.replace("sim:instant", str(tmp_path / "i2c-9")))
    client.wait("chip/panel/status", "offline")
    assert "does not exist: turn I2C on" in client.get("chip/panel/health")["error"]
    assert client.request("set", lights={"a": "ON"})["lights"]["a"]["state"] == "ON"


def test_the_reload_command_and_the_problem_of_a_bad_file(bridge, broker, client, tmp_path, cli):
    where = ("--broker", f"127.0.0.1:{broker.port}")
    write_config(tmp_path, PANEL.replace("SW1/CS2", "SW99/CS2"), broker.port)
    code, _, err = cli("reload", *where)
    assert (code, "is31fl.yaml:12: LED b" in err) == (2, True)
    code, out, _ = cli("status", *where)
    assert (code, "problem: the config file is not reloaded" in out) == (1, True)

    write_config(tmp_path, PANEL.replace("ab:", "pair:"), broker.port)
    assert cli("reload", *where).code == 0
    client.wait("light/pair/state", {"state": "OFF"})
    assert (client.wait("health", {"problems": []}), cli("status", *where).code) == (
        {"problems": []},
        0,
    )
    assert cli("check", "--quiet") == (0, "", "")


def test_a_reload_that_moves_the_bridge_is_answered_first(bridge, client):
    bridge.config.write_text(bridge.config.read_text().replace("id: hall", "id: porch"))
    assert client.request("reload") == {}
    wait_until(lambda: client.latest.get("is31fl/porch/status") == "online")


@pytest.mark.parametrize("has_pysocks", [False, True])
def test_proxy_support_is_loaded_only_where_paho_uses_it(
    launch, broker, client, tmp_path, has_pysocks
):
    if has_pysocks:
        stand_in = "SOCKS4, SOCKS5, HTTP = 1, 2, 3\ndef get_default_proxy(): return None\n"
        (tmp_path / "socks.py").write_text(stand_in)
    code = (
        f"import sys; sys.path.append({str(tmp_path)!r}); from is31fl_bridge._cli import main\n"
        "main(); print('loaded:', 'http.client' in sys.modules)"
    )
    bridge = launch(broker.port, launcher=("-c", code))
    client.wait("status", "online")
    assert bridge.stop() == 0
    assert f"loaded: {has_pysocks}" in bridge.log()
