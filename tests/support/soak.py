"""scripts/soak: the real bridge and Mosquitto under a seeded mix of use and abuse.

After each round, every chip must come to show what the published state says, and every alert
that was acknowledged must be there, unless its dismissal was.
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
MISHAPS = {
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
COMMANDS_A_ROUND = 200
GROWTH_LIMIT_MIB = 2
WRITE_ONLY_REWRITE = 10.5
PATIENCE = 40  # a 3196A with unlike breaths is started again after up to 25 s


class Soak:
    def __init__(self, folder, seed):
        self.counts = Counter()
        self.slowest = Counter()
        self.memory = []
        self._random = random.Random(seed)
        self._promised = set()
        self._state_file = folder / "state/hall.json"
        self._broker = Broker(folder)
        config = write_config(folder, FIVE_CHIPS.replace("sim:instant", "sim"), self._broker.port)
        self._bridge = BridgeProcess(config)

    def __enter__(self):
        self._broker.start()
        self._bridge.start()
        self._listen()
        self._info = self._client.get("info")
        return self

    def __exit__(self, failure, *_):
        if failure:
            print("The end of the bridge's log:", self._bridge.log()[-4000:], sep="\n")
        self._client.close()
        self._bridge.stop(signal.SIGKILL)
        self._broker.stop()

    def round(self, mishap):
        chip = self._random.choice(list(self._info["chips"]))
        for number in range(COMMANDS_A_ROUND):
            if number == COMMANDS_A_ROUND // 2 and mishap == "bus fault":
                self._client.request("simulate", chip=chip, answering=False)
            self._command()
        self._promise()
        self._strike(mishap, chip)
        began = time.monotonic()
        try:
            wait_until(lambda: not self._differences(), timeout=PATIENCE)
        except TimeoutError:
            raise AssertionError(f"after {mishap} on {chip}: {self._differences()}") from None
        label = (
            f"{mishap} ({self._info['chips'][chip]['model']})" if mishap == "power cut" else mishap
        )
        self.slowest[label] = max(self.slowest[label], time.monotonic() - began)
        self.counts[label] += 1
        if mishap == "power cut" and self._info["chips"][chip]["self_test"]:
            self._client.request("reset", chip=chip)  # or many cuts would pass for a weak supply
        elif mishap == "power cut":
            # A cut that does not show yet must not be counted against a later round.
            time.sleep(max(0, began + WRITE_ONLY_REWRITE - time.monotonic()))
        self.memory.append(resident_mib(self._bridge.process.pid))
        if self._state_file.exists():
            assert json.loads(self._state_file.read_text())["version"] == 1
        assert not any(
            word in self._bridge.log() for word in ("Traceback", "damaged", "saved state")
        )

    def choose(self, mishaps):
        return self._random.choices(mishaps, [MISHAPS[each] for each in mishaps])[0]

    def _listen(self):
        self._client = Observer(self._broker.port, topic="is31fl/#")
        self._client.wait("status", "online")

    def _command(self):
        pick, chance = self._random.choice, self._random.random()
        light, name = pick(list(self._info["lights"])), f"n{self._random.randrange(6)}"
        look = {"color": pick(COLORS), "brightness": pick((1, 60, 255)), "effect": pick(EFFECTS)}
        if chance < 0.1:
            limits = {"priority": pick((10, 50)), "duration": pick((0.2, 0.5, None))}
            self._client.send(f"alert/{name}/set", {"lights": light, **look, **limits})
        elif chance < 0.3:
            self._client.send(f"alert/{name}/set", "OFF")
        elif chance < 0.45:
            self._client.send(f"light/{light}/set", pick(("OFF", "TOGGLE", "{", "300")))
        else:
            self._client.send(f"light/{light}/set", look | {"transition": pick((0, 0.3))})

    def _promise(self):
        """Raise or dismiss an alert that no other command touches, and wait for the answer."""
        name = f"kept{self._random.randrange(3)}"
        if name in self._promised:
            self._client.request("dismiss", name=name)
        else:
            self._client.request("alert", name=name, lights="back", priority=1, duration="10h")
        self._promised ^= {name}

    def _reload_a_bad_file(self):
        """One that is refused, or one that loads and lacks an alert's zone. Then the good one."""
        config = self._bridge.config
        good, (right, wrong) = config.read_text(), self._random.choice(BAD_EDITS)
        config.write_text(good.replace(right, wrong))
        self._bridge.process.send_signal(signal.SIGHUP)
        if "bakc" in wrong:
            self._client.wait("info", lambda info: "bakc" in info["lights"])
        else:
            self._client.wait("health", lambda health: "invalid_config" in json.dumps(health))
        config.write_text(good)
        self._client.request("reload")

    def _strike(self, mishap, chip):
        if mishap == "bus fault":
            self._client.request("simulate", chip=chip, answering=True)
        elif mishap == "power cut":
            self._client.request("simulate", chip=chip, power_cycle=True)
        elif mishap == "broker restart":
            self._broker.stop()
            self._client.close()
            self._broker.start()
            self._listen()
        elif mishap == "bad reload":
            self._reload_a_bad_file()
        elif mishap in RESTARTS:
            if mishap != "kill at an answer":
                time.sleep(self._random.uniform(1.9, 2.6))  # about when the lights are written
            self._bridge.stop(RESTARTS[mishap])
            self._client.wait("status", "offline")
            self._bridge.start()
            self._client.wait("status", "online")

    def _differences(self):
        self._client.messages.clear()
        chips = self._client.request("registers")["chips"]
        kept = {name for name in self._client.get("alerts") if name.startswith("kept")}
        found = list(kept ^ self._promised)
        for name, led in self._info["lights"].items():
            if led["kind"] == "led":
                look, simulated = self._top_look(name), chips[led["chip"]]["simulated"]
                found += [(name, look, o) for o in wrong_outputs(led, look, simulated)]
        return found

    def _top_look(self, led):
        def covers(alert):
            return any(
                led in self._info["lights"][each].get("leds", [each]) for each in alert["lights"]
            )

        alerts = sorted(
            filter(covers, self._client.get("alerts").values()), key=lambda a: a["priority"]
        )
        return alerts[-1] if alerts else self._client.get(f"light/{led}/state")


