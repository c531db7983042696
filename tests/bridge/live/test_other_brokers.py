"""Brokers that are not a default Mosquitto."""

import json
import re
import signal
import socket
from pathlib import Path

import pytest

from tests.support.broker import Aedes, Broker, wait_until
from tests.support.fake_broker import FakeBroker
from tests.support.live import Observer
from tests.support.rig import PANEL, one_chip

DEVICE = "homeassistant/device/hall-panel/config"
MATRIX = one_chip(3733)
VERSIONS = pytest.mark.parametrize("version", ["auto", "3.1.1"])


@pytest.fixture
def mosquitto(tmp_path, cleanup):
    def start(settings):
        broker = cleanup.enter_context(Broker(tmp_path, f"allow_anonymous true\n{settings}"))
        return broker, cleanup.enter_context(Observer(broker.port))

    return start


@pytest.fixture
def odd(cleanup):
    def start(**quirks):
        broker = cleanup.enter_context(FakeBroker())
        client = cleanup.enter_context(Observer(broker.port))
        vars(broker.quirks).update(quirks)
        return broker, client

    return start


def codes(health):
    return [problem["code"] for problem in health["problems"]]


def wait_for_problems(client, *wanted):
    health = client.wait("health", lambda found: codes(found) == list(wanted), timeout=40)
    return " ".join(problem["message"] for problem in health["problems"])


def discovered(client):
    """Return the device of each unique id in the discovery payloads."""
    return {
        key: payload["device"]["identifiers"]
        for topic, payload in list(client.latest.items())
        if topic.endswith("/config") and payload
        for key in payload.get("components", ())
    }


def obeys(client, light="a"):
    client.send(f"light/{light}/set/brightness", "77")
    return client.wait(f"light/{light}/state", {"brightness": 77})


@pytest.mark.parametrize(("version", "logged"), [("auto", "p5"), ("5", "p5"), ("3.1.1", "p2")])
def test_the_version_and_the_client_id(launch, broker, client, version, logged):
    launch(broker.port, mqtt=f"version: {version}, client_id: my.leds")
    client.wait("status", "online")
    assert f"as my.leds ({logged}," in broker.log()
    assert (obeys(client)["state"], client.get("health")) == ("ON", {"problems": []})


@pytest.mark.parametrize("kind", ["aedes", "late", "late and unmarked", "no echo"])
def test_retained_messages_whenever_they_come(kind, launch, cleanup, tmp_path, cli):
    quirks = {
        "delay": 0.4 * ("late" in kind),
        "replays": "unmarked" in kind,
        "echoes": "echo" not in kind,
    }
    broker = cleanup.enter_context(Aedes(tmp_path) if kind == "aedes" else FakeBroker(**quirks))
    client = cleanup.enter_context(Observer(broker.port))
    first = launch(broker.port)
    client.wait("status", "online")
    where = ("--broker", f"127.0.0.1:{broker.port}")
    assert cli("set", "rgb", "red", *where).out == "rgb: on at 255, #ff0000\n"
    code, out, _ = cli("status", *where)
    assert (code, "rgb" in out and "#ff0000" in out) == (0, True)

    first.stop()
    client.wait("status", "offline")
    launch(broker.port, PANEL.replace("      c: SW1/CS3\n", ""))
    client.wait("status", "online")
    client.wait("light/c/state", "")
    removal = [v["components"].get("hall-c") for t, v in client.messages if t == DEVICE]
    assert removal[-2:] == [{"platform": "light"}, None]
    assert client.get("health") == {"problems": []}


def test_a_version_that_the_broker_lacks_is_named(launch, cleanup, tmp_path):
    broker = cleanup.enter_context(Aedes(tmp_path))
    bridge = launch(broker.port, mqtt="version: 5")
    wait_until(lambda: "mqtt.version" in bridge.log() or "speak MQTT 5" in bridge.log())


