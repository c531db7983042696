"""The real process against real Mosquitto, on good days and bad."""

import json

import pytest

from tests.support.broker import Broker, free_port, wait_until
from tests.support.live import Observer
from tests.support.rig import FIVE_CHIPS, PANEL, one_chip
from tests.support.tcp_proxy import TcpProxy

DEVICE = "homeassistant/device/hall-panel/config"


def levels(client, chip):
    return {name: round(255 * level) for name, level in client.simulated(chip)["light"].items()}


def retained(broker):
    with Observer(broker.port) as late:
        late.send("marker", "end")
        late.wait("marker", "end")
        return {topic: value for topic, value in late.latest.items() if "marker" not in topic}


def test_commands_reach_each_of_the_five_chips(launch, broker, client):
    launch(broker.port, FIVE_CHIPS.replace("sim:instant", "sim"))
    client.wait("status", "online")
    client.send("light/status/set", {"state": "ON", "color": {"r": 255, "g": 136, "b": 0}})
    client.send("light/key/set", "ON", qos=1)
    client.send("light/dot/set", "77")
    client.send("light/left/set", {"color": "#102030"})
    client.send("light/last/set", {"color": "blue", "brightness": "9"})
    client.wait("light/last/state", {"brightness": 9})
    assert levels(client, "panel") == {"SW5/CS1": 255, "SW4/CS1": 136}
    assert levels(client, "keys") == {"SW7/CS9": 255}
    assert levels(client, "grid") == {"SW12/CS8": 77}
    assert levels(client, "eyes") == {"OUT1": 16, "OUT2": 32, "OUT3": 48}
    assert levels(client, "bar") == {"OUT28": 9}


def test_online_comes_after_everything_else(bridge, client):
    topics = [topic for topic, _ in client.messages]
    before = topics[: topics.index("is31fl/hall/status")]
    assert {DEVICE, "is31fl/hall/info", "is31fl/hall/light/ab/state"} <= set(before)


def test_a_retained_command_is_not_obeyed(launch, broker, client):
    client.send("light/a/set", "ON", retain=True, qos=1).wait_for_publish()
    bridge = launch(broker.port)
    client.wait("status", "online")
    assert levels(client, "panel") == {}
    assert bridge.log().count("-r -n -t is31fl/hall/light/a/set") == 1
    client.send("light/a/set", "ON", retain=True)
    assert levels(client, "panel") == {"SW1/CS1": 255}


def test_the_broker_restarts_with_nothing_kept(bridge, broker, client):
    client.request("set", lights={"a": 50})
    client.wait("light/ab/state", {"state": "ON"})
    before = retained(broker)
    broker.stop()
    broker.start()
    with Observer(broker.port) as again:
        again.wait("status", "online")
        assert retained(broker).keys() == before.keys()
        assert again.get("light/a/state") == before["is31fl/hall/light/a/state"]
        assert again.request("set", lights={"a": 60})["lights"]["a"]["brightness"] == 60


def test_the_leds_do_not_wait_for_the_broker(launch, cleanup, tmp_path):
    port = free_port()
    spy = (
        "from is31fl_bridge._sim.matrix import SimulatedMatrix as M; write = M.write\n"
        "M.write = lambda chip, *a: (write(chip, *a), print(chip.light(), flush=True))\n"
        "from is31fl_bridge._cli import main; main()"
    )
    bridge = launch(port, f"on_start: on{PANEL}", launcher=("-c", spy))
    bridge.wait_for_log("'SW1/CS1': 1.0")
    bridge.wait_for_log("cannot reach the broker")
    cleanup.enter_context(Broker(tmp_path, port=port))
    cleanup.enter_context(Observer(port)).wait("status", "online")
    assert bridge.log().count("cannot reach the broker") == 1


def test_a_link_that_dies_silently_is_replaced(launch, cleanup, broker, client):
    proxy = cleanup.enter_context(TcpProxy(broker.port))
    launch(proxy.port, mqtt="keepalive: 2")
    client.wait("status", "online")
    client.request("alert", name="brief", duration=1)
    proxy.mute()
    client.wait("alerts", {})
    client.wait("status", "online")
    assert proxy.connections == 2
    assert client.heard("status") == ["online", "offline", "online"]


def test_changes_while_the_broker_is_away_do_not_pile_up(rig):
    for number in range(5000):
        rig.deliver("light/a/set", str(1 + number % 250))
        rig.bridge.step()
    ((topic, payload, _),) = rig.bridge.outbox.take()
    assert (topic, json.loads(payload)["brightness"]) == ("is31fl/hall/light/a/state", 250)


def test_home_assistants_birth_brings_one_republish(bridge, client):
    for payload in (b"\xff\xfe", "{", "offline", "online"):
        client.client.publish("homeassistant/status", payload)
    wait_until(lambda: len(client.heard("status")) == 2)
    client.request("plan")
    assert [topic for topic, _ in client.messages].count(DEVICE) == 2
    assert len(client.heard("light/a/state")) == 2


def test_two_bridges_with_one_id(bridge, launch, broker, tmp_path):
    twin = launch(broker.port, folder=tmp_path / "twin")
    wait_until(lambda: "another bridge with the id hall" in bridge.log() + twin.log())


@pytest.mark.parametrize("qos", [0, 1])
def test_a_flood_ends_on_its_last_command(launch, broker, cleanup, qos):
    client = cleanup.enter_context(Observer(broker.port, topic="is31fl/hall/response/+"))
    watcher = cleanup.enter_context(Observer(broker.port, topic="is31fl/hall/status"))
    launch(broker.port, one_chip(3733, "current_limit: 900", bus="sim:100k"))
    watcher.wait("status", "online")
    for number in range(10_000):
        client.send("light/chip/set", str(100 + number % 100), qos=qos)
    client.send("light/chip/set", "77", qos=qos).wait_for_publish()
    assert set(levels(client, "chip").values()) == {77}
    # Far fewer frames than commands: the newest wins, and nothing queues for the bus.
    assert client.simulated("chip")["bytes"] < 194 * 2000


def test_what_has_left_the_config_leaves_the_broker(launch, broker, client, tmp_path):
    other = {"homeassistant/device/hall_2-bar/config", "is31fl/hall_2/light/mail/state"}
    for topic in other:
        client.client.publish(topic, "kept", retain=True)
    first = launch(broker.port, FIVE_CHIPS)
    client.wait("chip/bar/status", "online")
    first.stop()
    client.wait("status", "offline")

    launch(broker.port, FIVE_CHIPS.split("  bar:")[0].replace("mail:", "post:"))
    client.wait("status", "online")
    left = retained(broker)
    assert {topic for topic in left if "bar" in topic or "mail" in topic} == other
    assert "hall-mail" not in left[DEVICE]["components"]
    removal = [v["components"].get("hall-mail") for t, v in client.messages if t == DEVICE][-2]
    assert removal == {"platform": "light"}


def test_display_names_are_in_no_topic_or_unique_id(make_rig):
    def ids(rig):
        return {
            t: list(v["components"]) if "/config" in t else None for t, v in rig.retained.items()
        }

    named = PANEL.replace("a: SW1/CS1", "a: {name: '{{ 1 }} #/+', output: SW1/CS1}")
    assert ids(make_rig(f"name: Other{named}")) == ids(make_rig())
