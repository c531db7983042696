"""scripts/soak: the real bridge and Mosquitto under seeded random commands and disruptions.

After each round, every chip must end up showing the published state, and every acknowledged alert
must still exist, unless its dismissal was acknowledged too.
"""

import argparse
import json
import random
import signal
import tempfile
import time
from collections import Counter
from pathlib import Path

from .broker import Broker, wait_until
from .live import BridgeProcess, Observer, resident_mib
from .rig import FIVE_CHIPS, write_config

COLORS = ("red", "cyan", "white", "orange", [3, 200, 90])
EFFECTS = ("off", "off", "pulse", "breathe", "blink", "color_cycle", {"rise": 0.21, "cycles": 2})
# The relative frequency of each disruption.
DISRUPTIONS = {
    "none": 10,
    "bus fault": 3,
    "power cut": 3,
    "broker restart": 1,
    "bad reload": 1,
    "stop": 1,
    "kill": 1,
    "kill at an answer": 2,
}
RESTARTS = {"stop": signal.SIGTERM, "kill": signal.SIGKILL, "kill at an answer": signal.SIGKILL}
BAD_EDITS = (("SW1/CS1", "SW99/CS1"), ("chips:", "chips"), ("  back:", "  bakc:"))
COMMANDS_PER_ROUND = 200
GROWTH_LIMIT_MIB = 2
WRITE_ONLY_REWRITE = 10.5
RECOVERY_TIMEOUT = 40  # A 3196A with different breaths can take 25 s to be restarted.


class Soak:
    """A broker, a bridge process and a client, with the figures of the rounds so far."""

    def __init__(self, folder, seed):
        self.counts = Counter()
        self.slowest = Counter()
        self.memory = []
        self._random = random.Random(seed)
        self._acknowledged = set()
        self._state_file = folder / "state/hall.json"
        self._broker = Broker(folder)
        config = write_config(folder, FIVE_CHIPS.replace("sim:instant", "sim"), self._broker.port)
        self._bridge = BridgeProcess(config)

    def __enter__(self):
        self._broker.start()
        self._bridge.start()
        self._connect()
        self._info = self._client.get("info")
        return self

    def __exit__(self, failure, *_):
        if failure:
            print("The end of the bridge's log:", self._bridge.log()[-4000:], sep="\n")
        self._client.close()
        self._bridge.stop(signal.SIGKILL)
        self._broker.stop()

    def round(self, disruption):
        """Send random commands, cause a disruption, and wait for every chip to be right again."""
        chip = self._random.choice(list(self._info["chips"]))
        for number in range(COMMANDS_PER_ROUND):
            if number == COMMANDS_PER_ROUND // 2 and disruption == "bus fault":
                self._client.request("simulate", chip=chip, answering=False)
            self._send_random_command()
        self._toggle_lasting_alert()
        self._disrupt(disruption, chip)
        began = time.monotonic()
        try:
            wait_until(lambda: not self._differences(), timeout=RECOVERY_TIMEOUT)
        except TimeoutError:
            raise AssertionError(f"after {disruption} on {chip}: {self._differences()}") from None
        label = (
            f"{disruption} ({self._info['chips'][chip]['model']})"
            if disruption == "power cut"
            else disruption
        )
        self.slowest[label] = max(self.slowest[label], time.monotonic() - began)
        self.counts[label] += 1
        if disruption == "power cut" and self._info["chips"][chip]["self_test"]:
            # Without a reset, repeated cuts would be diagnosed as a weak supply.
            self._client.request("reset", chip=chip)
        elif disruption == "power cut":
            # A cut that does not show yet must not be counted against a later round.
            time.sleep(max(0, began + WRITE_ONLY_REWRITE - time.monotonic()))
        self.memory.append(resident_mib(self._bridge.process.pid))
        if self._state_file.exists():
            assert json.loads(self._state_file.read_text())["version"] == 1
        assert not any(
            word in self._bridge.log() for word in ("Traceback", "damaged", "saved state")
        )

    def choose(self, disruptions):
        """Pick one of these disruptions at random, by its frequency."""
        return self._random.choices(disruptions, [DISRUPTIONS[each] for each in disruptions])[0]

    def _connect(self):
        self._client = Observer(self._broker.port, topic="is31fl/#")
        self._client.wait("status", "online")

    def _send_random_command(self):
        pick = self._random.choice
        roll = self._random.random()
        light = pick(list(self._info["lights"]))
        name = f"n{self._random.randrange(6)}"
        look = {"color": pick(COLORS), "brightness": pick((1, 60, 255)), "effect": pick(EFFECTS)}
        if roll < 0.1:
            limits = {"priority": pick((10, 50)), "duration": pick((0.2, 0.5, None))}
            self._client.send(f"alert/{name}/set", {"lights": light, **look, **limits})
        elif roll < 0.3:
            self._client.send(f"alert/{name}/set", "OFF")
        elif roll < 0.45:
            self._client.send(f"light/{light}/set", pick(("OFF", "TOGGLE", "{", "300")))
        else:
            self._client.send(f"light/{light}/set", look | {"transition": pick((0, 0.3))})

    def _toggle_lasting_alert(self):
        """Raise or dismiss an alert that no other command touches, and wait for the response."""
        name = f"kept{self._random.randrange(3)}"
        if name in self._acknowledged:
            self._client.request("dismiss", name=name)
        else:
            self._client.request("alert", name=name, lights="back", priority=1, duration="10h")
        self._acknowledged ^= {name}

    def _reload_a_bad_file(self):
        """Reload a config that is invalid or lacks an alert's zone, and then the good one."""
        config = self._bridge.config
        good = config.read_text()
        (right, wrong) = self._random.choice(BAD_EDITS)
        config.write_text(good.replace(right, wrong))
        self._bridge.process.send_signal(signal.SIGHUP)
        if "bakc" in wrong:
            self._client.wait("info", lambda info: "bakc" in info["lights"])
        else:
            self._client.wait("health", lambda health: "invalid_config" in json.dumps(health))
        config.write_text(good)
        self._client.request("reload")

    def _disrupt(self, disruption, chip):
        """Cause a disruption. A bus fault began during the round, and ends here."""
        if disruption == "bus fault":
            self._client.request("simulate", chip=chip, answering=True)
        elif disruption == "power cut":
            self._client.request("simulate", chip=chip, power_cycle=True)
        elif disruption == "broker restart":
            self._broker.stop()
            self._client.close()
            self._broker.start()
            self._connect()
        elif disruption == "bad reload":
            self._reload_a_bad_file()
        elif disruption in RESTARTS:
            if disruption != "kill at an answer":
                time.sleep(self._random.uniform(1.9, 2.6))  # about when the state file is written
            self._bridge.stop(RESTARTS[disruption])
            self._client.wait("status", "offline")
            self._bridge.start()
            self._client.wait("status", "online")

    def _differences(self):
        """Return the alerts and outputs that differ from what was acknowledged or published."""
        self._client.messages.clear()
        chips = self._client.request("registers")["chips"]
        kept = {name for name in self._client.get("alerts") if name.startswith("kept")}
        found = list(kept ^ self._acknowledged)
        for name, led in self._info["lights"].items():
            if led["kind"] == "led":
                look = self._top_look(name)
                simulated = chips[led["chip"]]["simulated"]
                found += [(name, look, o) for o in wrong_outputs(led, look, simulated)]
        return found

    def _top_look(self, led):
        """Return the published look of an LED's top alert, or else the LED's own state."""

        def covers(alert):
            return any(
                led in self._info["lights"][each].get("leds", [each]) for each in alert["lights"]
            )

        alerts = sorted(
            filter(covers, self._client.get("alerts").values()), key=lambda a: a["priority"]
        )
        return alerts[-1] if alerts else self._client.get(f"light/{led}/state")


