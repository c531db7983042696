"""Simulated devices that can be found at a 3731's addresses (0x70 to 0x77) or at 0x30 to 0x37."""

import itertools

from tests.support.memories import Neighbour


class Multiplexer(Neighbour):
    """A PCA9548 or, with a mask, a smaller relative. Any byte written selects its channels."""

    def __init__(self, clock, channels=0x01, mask=0xFF):
        super().__init__(clock)
        self.channels = channels
        self._mask = mask

    def write(self, register, data):
        self.writes += 1
        self.channels = (register, *data)[-1] & self._mask

    def read(self, register, count):
        self.write(register, b"")
        return bytes([self.channels]) * count

    def listen(self):
        return self.channels


class InterruptingMultiplexer(Multiplexer):
    """A PCA9545, whose upper bits are interrupt flags. They change at every read."""

    def __init__(self, clock, channels=0x01):
        super().__init__(clock, channels, mask=0x0F)
        self._flags = itertools.cycle((0x00, 0x10, 0x30))

    def listen(self):
        return self.channels | next(self._flags)


class Sensor(Neighbour):
    """A BME280 or, with other registers, any device that must not be written to."""

    def __init__(self, clock, registers=((0xD0, 0x60),)):
        super().__init__(clock)
        self._registers = dict(registers)

    def write(self, _register, _data):
        self.writes += 1

    def read(self, register, count):
        return bytes(self._registers.get(register + at, 0) for at in range(count))

    def listen(self):
        return 0
