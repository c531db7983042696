"""The whole bridge except its socket, on simulated chips and a manual clock."""

import json
import math
import textwrap
from unittest.mock import patch

from is31fl_bridge import BusError, ManualClock
from is31fl_bridge._config import load_config
from is31fl_bridge._hardware import pool
from is31fl_bridge._service.bridge import Bridge
from is31fl_bridge._sim.dialects import DIALECTS, apply_dialect

BASE = "is31fl/hall"
WALL_AT_ZERO = 1_800_000_000.0  # what the wall clock reads when the monotonic one reads 0

PANEL = """
gamma: 1
chips:
  panel:
    model: 3733
    bus: sim:instant
    leds:
      a: SW1/CS1
      b: SW1/CS2
      c: SW1/CS3
      d: SW1/CS4
      rgb: {red: SW5/CS1, green: SW4/CS1, blue: SW6/CS1}
zones:
  ab: [a, b]
"""

FIVE_CHIPS = """
gamma: 1
chips:
  panel:
    model: IS31FL3733
    bus: sim:instant
    leds:
      door: SW1/CS1
      mail: SW12/CS16
      status: {red: SW5/CS1, green: SW4/CS1, blue: SW6/CS1}
  keys:
    model: IS31FL3723
    bus: sim:instant
    address: 0x51
    pwm_frequency: 26.7 kHz
    leds:
      duo: {red: SW2/CS2, blue: SW2/CS3}
      key: SW7/CS9
  grid:
    model: IS31FL3736A
    bus: sim:instant
    address: 0x5F
    leds:
      dot: SW12/CS8
      quad: {red: SW1/CS1, green: SW1/CS2, blue: SW1/CS3, white: SW1/CS4}
  eyes:
    model: IS31FL3196A
    bus: sim:instant
    leds:
      left: {red: OUT1, green: OUT2, blue: OUT3}
      lid: OUT4
      brow: OUT5
  bar:
    model: IS31FL3235A
    bus: sim:instant
    leds:
      first: OUT1
      last: {red: OUT26, green: OUT27, blue: OUT28}
zones:
  front: [door, status, first, lid]
  back: [front, duo, quad, left]
"""


def one_chip(model, *settings, bus="sim:instant"):
    """Return a config with one chip, named `chip`. Each setting is a line of YAML."""
    lines = "".join(f"    {line}\n" for line in settings)
    return f"gamma: 1\nchips:\n  chip:\n    model: {model}\n    bus: {bus}\n{lines}"


def one_board(name, *settings):
    """Return a config with one board, named `chip`. Each setting is a line of YAML."""
    return one_chip("x", f"board: {name}", *settings).replace("    model: x\n", "")


def with_dialect(dialect):
    """Return a `prepare` function that gives the first chip a dialect. None changes nothing."""
    return lambda rig: dialect and apply_dialect(rig.chip(), DIALECTS[dialect])


def fail(_rig):
    """Raise `BusError`. Called from `on_message`, it makes that I2C message fail."""
    raise BusError("no answer")


def cut_power(rig):
    """Power-cycle the first chip and fail the I2C message in progress, for use in `on_message`.

    A real power cut lasts longer than the message that it interrupts.
    """
    rig.chip().power_cycle()
    fail(rig)


def write_config(folder, body, port=1883, mqtt=""):
    """Write a config file for the bridge `hall` with `body` at its end, and return its path."""
    path = folder / "is31fl.yaml"
    path.write_text(
        f"id: hall\nstate_dir: state\nmqtt: {{host: 127.0.0.1, port: {port}, {mqtt}}}\n"
        f"{textwrap.dedent(body)}"
    )
    return path