@pytest.mark.parametrize("delay", [0, 0.7])
def test_an_old_command_that_looks_new_is_not_obeyed(launch, odd, delay):
    broker, client = odd(replays=True, delay=delay)
    client.send("light/b/set", "ON")
    bridge = launch(broker.port)
    client.wait("status", "online")
    client.send("light/a/set", "TOGGLE")
    client.wait("light/a/state", {"state": "ON"})
    bridge.stop()
    client.wait("status", "offline")
    bridge.start()
    client.wait("status", "online")
    assert list(client.simulated("panel")["light"]) == ["SW1/CS1"]


def test_a_broker_that_takes_only_plain_client_ids(launch, odd, cli):
    broker, client = odd(plain_ids=True)
    launch(broker.port, mqtt="base_topic: home/first floor/leds")
    client.base = "home/first floor/leds/hall"
    client.wait("status", "online")
    assert cli("set", "a").code == 0


def test_a_broker_that_hangs_up_while_it_starts_is_not_underrated(launch, odd):
    broker, client = odd(dropped_logins=3)
    launch(broker.port)
    client.wait("status", "online")
    assert (broker.wills[-1], client.get("health")) == (True, {"problems": []})


@pytest.mark.parametrize(
    ("quirks", "offered"),
    [
        ({"ignores_version_5": True}, {4}),
        ({"ignores_version_5": True, "login_delay": 1.3}, {4}),
        ({}, {4, 5}),
    ],
)
def test_a_reconnect_offers_no_version_that_went_unanswered(launch, cleanup, quirks, offered):
    broker = cleanup.enter_context(FakeBroker(**quirks))
    status = "is31fl/hall/status"
    bridge = launch(broker.port)
    wait_until(lambda: broker.retained.get(status) == b"online", timeout=30)
    for connections in (2, 3):
        broker.versions.clear()
        broker.disconnect_all()
        wait_until(lambda count=connections: bridge.log().count("online at") == count)
        assert set(broker.versions) == offered


@VERSIONS
@pytest.mark.parametrize("limit", ["max_packet_size", "message_size_limit"])
def test_discovery_is_split_to_fit(launch, mosquitto, make_rig, limit, version):
    broker, client = mosquitto(f"{limit} 65536")
    launch(broker.port, MATRIX, f"version: {version}")
    client.wait("status", "online")
    whole = make_rig(MATRIX)
    whole.latest = whole.retained
    assert discovered(client) == discovered(whole)
    assert len(discovered(client)) > 192
    assert set(client.get("info")["discovery_topics"]) == {
        t for t in client.latest if "/config" in t
    }
    client.messages.clear()
    assert obeys(client, "chip_sw1_cs1")
    assert (client.heard("status"), client.get("health")) == ([], {"problems": []})


def test_what_cannot_be_split_is_reported_until_the_limit_is_raised(launch, mosquitto, cli):
    broker, client = mosquitto("max_packet_size 8000")
    launch(broker.port, MATRIX)
    assert "is31fl/hall/info cannot be published" in wait_for_problems(client, "packet_too_large")
    client.wait("status", "online")
    assert len(discovered(client)) > 192
    client.send("request/snapshot", {})
    assert client.wait("response/snapshot", {"ok": False})["error"]["code"] == "limit_exceeded"
    code, _, err = cli("status")
    assert (code, "max_packet_size" in err) == (3, True)

    broker.stop()
    broker.change("max_packet_size 8000", "")
    broker.start()
    with Observer(broker.port) as again:
        again.wait("status", "online")
        assert (again.get("health"), len(again.get("info")["discovery_topics"])) == (
            {"problems": []},
            2,
        )


@VERSIONS
def test_a_broker_that_retains_nothing(launch, mosquitto, cli, version):
    broker, client = mosquitto("retain_available false")
    bridge = launch(broker.port, mqtt=f"version: {version}")
    assert "finds no state" in wait_for_problems(client, "retain_unavailable")
    client.wait("status", "online")
    assert obeys(client)
    code, out, _ = cli("status")
    assert (code, "on at 77" in out) == (1, True)
    bridge.stop(signal.SIGKILL)
    client.wait("status", "offline")


@VERSIONS
def test_a_broker_with_only_qos_0(launch, mosquitto, version):
    broker, client = mosquitto("max_qos 0")
    launch(broker.port, mqtt=f"version: {version}")
    client.wait("status", "online")
    assert (obeys(client)["state"], client.get("health")) == ("ON", {"problems": []})


