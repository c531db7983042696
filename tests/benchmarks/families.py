"""Whole frames on the chips of ready-made boards: their size, and their rate."""

import time
from statistics import median

from is31fl_bridge import SimulatedBus
from is31fl_bridge._chips.registry import find_model
from tests.support.rig import Rig, one_chip

from .processes import bridge
from .report import at_least, at_most
from .streams import OVERRUN, ROUNDS, SECONDS, rate

# The fewest bytes that a frame can take: its data, plus two for each message. A 3741 has two pages
# and a locked page select, a 3737 has gaps to write through, and the last two need an update.
FEWEST = {"IS31FL3731": 146, "IS31FL3741A": 361, "IS31FL3737": 192, "SN3218": 23, "IS31FL3236A": 39}
SPEEDS = {"100k": 100_000, "400k": 400_000}


def two_frames(folder, model):
    """Return the I2C messages of two frames in a row. After two, a 3741 is on its first page."""
    rig = Rig(folder, one_chip(model, "current_limit: 2000"))
    frames = []
    for level in (1, 2, 3):
        rig.wire.clear()
        rig.send("light/chip/frame", bytes([level]) * len(rig.chip().outputs))
        frames.append(list(rig.wire))
    return frames[1:]


def bare_rate(model, hertz, frames):
    """Return the frames a second of a loop that only replays the messages."""
    bus = SimulatedBus(hertz)
    bus.add(model, find_model(model).addresses[0])
    if model.startswith("IS31FL3737"):
        bus.write(0x50, 0xFE, b"\xc5")
        bus.write(0x50, 0xFD, b"\1")
    count = 0
    began = time.monotonic()
    while time.monotonic() < began + SECONDS:
        for address, register, data, _ in frames[count % 2]:
            bus.write(address, register, data)
        count += 1
    return count / (time.monotonic() - began)


def streamed_rate(client, process, model, step, length):
    """Send the bridge a frame every `step` seconds, and return the frames a second it writes."""
    began = time.monotonic()
    size = len(find_model(model).outputs)
    for number in range(round(SECONDS / step)):
        time.sleep(max(0, began + number * step - time.monotonic()))
        client.send("is31fl/family/light/c0/frame", bytes([1 + number % 250]) * size)
    ended = time.monotonic()
    return rate([w for w in process.writes() if w.length == length and began < w.began < ended])


def measure(client, folder):
    for model, fewest in FEWEST.items():
        (subfolder := folder / model).mkdir()
        frames = two_frames(subfolder, model)
        size = max(sum(message.size for message in frame) for frame in frames)
        yield at_most(f"a whole frame on an {model}", size, fewest, " bytes")
        longest = max(len(message.data) for message in frames[0])
        for speed, hertz in SPEEDS.items():
            step = sum(message.clocks for message in frames[0]) / hertz / OVERRUN
            with bridge(client, folder, "family", [f"sim:{speed}"], model) as process:
                time.sleep(1)
                rounds = [
                    (
                        streamed_rate(client, process, model, step, longest),
                        bare_rate(model, hertz, frames),
                    )
                    for _ in range(ROUNDS)
                ]
            yield at_least(
                f"its frames at {hertz // 1000} kHz",
                100 * median(ours / bare for ours, bare in rounds),
                95,
                "% of a bare loop",
                f" ({median(ours for ours, _ in rounds):.0f} a second)",
            )
