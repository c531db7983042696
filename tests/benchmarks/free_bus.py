"""The bridge's command line, on a bus that costs nothing, so the simulator is not measured."""

from is31fl_bridge._bus import linux
from is31fl_bridge._cli import main


class FreeBus(linux.LinuxBus):
    def claim(self, address):
        pass

    def write(self, address, register, data):
        pass

    def read(self, _address, register, count):
        return b"\xc5" if register == 0xFE else bytes(count)


linux.LinuxBus = FreeBus
main()
