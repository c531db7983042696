"""The bridge's command line, printing when each frame and each start of a breath is on the wire."""

import os
import time

from is31fl_bridge._cli import main
from is31fl_bridge._sim.bus import SimulatedBus

LONG = 18  # the shortest frame of any chip
untapped = SimulatedBus.write


def write(bus, address, register, data):
    began = time.monotonic()
    untapped(bus, address, register, data)
    if len(data) >= LONG or (register, data) == (0x0E, b"\0"):
        line = f"wire {began} {time.monotonic()} {bus.name} {address} {len(data)} {data[0]}\n"
        os.write(1, line.encode())


SimulatedBus.write = write
main()
