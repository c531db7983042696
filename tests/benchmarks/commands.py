"""Round trip, CPU, memory and start-up, interleaved with the echo and mqtt-io."""

import time
from collections import defaultdict
from contextlib import ExitStack
from statistics import median

from .processes import bridge, echo, mqtt_io
from .report import at_most

STARTS = 7
ROUNDS = 15
COMMANDS = 1000
PEER_COMMANDS = 50  # mqtt-io takes 45 ms for each at QoS 1.
TOPICS = {
    "echo": ("echo/set", "echo/state"),
    "mqtt-io": ("peer/output/led/set", "peer/output/led"),
    **{
        name: (f"is31fl/{name}/light/c0_sw6_cs6/set", f"is31fl/{name}/light/c0_sw6_cs6/state")
        for name in ("small", "large")
    },
}


def round_trips(client, name, qos):
    """Yield the seconds from each command to the state that answers it."""
    command, state = TOPICS[name]
    for number in range(PEER_COMMANDS if name == "mqtt-io" else COMMANDS):
        payload = f'{{"state":"ON","brightness":{1 + number % 250}}}'
        if name == "mqtt-io":
            payload = ("ON", "OFF")[number % 2]
        began = time.perf_counter()
        client.send(command, payload, qos)
        client.wait(state)
        yield time.perf_counter() - began


def sample(client, folder):
    """Return the figures of every round, by measure and then by process."""

    def new_processes():
        return [
            echo(client, folder),
            mqtt_io(client, folder),
            bridge(client, folder, "small", [1]),
            bridge(client, folder, "large", [1] * 16),
        ]

    samples = defaultdict(lambda: defaultdict(list))
    for _ in range(STARTS):
        for process in new_processes():
            with process:
                samples["start"][process.name].append(process.start_time * 1e3)
    with ExitStack() as running:
        processes = [running.enter_context(process) for process in new_processes()]
        time.sleep(1)
        for _, state in TOPICS.values():
            client.subscribe(state)
        for qos in (0, 1) * ROUNDS:
            for each in processes:
                before = each.cpu()
                trips = list(round_trips(client, each.name, qos))
                samples["cpu"][each.name].append((each.cpu() - before) / len(trips) * 1e6)
                samples[qos][each.name].append(median(trips) * 1e6)
        for each in processes:
            samples["memory"][each.name].append(each.memory())
    return samples


def measure(client, folder):
    samples = sample(client, folder)

    def ratio(key, name, base):
        """Return the median of each round's own ratio, since the machine's speed drifts."""
        return median(a / b for a, b in zip(samples[key][name], samples[key][base], strict=True))

    for key, title, unit, limit in (
        (0, "command to state, QoS 0", "µs", 1.25),
        (1, "command to state, QoS 1", "µs", 1.25),
        ("cpu", "CPU per command", "µs", 2),
        ("memory", "memory, 192 LEDs", "MiB", 1.3),
        ("start", "start to online", "ms", 2.5),
    ):
        ours, baseline = (median(samples[key][name]) for name in ("small", "echo"))
        peer = ratio(key, "mqtt-io", "echo")
        detail = f" ({ours:.0f} against {baseline:.0f} {unit}; mqtt-io {peer:.1f})"
        yield at_most(title, ratio(key, "small", "echo"), limit, " x the echo", detail)
    for key, title in ((0, "command to state"), ("cpu", "CPU per command")):
        yield at_most(f"{title}, 3,072 LEDs", ratio(key, "large", "small"), 1.2, " x that with 192")
