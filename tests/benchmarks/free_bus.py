"""The bridge's command line, on a bus that costs nothing, so the simulator is not measured."""

from is31fl_bridge._bus import linux
from is31fl_bridge._cli import main


class FreeBus(linux.LinuxBus):
    lock = b"\0"

    def claim(self, address):
        pass

    def write(self, _address, register, data):
        if register >= 0xFD:
            self.lock = data if register == 0xFE else b"\0"

    def read(self, _address, register, count):
        return self.lock if register == 0xFE else bytes(count)


linux.LinuxBus = FreeBus
main()