class Rig:
    """A bridge that a test steps by hand.

    `wire` records every I2C message, and `published` every MQTT message. Methods take topics
    relative to `BASE`.
    """

    def __init__(self, folder, body=PANEL, prepare=None):
        """Start a bridge. `prepare` is called with the rig before the first I2C message."""
        self.folder = folder
        self.clock = ManualClock(1000.0)
        self.buses = {}
        self.wire = []
        self.on_message = None
        self.published = []
        self.retained = {}
        self.start(body, prepare)

    @property
    def now(self):
        return self.clock.monotonic()

    def start(self, body=None, prepare=None):
        """Start a bridge on the same chips. Any earlier bridge is dropped, as if it was killed."""
        self.body = body or self.body
        self._catalogue = {}
        with self._lasting_buses():
            self.bridge = Bridge(
                self._config(),
                lambda: None,
                self.clock,
                load_again=self._config,
                threads=False,
                wall_clock=lambda: WALL_AT_ZERO + self.now,
            )
        for bus in self.buses.values():
            for chip in getattr(bus, "chips", {}).values():
                chip.refuses_random_frames = True  # Only vendors' libraries may show them.
        if prepare:
            prepare(self)
        self.run()

    def stop(self):
        self.bridge.stop()

    def reload(self, body):
        self.body = body
        with self._lasting_buses():
            self.bridge.reconfigure(self._config())
        self.run()

    def chip(self, name=None):
        return self.bridge.buses.simulated(name or next(iter(self.bridge.buses.workers)))

    def run(self, seconds=0.0, each_step=None):
        """Let time pass, waking the bridge only when it asked to be woken."""
        end = self.now + seconds
        for _ in range(1_000_000):
            if config := self.bridge.reloader.take(self.now):
                with self._lasting_buses():
                    self.bridge.reconfigure(config)
            self.bridge.step()
            due = min(thread.step() for thread in self.bridge.buses.threads.values())
            plans = dict(self.bridge.compositor.plans)
            self.bridge.saver.wait()
            due = min(due, self.bridge.step(), self.bridge.reloader.deadline)
            self.bridge.saver.wait()
            self._collect()
            if each_step:
                each_step()
            if any(plan is not plans[chip] for chip, plan in self.bridge.compositor.plans.items()):
                continue
            if self.now >= end and (due > self.now or self.now > end + 1):
                return
            self.clock.sleep(max(0, min(due, end) - self.now))
            if self.now < min(due, end):
                self.clock.sleep(math.ulp(self.now))
        raise AssertionError("the bridge never becomes idle")

    def deliver(self, topic, payload):
        """Pass an MQTT message to the bridge, without running it."""
        if not isinstance(payload, bytes):
            payload = (payload if isinstance(payload, str) else json.dumps(payload)).encode()
        self.bridge.router.receive(f"{BASE}/{topic}", payload)

    def send(self, topic, payload):
        """Deliver an MQTT message and run the bridge. Return the error that it causes, or None."""
        before = len(self.published)
        self.deliver(topic, payload)
        self.run()
        errors = [value for name, value in self.published[before:] if name == f"{BASE}/error"]
        return errors[0]["error"] if errors else None

    def set(self, light, command=None, **fields):
        """Send a command to a light, and assert that it is accepted."""
        assert self.send(f"light/{light}/set", fields if command is None else command) is None

    def alert(self, name, command=None, **fields):
        """Send a command to an alert, and assert that it is accepted."""
        assert self.send(f"alert/{name}/set", fields if command is None else command) is None

    def try_request(self, op, **fields):
        """Send a request, and return the whole response, whether or not it succeeded."""
        before = len(self.heard(f"response/{op}"))
        self.send(f"request/{op}", {"id": "x", **fields})
        for _ in range(100):
            if len(self.heard(f"response/{op}")) > before:
                return self.heard(f"response/{op}")[before]
            self.run(0.1)
        raise AssertionError(f"no answer to {op}")

    def request(self, op, **fields):
        """Send a request, assert that it succeeds, and return the response's data."""
        response = self.try_request(op, **fields)
        assert response["ok"], response
        return response["data"]

    def get(self, topic):
        """Return the retained payload of a topic, or None."""
        return self.retained.get(f"{BASE}/{topic}")

    def state(self, light):
        return self.get(f"light/{light}/state")

    def problems(self):
        """Return the codes of the problems in the bridge's health."""
        return [problem["code"] for problem in self.get("health")["problems"]]

    def heard(self, topic):
        """Return every payload published on a topic, oldest first."""
        return [value for name, value in self.published if name == f"{BASE}/{topic}"]

    def events(self, event_type):
        return [event for event in self.heard("event") if event["event_type"] == event_type]

    def shows(self, light):
        """The light of each output, from 0 to 255; one number for a single-colour LED."""
        led = self.bridge.compositor.layout.lights[light]
        lit = self.chip(led.chip).light()
        levels = tuple(round(255 * lit.get(output, 0)) for output in led.outputs)
        return levels if len(levels) > 1 else levels[0]

    def trace(self, light, seconds, step=0.02):
        """Run for `seconds`, and return what an LED shows at each step."""
        samples = []
        for _ in range(round(seconds / step)):
            samples.append(self.shows(light))
            self.run(step)
        return samples

    def watch(self, sample):
        """Return a list that gains `sample()` before every I2C message from now on.

        It captures every intermediate state of the LEDs.
        """
        samples = []
        self.on_message = lambda _: samples.append(sample())
        return samples

    def _config(self):
        return load_config(write_config(self.folder, self.body))

    def _lasting_buses(self):
        """Return a patch that reuses each bus, so that its chips survive restarts and reloads."""
        real = pool.open_bus

        def open_bus(name, clock):
            if name not in self.buses:
                self.buses[name] = real(name, clock)
                self.buses[name].on_message = self._record
            return self.buses[name]

        return patch.object(pool, "open_bus", open_bus)

    def _record(self, message):
        self.wire.append(message)
        if self.on_message:
            self.on_message(message)

    def _collect(self):
        outbox, known = self.bridge.outbox, self._catalogue
        self._catalogue = outbox.catalogue
        changed = [(t, p, True) for t, p in outbox.catalogue.items() if known.get(t) != p]
        for topic, payload, retain in changed + outbox.take():
            value = json.loads(payload) if payload.startswith("{") else payload
            self.published.append((topic, value))
            if retain:
                self.retained[topic] = value
