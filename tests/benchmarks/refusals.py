"""What bad input costs a bridge with 3,072 LEDs."""

from statistics import median

from .processes import bridge
from .report import at_most

TRIES = 15  # fewer than the errors that are published in a second
CASES = (
    ("a mistyped light's name", "c9_ws10_cs10", "ON", 10),
    ("a number of 12 kB that ends in a letter", "all", {"brightness": f"{'0' * 12_000}f"}, 200),
)


def measure(client, folder):
    for title, light, payload, limit in CASES:
        with bridge(client, folder, "large", [1] * 16) as large:
            client.subscribe("is31fl/large/error")
            costs = []
            for _ in range(TRIES):
                before = large.cpu()
                client.send(f"is31fl/large/light/{light}/set", payload)
                client.wait("is31fl/large/error")
                costs.append(1e3 * (large.cpu() - before))
        yield at_most(f"CPU to refuse {title}", median(costs), limit, " ms")
