"""Round trip, CPU, memory and start-up, interleaved with the echo and mqtt-io."""

import time
from collections import defaultdict
from contextlib import ExitStack
from statistics import median

from .contestants import bridge, echo, mqtt_io
from .report import at_most

STARTS, ROUNDS, COMMANDS = 7, 15, 1000
PEER_COMMANDS = 50  # it takes 45 ms each at QoS 1
TOPICS = {
    "echo": ("echo/set", "echo/state"),
    "mqtt-io": ("peer/output/led/set", "peer/output/led"),
    **{
        name: (f"is31fl/{name}/light/c0_sw6_cs6/set", f"is31fl/{name}/light/c0_sw6_cs6/state")
        for name in ("small", "large")
    },
}


def round_trips(driver, name, qos):
    command, state = TOPICS[name]
    for number in range(PEER_COMMANDS if name == "mqtt-io" else COMMANDS):
        payload = f'{{"state":"ON","brightness":{1 + number % 250}}}'
        if name == "mqtt-io":
            payload = ("ON", "OFF")[number % 2]
        began = time.perf_counter()
        driver.send(command, payload, qos)
        driver.wait(state)
        yield time.perf_counter() - began


def sample(driver, folder):
    """Each contestant's figures, round by round, by measure."""

    def entrants():
        return [
            echo(driver, folder),
            mqtt_io(driver, folder),
            bridge(driver, folder, "small", [1]),
            bridge(driver, folder, "large", [1] * 16),
        ]

    samples = defaultdict(lambda: defaultdict(list))
    for _ in range(STARTS):
        for entrant in entrants():
            with entrant:
                samples["start"][entrant.name].append(entrant.start_time * 1e3)
    with ExitStack() as running:
        field = [running.enter_context(entrant) for entrant in entrants()]
        time.sleep(1)
        for _, state in TOPICS.values():
            driver.subscribe(state)
        for qos in (0, 1) * ROUNDS:
            for each in field:
                before = each.cpu()
                trips = list(round_trips(driver, each.name, qos))
                samples["cpu"][each.name].append((each.cpu() - before) / len(trips) * 1e6)
                samples[qos][each.name].append(median(trips) * 1e6)
        for each in field:
            samples["memory"][each.name].append(each.memory())
    return samples


def measure(driver, folder):
    samples = sample(driver, folder)

    def ratio(key, name, base):
        """Round by round, since the machine's speed drifts."""
        return median(a / b for a, b in zip(samples[key][name], samples[key][base], strict=True))

    for key, title, unit, limit in (
        (0, "command to state, QoS 0", "µs", 1.25),
        (1, "command to state, QoS 1", "µs", 1.25),
        ("cpu", "CPU per command", "µs", 2),
        ("memory", "memory, 192 LEDs", "MiB", 1.3),
        ("start", "start to online", "ms", 2.5),
    ):
        ours, floor = (median(samples[key][name]) for name in ("small", "echo"))
        detail = (
            f" ({ours:.0f} against {floor:.0f} {unit}; mqtt-io {ratio(key, 'mqtt-io', 'echo'):.1f})"
        )
        yield at_most(title, ratio(key, "small", "echo"), limit, " x the echo", detail)
    for key, title in ((0, "command to state"), ("cpu", "CPU per command")):
        yield at_most(f"{title}, 3,072 LEDs", ratio(key, "large", "small"), 1.2, " x that with 192")
