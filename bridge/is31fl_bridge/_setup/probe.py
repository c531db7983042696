"""Finds buses, and what answers on them. No memory is changed, and no LED."""

import re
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
_FAST_MODE = 400_000
_MEMORY_ADDRESSES = range(0x50, 0x60)
# Few devices use these, so a bus that answers at all of them answers everywhere.
_UNUSED_ADDRESSES = (0x09, 0x0E, 0x2B)
_ANSWERS_EVERYWHERE = (
    "this bus answers at every address, as an HDMI port's can, so no chip is on it"
)


class Finding(NamedTuple):
    """One address that is not plainly empty."""

    address: int
    models: list[str]  # that it could be; none where it is something else, or cannot be asked
    note: str = ""
    likely: bool = True  # false where it may as well be a device that a wrong guess would upset


class _Unasked(NamedTuple):
    """An address at which the adapter cannot ask for some model."""

    model: Model


class BusReport(NamedTuple):
    """One bus."""

    bus: str
    adapter: str | None
    hertz: int | None
    found: list[Finding]
    advice: list[str]
    error: str | None = None
    answers_everywhere: bool = False


def linux_buses() -> list[BusName]:
    paths = sorted(DEVICES.glob("i2c-[0-9]*"), key=lambda path: (len(path.name), path.name))
    return [BusName(str(path)) for path in paths]


def survey(name: BusName) -> BusReport:
    bus = open_bus(name)
    adapter, hertz = _describe(name)
    if isinstance(bus, Simulator):
        bus.add_samples()
    addresses = {at for model in MODELS.values() for at in model.addresses}
    try:
        if _answers_everywhere(bus):
            return BusReport(
                name.name, adapter, hertz, [], [_ANSWERS_EVERYWHERE], answers_everywhere=True
            )
        answers = {at: _probe(bus, at) for at in sorted(addresses)}
    except BusError as error:
        return BusReport(name.name, adapter, hertz, [], [], str(error))
    finally:
        bus.close()

    advice = []
    unasked = [each.model for each in answers.values() if isinstance(each, _Unasked)]
    if kinds := dict.fromkeys(f"a {model.short_name} ({model.address_range})" for model in unasked):
        advice.append(
            f"this adapter cannot send an empty write, so {' or '.join(kinds)} cannot be probed: "
            "take its address from the board's AD pin"
        )
    if hertz and hertz < _FAST_MODE and not name.simulated:
        advice.append(
            f"the clock is {hertz // 1000} kHz, and the chips take 400: on a Raspberry Pi, add "
            "`dtparam=i2c_arm_baudrate=400000` to /boot/firmware/config.txt and reboot"
        )
    found = [each for each in answers.values() if isinstance(each, Finding)]
    return BusReport(name.name, adapter, hertz, found, advice)


def doubt_about(name: BusName, address: int, model: str) -> str | None:
    """Why a config entry with this bus and address would not work now."""
    if re.fullmatch(r"/dev/i2c-\d+", name.name) and name not in linux_buses():
        return for_missing_bus(name.name)
    bus, where = open_bus(name), f"0x{address:02X} on {name.name}"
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
        what = f"this answers like an {found.models[0]}" if found.models else found.note
        return f"{where}: {what}"
    return None


def _answers_everywhere(bus: Bus) -> bool:
    """Asks a memory's addresses first, so that a bus with any gap there hears nothing more."""

    def answers(address: int) -> bool:
        try:
            bus.claim(address)
        except AddressInUseError:
            return True
        try:
            # An empty write is known to corrupt some memories, so those get a read.
            touched = None if address in _MEMORY_ADDRESSES else bus.touch(address)
            return bool(bus.read(address, 0, 1)) if touched is None else touched
        except BusError:
            return False
        finally:
            bus.release(address)

    return all(map(answers, (*reversed(_MEMORY_ADDRESSES), *_UNUSED_ADDRESSES)))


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


def _candidates(address: int) -> dict[Family[Any, Any], list[Model]]:
    """The models that can be at an address, by family."""
    found = {
        family: [model for model in family.models if address in model.addresses]
        for family in all_families()
    }
    return {family: models for family, models in found.items() if models}


def _probe(bus: Bus, address: int) -> Finding | _Unasked | None:
    """None where nothing answers."""
    try:
        bus.claim(address)
    except AddressInUseError as error:
        return Finding(address, [], str(error))
    try:
        seen = [(each.recognise(bus, address), ms) for each, ms in _candidates(address).items()]
    finally:
        bus.release(address)
    if not any(sighting.answers for sighting, _ in seen):
        return next((_Unasked(ms[0]) for sighting, ms in seen if sighting.answers is None), None)
    names = [model.name for sighting, models in seen if sighting.fits for model in models]
    notes = [each.note for each, _ in seen if each.note and each.fits == bool(names)]
    return Finding(address, names, "; ".join(notes), all(each.likely for each, _ in seen))
