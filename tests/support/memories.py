"""Simulated EEPROMs and other devices that can be found at a matrix chip's addresses."""

from functools import partial

from is31fl_bridge._sim.chip import SimulatedChip


class Neighbour(SimulatedChip):
    """The base of simulated I2C devices that are not LED drivers. `writes` counts their writes."""

    def __init__(self, clock):
        super().__init__("IS31FL3733", clock)  # the model that the config claims is here
        self.writes = 0

    def power_cycle(self):
        pass

    def registers(self):
        return {}

    def _levels(self):
        return []


class Memory(Neighbour):
    """A 24C02 EEPROM or, with more than 256 bytes, a 24C32, which has two-byte addresses."""

    def __init__(self, content, clock, size=256, write_cycle=0.0):
        super().__init__(clock)
        self._original = content.ljust(size, b"\0")
        self._cells = bytearray(self._original)
        self._write_cycle = write_cycle
        self._pointer = 0

    def is_unchanged(self):
        return self._cells == self._original

    def write(self, register, data):
        self._pointer = register
        if len(self._cells) > 256:
            self._pointer = (register << 8 | data[0]) % len(self._cells)
            data = data[1:]
        for offset, value in enumerate(data):
            self._cells[(self._pointer + offset) % len(self._cells)] = value
        if data:
            self.writes += 1
            self.silent_until = self._clock.monotonic() + self._write_cycle

    def read(self, register, count):
        size = len(self._cells)
        start = register if size == 256 else register << 8 | self._pointer & 0xFF
        self._pointer = (start + count) % size
        return bytes(self._cells[(start + offset) % size] for offset in range(count))


class ConstantDevice(Neighbour):
    """A device that reads as one fixed byte, for a faulty bus on which every address answers."""

    def __init__(self, clock, value):
        super().__init__(clock)
        self._value = value

    def write(self, _register, _data):
        self.writes += 1

    def read(self, _register, count):
        return bytes([self._value]) * count


WITH_CONTENT = {
    "spd": partial(Memory, b"\x92\x11\x0b\x03".ljust(128, b"\0") + b"EXAMPLE-4GB"),
    "edid": partial(Memory, b"\0\xff\xff\xff\xff\xff\xff\0"),
    "erased": partial(Memory, b"\xff" * 256),
    "hat": partial(Memory, b"R-Pi\1", size=4096),
}
MEMORIES = {
    **WITH_CONTENT,
    "zeros": partial(Memory, b""),
    "slow zeros": partial(Memory, b"", write_cycle=0.01),
    "large zeros": partial(Memory, b"", size=4096, write_cycle=0.005),
}