@VERSIONS
def test_rules_that_refuse_discovery(launch, mosquitto, tmp_path, version):
    rules = tmp_path / "acl"
    rules.write_text("topic readwrite is31fl/#\n")
    broker, client = mosquitto(f"acl_file {rules}")
    launch(broker.port, mqtt=f"version: {version}")
    message = wait_for_problems(client, "publish_refused")
    assert ("discovery" in message, "homeassistant/#" in message) == (True, True)
    client.wait("status", "online")
    assert obeys(client)

    rules.write_text("topic readwrite #\n")
    broker.reload_config()
    wait_for_problems(client)
    wait_until(lambda: DEVICE in client.latest)
    assert "offline" not in client.heard("status")


def test_rules_that_refuse_the_states(launch, mosquitto, tmp_path):
    rules = tmp_path / "acl"
    rules.write_text("topic deny is31fl/hall/light/+/state\ntopic readwrite #\n")
    broker, client = mosquitto(f"acl_file {rules}")
    launch(broker.port)
    assert "refuses is31fl/hall/light/" in wait_for_problems(client, "publish_refused")


def test_a_broker_that_hangs_up_at_discovery(launch, odd):
    broker, client = odd(forbidden_prefix="homeassistant/")
    launch(broker.port)
    client.wait("status", "online")
    assert "hangs up" in wait_for_problems(client, "publish_refused")
    assert obeys(client)


@VERSIONS
def test_a_huge_retained_command(launch, broker, cleanup, version):
    client = cleanup.enter_context(Observer(broker.port, topic="is31fl/hall/+"))
    client.send("light/a/set", b"1" * 60_000_000, retain=True, qos=1).wait_for_publish()
    bridge = launch(broker.port, mqtt=f"version: {version}")
    client.wait("status", "online")
    client.send("light/b/set", b"1" * 60_000_000)
    client.send("alert/leak/set", "ON")
    client.wait("alerts", bool)
    status = Path(f"/proc/{bridge.process.pid}/status").read_text()
    assert max(map(int, re.findall(r"Vm(?:HWM|RSS):\s+(\d+)", status))) < 55 * 1024
    assert client.heard("status") == ["online"]


def test_the_birth_message_whatever_the_discovery_prefix(launch, broker, client):
    launch(broker.port, mqtt="discovery_prefix: ha")
    client.wait("status", "online")
    for count, topic in enumerate(("homeassistant/status", "ha/status"), 2):
        client.client.publish(topic, "online")
        wait_until(lambda: len(client.heard("info")) == count)  # noqa: B023


def test_a_retained_command_is_a_problem_until_it_is_cleared(launch, broker, client):
    client.send("request/identify", "{}", retain=True, qos=1).wait_for_publish()
    launch(broker.port)
    assert "-t is31fl/hall/request/identify" in wait_for_problems(client, "retained_command")
    client.wait("status", "online")
    client.send("request/identify", "", retain=True)
    wait_for_problems(client)
    assert client.get("alerts") == {}


def test_a_twin_with_a_client_id_of_its_own(bridge, launch, broker, client, tmp_path):
    twin = launch(broker.port, mqtt="client_id: twin", folder=tmp_path / "twin")
    wait_until(lambda: any("duplicate_id" in codes(each) for each in client.heard("health")))
    twin.stop()
    wait_until(lambda: client.heard("status")[-2:] == ["offline", "online"])
    wait_for_problems(client)


def test_a_client_id_that_two_bridges_share(launch, broker, client, tmp_path):
    launch(broker.port, mqtt="client_id: leds, base_topic: other", folder=tmp_path / "other")
    launch(broker.port, mqtt="client_id: leds")
    assert "mqtt.client_id" in wait_for_problems(client, "connection_unstable")


def test_a_will_that_comes_late_is_put_right(bridge, client):
    client.send("status", "offline", retain=True)
    wait_until(lambda: client.heard("status") == ["online", "offline", "online"])


