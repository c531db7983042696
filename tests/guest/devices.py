"""The kernel's stand-ins for hardware: i2c-stub, QEMU's SMBus with its EEPROMs, and gpio-sim."""

from pathlib import Path

from smbus2 import SMBus

from .system import run

PIIX4_DRIVER = Path("/sys/bus/pci/drivers/piix4_smbus")
PIIX4_SLOT = "0000:00:01.3"
MATRIX = 0x5F
EYES = 0x64
BAR = 0x3C
PAGE_SELECT = 0xFD
# The stub offers only single-byte transfers, since it ignores its pages in longer ones.
STUB_OPTIONS = (
    f"chip_addr={BAR},{EYES},{MATRIX} functionality=0x1f0000 bank_reg=0,0,{PAGE_SELECT} "
    "bank_mask=0,0,3 bank_start=0,0,0 bank_end=0,0,0xbf"
).split()


class Adapter:
    """An I2C adapter, found by name. It is opened briefly, as an open device blocks an unbind."""

    def __init__(self, name):
        run("udevadm", "settle")
        (self.number,) = (
            int(each.name.removeprefix("i2c-"))
            for each in Path("/sys/class/i2c-dev").iterdir()
            if name in (each / "name").read_text()
        )

    def read(self, address, register=0, count=256):
        with SMBus(self.number) as bus:
            return bytes(bus.read_byte_data(address, register + at) for at in range(count))

    def write(self, address, register, data):
        with SMBus(self.number) as bus:
            for at, value in enumerate(data, register):
                bus.write_byte_data(address, at, value)


class GpioChip:
    """A gpio-sim chip. Its lines are pulled down, like SDB on a board, until `pull` is called."""

    def __init__(self, name, *lines):
        self._folder = Path("/sys/kernel/config/gpio-sim") / name
        self._lines = lines
        (self._folder / "bank").mkdir(parents=True, exist_ok=True)
        (self._folder / "bank/num_lines").write_text(str(len(lines)))
        for offset, line in enumerate(lines):
            (self._folder / f"bank/line{offset}").mkdir(exist_ok=True)
            (self._folder / f"bank/line{offset}/name").write_text(line)

    @property
    def node(self):
        return Path("/dev") / (self._folder / "bank/chip_name").read_text().strip()

    def plug(self):
        (self._folder / "live").write_text("1")
        run("udevadm", "settle")

    def unplug(self):
        if (self._folder / "live").read_text().strip() == "1":
            (self._folder / "live").write_text("0")

    def is_high(self, line):
        return (self._line(line) / "value").read_text().strip() == "1"

    def pull(self, line, *, up):
        (self._line(line) / "pull").write_text("pull-up" if up else "pull-down")

    def _line(self, line):
        return Path("/sys/bus/gpio/devices", self.node.name, f"sim_gpio{self._lines.index(line)}")
