"""One alert to ten bridges on one broker, each with its chips on one 400 kHz wire."""

import time
from contextlib import ExitStack
from statistics import median

from tests.support.broker import wait_until

from .processes import bridge
from .report import Row, at_most

ALERTS = 5


def run(client, folder, bridges, chips):
    """Return the median time until the last chip breathes, and the memory of all the bridges."""
    with ExitStack() as running:
        processes = [
            running.enter_context(bridge(client, folder, f"b{n}", ["sim:400k"] * chips))
            for n in range(bridges)
        ]
        time.sleep(3)

        def starts_since(moment):
            """Return the time of each chip's first latch, or None until every chip has one.

            A later latch only repeats the first, in case power was lost.
            """
            first = {
                (each.name, w.address): w.ended
                for each in processes
                for w in reversed(each.writes())
                if w.length == 1 and w.began > moment
            }
            return first.values() if len(first) == bridges * chips else None

        delays = []
        for _ in range(ALERTS):
            began = time.monotonic()
            for each in processes:
                client.send(f"is31fl/{each.name}/alert/fire/set", "ON")
            time.sleep(1.5)  # Reading the logs now would take a core from the bridges.
            delays.append(max(wait_until(lambda: starts_since(began))) - began)  # noqa: B023
            for each in processes:
                client.send(f"is31fl/{each.name}/alert/fire/set", "OFF")
            time.sleep(1.5)
        return median(delays), sum(each.memory() for each in processes)


def alert_and_wire_times(client, folder):
    """Yield each alert's time until the last of 16 chips breathes, and its bytes' wire time."""
    with bridge(client, folder, "wire", [400] * 16) as process:
        time.sleep(5)
        for _ in range(ALERTS):
            time.sleep(1.4 - time.monotonic() % 1)  # between two rounds of health checks
            began = time.monotonic()
            client.send("is31fl/wire/alert/fire/set", "ON")
            time.sleep(1.5)
            latches = [tuple(map(float, row[1:])) for row in process.log() if row[0] == "latch"]
            ended, wire_time = [each for each in latches if each[0] > began][15]
            yield ended - began, wire_time
            client.send("is31fl/wire/alert/fire/set", "OFF")
            time.sleep(2.5)


def measure(client, folder):
    alerts = list(alert_and_wire_times(client, folder))
    took, wire_time = map(median, zip(*alerts, strict=True))
    yield at_most(
        "one alert to 16 chips at 400 kHz",
        median(a / b for a, b in alerts),
        1.1,
        " x the wire time of its bytes",
        f" ({took * 1e3:.0f} against {wire_time * 1e3:.0f} ms)",
    )
    sizes = ((1, 1), (1, 16), (10, 16))
    results = [run(client, folder, *size) for size in sizes]
    for (bridges, chips), (delay, memory) in zip(sizes, results, strict=True):
        title = f"one alert to {bridges} x {chips} chips ({bridges * chips * 192:,} LEDs)"
        yield Row(title, f"{delay * 1e3:.0f} ms until the last chip; {memory:.0f} MiB")
    for at, title in enumerate(("time", "memory")):
        yield at_most(f"{title} for 160 times the LEDs", results[2][at] / results[0][at], 160, " x")
