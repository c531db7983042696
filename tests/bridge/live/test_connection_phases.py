"""The connection's state machine, against real Mosquitto, on a clock that moves by hand."""

import select

import pytest

from is31fl_bridge import ManualClock
from is31fl_bridge._config import load_config
from is31fl_bridge._mqtt.transport.broker_health import BrokerHealth
from is31fl_bridge._mqtt.transport.connection import Connection, Phase
from is31fl_bridge._service.bridge import Bridge
from tests.support.broker import Broker, wait_until
from tests.support.live import Observer
from tests.support.rig import PANEL, write_config


class Loop:
    """The main loop's turns, in which only the network takes real time."""

    def __init__(self, folder, port):
        config = load_config(write_config(folder, PANEL, port))
        self.clock = ManualClock(1000.0)
        self.bridge = bridge = Bridge(config, lambda: None, self.clock, threads=False)
        health = BrokerHealth(config, bridge.outbox, bridge.problems, bridge.fit_to_broker)
        self.connection = Connection(
            config, bridge.outbox, health, bridge.router, post=bridge.post, clock=self.clock
        )

    def turn(self):
        """Run one turn, and return the seconds until the connection has more to do."""
        self.bridge.step()
        connection, now = self.connection, self.clock.monotonic()
        due = connection.step(now)
        socket = connection.socket()
        if socket and (connection.has_buffered() or select.select([socket], [], [], 0)[0]):
            connection.read()
        return due - now

    def until(self, condition, seconds_a_turn=0.0):
        def check():
            self.turn()
            self.clock.sleep(seconds_a_turn)
            return condition()

        wait_until(check)

    def until_phase(self, phase, seconds_a_turn=0.0):
        self.until(lambda: self.connection.phase is phase, seconds_a_turn)

    def go_online(self):
        self.until_phase(Phase.SUBSCRIBING)
        self.until_phase(Phase.ONLINE, 0.005)

    def fail_once(self):
        """Let the next try begin and fail, and return the wait that follows it."""
        self.clock.sleep(self.turn())
        self.turn()
        assert self.connection.phase is Phase.CONNECTING
        self.until_phase(Phase.WAITING)
        return self.turn()


@pytest.fixture
def stopped_broker(tmp_path, cleanup):
    broker = Broker(tmp_path)
    cleanup.callback(broker.stop)
    return broker


@pytest.fixture
def loop(tmp_path, stopped_broker):
    loop = Loop(tmp_path, stopped_broker.port)
    yield loop
    loop.connection.close()


def test_it_connects_reads_the_backlog_and_only_then_says_online(stopped_broker, loop):
    with Observer(stopped_broker.start().port) as client:
        assert loop.connection.phase is Phase.WAITING
        loop.turn()
        assert loop.connection.phase is Phase.CONNECTING
        # The end of the backlog is a matter of time, and the clock stands.
        loop.until(lambda: client.get("health"))
        for _ in range(20):
            loop.turn()
        assert (loop.connection.phase, client.get("status")) == (Phase.SUBSCRIBING, None)
        loop.until_phase(Phase.ONLINE, 0.005)
        loop.until(lambda: client.get("status") == "online")
        assert client.get("light/a/state")["state"] == "OFF"


def test_the_wait_doubles_up_to_four_seconds_and_a_good_session_resets_it(stopped_broker, loop):
    loop.turn()
    loop.until_phase(Phase.WAITING)
    assert [loop.turn(), *(loop.fail_once() for _ in range(5))] == [0.25, 0.5, 1, 2, 4, 4]
    stopped_broker.start()
    loop.clock.sleep(3.9)
    loop.turn()
    assert loop.connection.phase is Phase.WAITING
    loop.clock.sleep(0.2)
    loop.go_online()
    stopped_broker.stop()
    loop.until_phase(Phase.WAITING)
    assert loop.turn() == pytest.approx(0.25)


def test_an_event_from_an_outage_is_dropped_and_its_alert_is_not(stopped_broker, loop):
    stopped_broker.start()
    loop.go_online()
    stopped_broker.stop()
    loop.until_phase(Phase.WAITING)
    loop.bridge.router.receive("is31fl/hall/alert/leak/set", b"ON")
    loop.turn()
    with Observer(stopped_broker.start().port) as client:
        loop.clock.sleep(1)
        loop.go_online()
        loop.until(lambda: client.get("status") == "online")
        assert (list(client.get("alerts")), client.heard("event")) == (["leak"], [])


def test_closing_says_offline_and_is_final(stopped_broker, loop):
    with Observer(stopped_broker.start().port) as client:
        loop.go_online()
        loop.connection.close()
        client.wait("status", "offline")
        loop.clock.sleep(60)
        loop.turn()
        assert (loop.connection.phase, loop.connection.socket()) == (Phase.CLOSED, None)


def test_a_login_that_succeeds_after_closing_is_ended(stopped_broker, loop):
    stopped_broker.start()
    loop.turn()
    loop.connection.close()
    loop.until(lambda: "disconnected" in stopped_broker.log().partition("New client connected")[2])
    assert (loop.connection.phase, loop.connection.socket()) == (Phase.CLOSED, None)