def test_an_alert_outlives_a_kill_right_after_its_answer(bridge, client):
    for op, active in (("alert", ["leak"]), ("dismiss", [])):
        client.request(op, name="leak")
        bridge.stop(signal.SIGKILL)
        saved = json.loads((bridge.config.parent / "state/hall.json").read_text())
        assert list(saved["alerts"]) == active
        client.wait("status", "offline")
        bridge.start()
        client.wait("status", "online")
        assert list(client.get("alerts")) == active


def test_aedes_drops_no_state_that_an_answer_follows(launch, cleanup, tmp_path):
    broker = cleanup.enter_context(Aedes(tmp_path))
    client = cleanup.enter_context(Observer(broker.port))
    launch(broker.port)
    client.wait("status", "online")
    for brightness in range(1, 150):
        client.request("set", lights={"a": brightness})
        assert client.get("light/a/state")["brightness"] == brightness


def test_discovery_that_may_be_written_but_not_read(launch, mosquitto, tmp_path):
    rules = tmp_path / "acl"
    rules.write_text(
        "topic readwrite #\nuser leds\ntopic readwrite is31fl/#\ntopic write homeassistant/#\n"
    )
    broker, client = mosquitto(f"acl_file {rules}")
    launch(broker.port, mqtt="version: 3.1.1, username: leds")
    client.wait("status", "online")
    assert "hall-rgb" in discovered(client)


def test_rules_that_change_while_it_runs(launch, mosquitto, tmp_path):
    rules = tmp_path / "acl"
    rules.write_text("topic readwrite #\n")
    broker, client = mosquitto(f"acl_file {rules}")
    launch(broker.port)
    client.wait("status", "online")
    rules.write_text("topic deny is31fl/hall/alerts\ntopic readwrite #\n")
    broker.reload_config()
    wait_until(lambda: "Reloading" in broker.log())
    client.send("alert/leak/set", "ON")
    assert "is31fl/hall/alerts" in wait_for_problems(client, "publish_refused")


def test_discovery_that_somebody_clears_is_published_again(launch, broker, client):
    launch(broker.port, PANEL)
    client.wait("status", "online")
    with Observer(broker.port) as other:
        wait_until(lambda: discovered(other))
        other.client.publish(DEVICE, "", qos=1, retain=True).wait_for_publish()

    def is_back():
        with Observer(broker.port) as later:
            later.request("registers")
            return "hall-a" in discovered(later)

    wait_until(is_back)


def text_field(text):
    return len(text.encode()).to_bytes(2) + text.encode()


def with_length(data):
    return (
        bytes([len(data)] if len(data) < 128 else [len(data) % 128 | 128, len(data) // 128]) + data
    )


@pytest.mark.parametrize(
    "properties",
    [
        b"\x26" + text_field("key") + text_field("\ufeffvalue"),
        b"\x26" + text_field("key") + text_field("long" * 100),
        b"\x01\x02",
    ],
    ids=["byte order mark", "long", "unknown format"],
)
def test_a_command_is_obeyed_whatever_its_properties(launch, broker, client, properties):
    launch(broker.port, PANEL)
    client.wait("status", "online")
    login = text_field("MQTT") + b"\x05\x02\x00\x3c\x00" + text_field("raw")
    command = text_field("is31fl/hall/light/a/set") + with_length(properties) + b"77"
    with socket.create_connection(("127.0.0.1", broker.port)) as raw:
        raw.sendall(b"\x10" + with_length(login))
        raw.recv(100)
        raw.sendall(b"\x30" + with_length(command))
        client.wait("light/a/state", lambda state: state["brightness"] == 77)


def test_restarts_right_after_large_answers_teach_no_size_limit(launch, mosquitto):
    art = {"name": "art", "pixels": ["#" * 100] * 150}  # its answer is larger than discovery
    broker, client = mosquitto("")
    bridge = launch(broker.port, PANEL)
    client.wait("status", "online")
    client.request("alert", **art)
    for last in (False, True):
        broker.stop()
        if last:
            wait_until(lambda: "cannot reach the broker" in bridge.log().rpartition("online")[2])
        broker.start()
        with Observer(broker.port) as again:
            again.wait("status", "online")
            assert again.request("alert", **art)["pixels"] == art["pixels"]