def wrong_outputs(led, look, simulated):
    """From the published look alone. The config's gamma is 1."""
    color = dict(look.get("color") or {})
    if "white" in led["outputs"] and "w" not in color:  # an alert's colour
        white = min(color.values())
        color = {key: part - white for key, part in color.items()} | {"w": white}
    for channel, output in led["outputs"].items():
        share = 1 if channel == "single" else color[channel[0]] / 255
        wanted = look["brightness"] * share * (look.get("state") != "OFF")
        shown, breathing = 255 * simulated["light"].get(output, 0), output in simulated["breathing"]
        if look["effect"] == "off":
            if breathing or abs(shown - wanted) > 2:
                yield output
        elif look["engine"] == "hardware" and wanted > 2 and not breathing:
            yield output


def soak(folder, seed, rounds):
    """Restarts come in the first half only, so that the second can show a leak."""
    with Soak(folder, seed) as run:
        for mishap in MISHAPS:
            run.round(mishap)
        for number in range(rounds):
            run.round(
                run.choose(
                    [each for each in MISHAPS if each not in RESTARTS or number < rounds // 2]
                )
            )
    settled = run.memory[-(rounds // 3) :]
    assert settled[-1] - settled[0] < GROWTH_LIMIT_MIB, settled
    return run, settled


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--rounds", type=int, default=600)
    parser.add_argument("--seed", type=int, default=1)
    options, began = parser.parse_args(), time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        run, settled = soak(Path(folder), options.seed, max(3, options.rounds))
    commands = run.counts.total() * COMMANDS_A_ROUND
    print(f"{commands:,} commands in {(time.monotonic() - began) / 60:.0f} minutes")
    for mishap, count in sorted(run.counts.items()):
        print(f"{mishap}: {count} rounds, right again within {run.slowest[mishap]:.1f} s")
    print(f"memory over the last {len(settled)} rounds: {settled[0]:.1f} to {settled[-1]:.1f} MiB")


if __name__ == "__main__":
    main()
