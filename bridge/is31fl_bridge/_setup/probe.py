"""Finds I2C buses and the devices on them, without changing any EEPROM's contents or any LED."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from .._bus import Bus
from .._bus.advice import for_missing_bus
from .._bus.linux import AddressInUseError
from .._chips.registry import MODELS, all_families
from .._chips.shared.family import Family
from .._chips.shared.model import Model
from .._config.wiring import BusName
from .._hardware.buses import Simulator, open_bus
from .._util.errors import BusError

DEVICES = Path("/dev")
ADAPTERS = Path("/sys/class/i2c-dev")
_FAST_MODE_HERTZ = 400_000
_MEMORY_ADDRESSES = range(0x50, 0x60)
# Few devices use these addresses, so a bus that answers at all of them answers everywhere.
_UNUSED_ADDRESSES = (0x09, 0x0E, 0x2B)
_ANSWERS_EVERYWHERE = (
    "this bus answers at every address, as an HDMI port's can, so no chip is on it"
)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """An address that is in use, and what may be there. Its fields are keys of `scan --json`."""

    address: int
    models: list[str]  # The possible models: none for another kind of device, or a busy address.
    note: str = ""
    likely: bool = True  # False if it could as well be a device that a wrong guess would disturb.


class _Unprobed(NamedTuple):
    """An address at which this adapter cannot probe for a model."""

    model: Model


@dataclass(frozen=True, kw_only=True)
class BusReport:
    """The result of scanning one bus. Its fields are keys of `scan --json`."""

    bus: str
    adapter: str | None
    hertz: int | None
    found: list[Finding] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)
    error: str | None = None
    answers_everywhere: bool = False


def list_linux_buses() -> list[BusName]:
    """Return this host's I2C buses, in numerical order."""
    paths = sorted(DEVICES.glob("i2c-[0-9]*"), key=lambda path: (len(path.name), path.name))
    return [BusName(str(path)) for path in paths]


def scan_bus(name: BusName) -> BusReport:
    """Probe every address that a supported chip can have, and report what answers."""
    bus = open_bus(name)
    adapter, hertz = _read_adapter(name)
    report = BusReport(bus=name.name, adapter=adapter, hertz=hertz)
    if isinstance(bus, Simulator):
        bus.add_samples()
    addresses = {address for model in MODELS.values() for address in model.addresses}
    try:
        if _answers_everywhere(bus):
            return replace(report, advice=[_ANSWERS_EVERYWHERE], answers_everywhere=True)
        answers = {address: _probe(bus, address) for address in sorted(addresses)}
    except BusError as error:
        return replace(report, error=str(error))
    finally:
        bus.close()

    advice = []
    unprobed = [each.model for each in answers.values() if isinstance(each, _Unprobed)]
    if labels := dict.fromkeys(
        f"a {model.short_name} ({model.address_range})" for model in unprobed
    ):
        advice.append(
            f"this adapter cannot send an empty write, so {' or '.join(labels)} cannot be probed: "
            "take its address from the board's AD pin"
        )
    if hertz and hertz < _FAST_MODE_HERTZ and not name.simulated:
        advice.append(
            f"the clock is {hertz // 1000} kHz, but the chips support 400 kHz: on a Raspberry Pi, "
            "add `dtparam=i2c_arm_baudrate=400000` to /boot/firmware/config.txt and reboot"
        )
    found = [each for each in answers.values() if isinstance(each, Finding)]
    return replace(report, found=found, advice=advice)


def find_address_problem(name: BusName, address: int, model: str) -> str | None:
    """Probe an address, and return a message if a chip of this model seems not to be there.

    Return None if it may be there.
    """
    if re.fullmatch(r"/dev/i2c-\d+", name.name) and name not in list_linux_buses():
        return for_missing_bus(name.name)
    bus = open_bus(name)
    where = f"0x{address:02X} on {name.name}"
    try:
        if _answers_everywhere(bus):
            return f"{name.name}: {_ANSWERS_EVERYWHERE}"
        found = _probe(bus, address)
    except BusError as error:
        return str(error)
    finally:
        bus.close()
    if found is None:
        return f"nothing answers at {where}: check the wires, and see `is31fl-bridge scan`"
    if isinstance(found, Finding) and model not in found.models:
        problem = f"this answers like an {found.models[0]}" if found.models else found.note
        return f"{where}: {problem}"
    return None


def _answers_everywhere(bus: Bus) -> bool:
    """Return whether the bus acknowledges every address, as an HDMI port's can.

    EEPROM addresses are tried first, so a bus with any of them free gets no other traffic.
    """

    def answers(address: int) -> bool:
        try:
            bus.claim(address)
        except AddressInUseError:
            return True
        try:
            # An empty write is known to corrupt some memories, so their addresses get a read.
            touched = None if address in _MEMORY_ADDRESSES else bus.touch(address)
            return bool(bus.read(address, 0, 1)) if touched is None else touched
        except BusError:
            return False
        finally:
            bus.release(address)

    return all(map(answers, (*reversed(_MEMORY_ADDRESSES), *_UNUSED_ADDRESSES)))


def _read_adapter(name: BusName) -> tuple[str | None, int | None]:
    """Return the adapter's name and its clock in hertz, each None if the kernel does not say."""
    if name.simulated:
        return "simulated", name.simulated_hertz or None

    def read(file: str) -> bytes:
        try:
            return (ADAPTERS / Path(name.name).resolve().name / file).read_bytes()
        except OSError:
            return b""

    hertz = int.from_bytes(read("device/of_node/clock-frequency"))
    return read("name").decode(errors="replace").strip() or None, hertz or None


def _candidates(address: int) -> dict[Family[Any, Any], list[Model]]:
    """Return the chip models that can have this I2C address, grouped by chip family."""
    found = {
        family: [model for model in family.models if address in model.addresses]
        for family in all_families()
    }
    return {family: models for family, models in found.items() if models}


def _probe(bus: Bus, address: int) -> Finding | _Unprobed | None:
    """Identify the device at an I2C address. Return None if nothing answers.

    Return `_Unprobed` if the adapter cannot send the probe that a possible model needs.
    """
    try:
        bus.claim(address)
    except AddressInUseError as error:
        return Finding(address=address, models=[], note=str(error))
    try:
        results = [
            (family.probe(bus, address), models) for family, models in _candidates(address).items()
        ]
    finally:
        bus.release(address)
    if not any(result.answers for result, _ in results):
        unprobed = (_Unprobed(models[0]) for result, models in results if result.answers is None)
        return next(unprobed, None)
    names = [model.name for result, models in results if result.fits for model in models]
    notes = [result.note for result, _ in results if result.note and result.fits == bool(names)]
    likely = all(result.likely for result, _ in results)
    return Finding(address=address, models=names, note="; ".join(notes), likely=likely)
