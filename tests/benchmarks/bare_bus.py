"""The bridge's command line on stub buses, which keep the simulator out of the measurements.

Bus 1 takes no time. On bus 400, each message takes exactly its time at 400 kHz.
"""

import os
import select
import time

from is31fl_bridge._bus import linux
from is31fl_bridge._cli import main


class FreeBus(linux.LinuxBus):
    """A bus that takes no time, and imitates only a matrix chip's write lock."""

    lock = b"\0"

    def claim(self, address):
        pass

    def write(self, _address, register, data):
        if register >= 0xFD:
            self.lock = data if register == 0xFE else b"\0"

    def read(self, _address, register, count):
        return self.lock if register == 0xFE else bytes(count)


class TimedBus(FreeBus):
    """A 400 kHz bus. At each breath's start, it logs the time and the wire time since it idled."""

    busy_for = 0
    last_ended = 0

    def write(self, address, register, data):
        self.spend_wire_time(9 * (2 + len(data)) + 2)
        super().write(address, register, data)
        if (register, data) == (0x0E, b"\0"):
            os.write(1, f"latch {self.last_ended} {self.busy_for}\n".encode())

    def read(self, address, register, count):
        self.spend_wire_time(9 * (3 + count) + 3)
        return super().read(address, register, count)

    def spend_wire_time(self, clocks):
        now = time.monotonic()
        seconds = clocks / 400_000
        self.busy_for = seconds + self.busy_for * (now < self.last_ended + 0.02)
        self.last_ended = now + seconds
        if seconds > 0.001:
            time.sleep(seconds - 0.001)
        while time.monotonic() < self.last_ended:
            select.select((), (), (), 0)  # This lets other threads run, and never oversleeps.


linux.LinuxBus = lambda device: (TimedBus if str(device).endswith("400") else FreeBus)(device)
main()