def wrong_outputs(led, look, simulated):
    """Yield the outputs of an LED that do not show its published look. The gamma must be 1."""
    color = dict(look.get("color") or {})
    if "white" in led["outputs"] and "w" not in color:  # An alert's colour has no white part.
        white = min(color.values())
        color = {key: part - white for key, part in color.items()} | {"w": white}
    for channel, output in led["outputs"].items():
        share = 1 if channel == "single" else color[channel[0]] / 255
        wanted = look["brightness"] * share * (look.get("state") != "OFF")
        shown = 255 * simulated["light"].get(output, 0)
        breathing = output in simulated["breathing"]
        if look["effect"] == "off":
            if breathing or abs(shown - wanted) > 2:
                yield output
        elif look["engine"] == "hardware" and wanted > 2 and not breathing:
            yield output


def soak(folder, seed, rounds):
    """Run each disruption once, then random rounds. Return the run and its last memory figures.

    Restarts happen only in the first half, so that the second half can reveal a memory leak.
    """
    with Soak(folder, seed) as run:
        for disruption in DISRUPTIONS:
            run.round(disruption)
        for number in range(rounds):
            run.round(
                run.choose(
                    [each for each in DISRUPTIONS if each not in RESTARTS or number < rounds // 2]
                )
            )
    settled = run.memory[-(rounds // 3) :]
    assert settled[-1] - settled[0] < GROWTH_LIMIT_MIB, settled
    return run, settled


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--rounds", type=int, default=600)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        run, settled = soak(Path(folder), options.seed, max(3, options.rounds))
    commands = run.counts.total() * COMMANDS_PER_ROUND
    print(f"{commands:,} commands in {(time.monotonic() - began) / 60:.0f} minutes")
    for disruption, count in sorted(run.counts.items()):
        print(f"{disruption}: {count} rounds, right again within {run.slowest[disruption]:.1f} s")
    print(f"memory over the last {len(settled)} rounds: {settled[0]:.1f} to {settled[-1]:.1f} MiB")


if __name__ == "__main__":
    main()
