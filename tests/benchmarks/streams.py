"""Frames at full rate, on a simulated bus where each message takes its wire time."""

import bisect
import random
import time
from statistics import median

from is31fl_bridge import SimulatedBus

from .processes import bridge
from .report import at_least, at_most

SECONDS = 2
ROUNDS = 3
SPEEDS = {"100k": 100_000, "400k": 400_000, "1m": 1_000_000}
OVERRUN = 1.5  # Frames are sent this much faster than the bus can carry them.
ALERT = 255  # This level marks an alert, since frames use 1 to 250.


def frame_time(hertz):
    """Return the seconds that a 3733's whole frame takes on the wire."""
    return (194 * 9 + 2) / hertz


def bare_rate(hertz):
    """Return the frames a second of a loop that does nothing but write them."""
    bus = SimulatedBus(hertz)
    bus.add("IS31FL3733", 0x50)
    bus.write(0x50, 0xFE, b"\xc5")
    bus.write(0x50, 0xFD, b"\1")
    count = 0
    began = time.monotonic()
    while time.monotonic() < began + SECONDS:
        bus.write(0x50, 0, bytes([1 + count % 250]) * 192)
        count += 1
    return count / (time.monotonic() - began)


def stream(client, hertz, zones, between=lambda _: None):
    """Stream frames to the zones, and return the time at which each was sent."""
    sent = []
    began = time.monotonic()
    step = frame_time(hertz) / OVERRUN
    for number in range(round(SECONDS / step)):
        time.sleep(max(0, began + number * step - time.monotonic()))
        sent.append(time.monotonic())
        for zone in zones:
            client.send(f"is31fl/stream/light/{zone}/frame", bytes([1 + number % 250]) * 192)
        between(number)
    time.sleep(0.1)
    return sent


def frames_written(process, sent, bus="sim"):
    """Return the whole-frame writes on a bus between the first and the last time in `sent`."""
    frames = (w for w in process.writes() if (w.bus, w.length) == (bus, 192))
    return [w for w in frames if sent[0] < w.began < sent[-1]]


def rate(writes):
    return (len(writes) - 1) / (writes[-1].began - writes[0].began)


def staleness(writes, sent):
    """Yield, for each write, how long a newer frame had been waiting when the write began."""
    for write in writes:
        newest = bisect.bisect(sent, write.began) - 1
        shown = newest - (newest - (write.first_byte - 1)) % 250
        yield write.began - sent[shown + 1] if shown < newest else 0


def alert_delays(client, process, hertz):
    """Raise alerts during a stream, and return how long each took to reach the chip."""
    raised = []
    every = max(16, round(0.05 * OVERRUN / frame_time(hertz)))
    rng = random.Random(1)

    def between(number):
        if number % every == 0:
            time.sleep(rng.uniform(0, frame_time(hertz)))  # at any point of a frame
            raised.append(time.monotonic())
            client.send("is31fl/stream/alert/a/set", {"lights": "c0", "effect": "off"})
        elif number % every == every // 2:
            client.send("is31fl/stream/alert/a/set", "OFF")

    stream(client, hertz, ["c0"], between)
    client.send("is31fl/stream/alert/a/set", "OFF")
    shown = [write.ended for write in process.writes() if write.first_byte == ALERT]
    return [shown[bisect.bisect(shown, moment)] - moment for moment in raised[1:-1]]


def measure(client, folder):
    for speed, hertz in SPEEDS.items():
        title = f"at {hertz // 1000:,} kHz"
        one_frame = frame_time(hertz)
        with bridge(client, folder, "stream", [f"sim:{speed}", f"sim_b:{speed}"]) as process:
            time.sleep(0.5)
            bare = []
            alone = []
            together = []
            stale = []
            for _ in range(ROUNDS):
                bare.append(bare_rate(hertz))
                writes = frames_written(process, sent := stream(client, hertz, ["c0"]))
                alone.append(rate(writes))
                stale += staleness(writes, sent)
                sent = stream(client, hertz, ["c0", "c1"])
                together.append(
                    min(rate(frames_written(process, sent, bus)) for bus in ("sim", "sim_b"))
                )
            delays = [each for _ in range(ROUNDS) for each in alert_delays(client, process, hertz)]
        detail = f" ({median(alone):.0f} frames a second)"
        yield at_least(
            f"frames {title}", 100 * median(alone) / median(bare), 90, "% of a bare loop", detail
        )
        yield at_least(
            f"each of two buses {title}",
            100 * median(together) / median(alone),
            95,
            "% of one alone",
        )
        detail = f" (worst {max(delays) / one_frame:.1f})"
        yield at_most(
            f"alert in that stream {title}, median",
            median(delays) / one_frame,
            2,
            " frame times",
            detail,
        )
        worst = sorted(stale)[len(stale) * 99 // 100]
        yield at_most(
            f"a newer frame waited {title}, 99th percentile", worst / one_frame, 1, " frame times"
        )
