"""Finds buses, and what answers on them. No register of any device is written."""

from pathlib import Path
from typing import NamedTuple

from .._bus import Bus
from .._bus.linux import AddressInUseError
from .._chips.matrix import IDENTITY_REGISTERS, looks_like_matrix
from .._chips.models import MODELS, Family
from .._config.wiring import BusName
from .._errors import BusError
from .._service.hardware import open_bus

DEVICES = Path("/dev")
ADAPTERS = Path("/sys/class/i2c-dev")
_FAST_MODE = 400_000
_SIMULATED = {
    0x3C: "IS31FL3235A",
    0x50: "IS31FL3733",
    0x51: "IS31FL3723",
    0x52: "IS31FL3736A",
    0x64: "IS31FL3196A",
}


class Finding(NamedTuple):
    """One address that is not plainly empty."""

    address: int
    models: list[str]  # that it could be; none where it is something else, or cannot be asked
    note: str = ""


class BusReport(NamedTuple):
    """One bus."""

    bus: str
    adapter: str | None
    hertz: int | None
    found: list[Finding]
    advice: list[str]
    error: str | None = None


def linux_buses() -> list[BusName]:
    paths = sorted(DEVICES.glob("i2c-[0-9]*"), key=lambda path: (len(path.name), path.name))
    return [BusName(str(path)) for path in paths]


def survey(name: BusName) -> BusReport:
    bus = open_bus(name)
    adapter, hertz = _describe(name)
    if hasattr(bus, "add"):
        for address, model in _SIMULATED.items():
            if MODELS[model].family == "matrix" or (hertz or 0) <= _FAST_MODE:
                bus.add(model, address)
    families = {at: model.family for model in MODELS.values() for at in model.addresses}
    try:
        answers = {at: _probe(bus, at, families[at]) for at in sorted(families)}
    except BusError as error:
        return BusReport(name.name, adapter, hertz, [], [], str(error))
    finally:
        bus.close()

    advice = []
    if None in answers.values():
        advice.append(
            "this adapter cannot send an empty write, so a 3235A (0x3C to 0x3F) or a 3196A "
            "(0x64 to 0x67) cannot be probed: take its address from the board's AD pin"
        )
    if hertz and hertz < _FAST_MODE and not name.simulated:
        advice.append(
            f"the clock is {hertz // 1000} kHz, and the chips take 400: on a Raspberry Pi, add "
            "`dtparam=i2c_arm_baudrate=400000` to /boot/firmware/config.txt and reboot"
        )
    found = [each for each in answers.values() if isinstance(each, Finding)]
    return BusReport(name.name, adapter, hertz, found, advice)


def _describe(name: BusName) -> tuple[str | None, int | None]:
    """The adapter's name and clock, where the kernel tells them."""
    if name.simulated:
        return "simulated", name.simulated_hertz or None

    def read(file: str) -> bytes:
        try:
            return (ADAPTERS / Path(name.name).resolve().name / file).read_bytes()
        except OSError:
            return b""

    hertz = int.from_bytes(read("device/of_node/clock-frequency"))
    return read("name").decode(errors="replace").strip() or None, hertz or None


def _probe(bus: Bus, address: int, family: Family) -> Finding | bool | None:
    """False where nothing answers, and None where the adapter cannot ask."""
    models = [model.name for model in MODELS.values() if model.family == family]
    try:
        bus.claim(address)
    except AddressInUseError as error:
        return Finding(address, [], str(error))
    try:
        if family != "matrix":
            note = "or an OLED display, which answers the same" if address in (0x3C, 0x3D) else ""
            return bus.touch(address) and Finding(address, models, note)
        identity = [bus.read(address, register, 1)[0] for register in IDENTITY_REGISTERS]
    except BusError:
        return False
    finally:
        bus.release(address)
    if looks_like_matrix(*identity):
        return Finding(address, models)
    return Finding(address, [], "reads like an EEPROM or a monitor, not an LED driver")
