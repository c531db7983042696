"""The bridge's command line, with a log line for each frame and breath start that it writes."""

import os
import time

from is31fl_bridge._cli import main
from is31fl_bridge._sim.bus import SimulatedBus

SHORTEST_FRAME = 18  # bytes, on any chip
original_write = SimulatedBus.write


def write(bus, address, register, data):
    began = time.monotonic()
    original_write(bus, address, register, data)
    if len(data) >= SHORTEST_FRAME or (register, data) == (0x0E, b"\0"):
        line = f"wire {began} {time.monotonic()} {bus.name} {address} {len(data)} {data[0]}\n"
        os.write(1, line.encode())


SimulatedBus.write = write
main()
