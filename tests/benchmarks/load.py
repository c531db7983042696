"""The bridge's CPU use while no commands are sent."""

import time
from contextlib import ExitStack

from .processes import bridge
from .report import at_most

SECONDS = 30  # one whole period of the matrix chips' rewrite
# With no rest and no hold, every frame has to be drawn.
SOFTWARE = {"effect": {"rise": 0.5, "engine": "software"}}
CASES = {
    "idle": (1, "ON"),
    "hardware": (1, {"effect": "breathe"}),
    "software": (1, SOFTWARE),
    "text": (1, {"text": "The washer is done, and it is 21.5 °C outside"}),
    "sixteen": (16, SOFTWARE),
}


def measure(client, folder):
    with ExitStack() as running:
        processes = {}
        for name, (chips, command) in CASES.items():
            processes[name] = running.enter_context(bridge(client, folder, name, [1] * chips))
            client.send(f"is31fl/{name}/{'alert' if name == 'text' else 'light'}/all/set", command)
        time.sleep(6)
        before = {name: each.cpu() for name, each in processes.items()}
        time.sleep(SECONDS)
        share = {
            name: 100 * (each.cpu() - before[name]) / SECONDS for name, each in processes.items()
        }
    yield at_most("idle", share["idle"], 0.1, "% of a core")
    yield at_most("breathing in hardware", share["hardware"], 0.1, "% of a core")
    yield at_most("software breath on 192 dots", share["software"], 3, "% of a core")
    yield at_most("text scrolling on 192 dots", share["text"], 3, "% of a core")
    yield at_most(
        "software breath on 16 chips", share["sixteen"] / share["software"], 16, " x that on one"
    )
