"""A config that names another device's address harms nothing, and its owner is told."""

from functools import partial

import pytest

from tests.support.memories import MEMORIES
from tests.support.neighbours import Multiplexer, Sensor
from tests.support.rig import fail, one_chip


def in_place_of(make_rig, model, address, make):
    def swap(rig):
        (bus,) = rig.buses.values()
        bus.chips[address] = make(rig.clock)

    rig = make_rig(one_chip(model, f"address: {address}"), swap)
    rig.run(40)
    assert rig.problems() == ["chip_offline"]
    return rig, rig.get("chip/chip/health")["error"]


@pytest.mark.parametrize("kind", MEMORIES)
def test_a_memory_at_the_sn3218s_address(make_rig, kind):
    rig, error = in_place_of(make_rig, "3218", 0x54, MEMORIES[kind])
    assert (rig.chip().writes, "eeprom_guard: false" in error) == (0, True)


@pytest.mark.parametrize(("channels", "mask"), [(0, 0xFF), (0x81, 0xFF), (2, 0x0F), (0, 0x03)])
def test_a_multiplexer_gets_its_channels_back(make_rig, channels, mask):
    make = partial(Multiplexer, channels=channels, mask=mask)
    rig, error = in_place_of(make_rig, "3731", 0x77, make)
    assert (rig.chip().channels, rig.chip().writes, "multiplexer" in error) == (channels, 3, True)


@pytest.mark.parametrize("at", range(7))
def test_so_it_does_when_a_transfer_fails(make_rig, at):
    def swap(rig):
        (bus,) = rig.buses.values()
        bus.chips[0x74] = Multiplexer(rig.clock, 0x10)
        rig.on_message = lambda _: len(rig.wire) == at + 1 and fail(rig)

    rig = make_rig(one_chip("3731"), swap)
    rig.run(5)
    assert (rig.chip().channels, rig.problems()) == (0x10, ["chip_offline"])


@pytest.mark.parametrize(
    ("model", "address", "says"),
    [("3731", 0x76, "pressure sensor"), ("3741", 0x30, "lacks the ID")],
)
def test_a_sensor_is_never_written(make_rig, model, address, says):
    rig, error = in_place_of(make_rig, model, address, Sensor)
    assert (rig.chip().writes, says in error) == (0, True)


def test_a_device_that_reads_nothing_back_gets_no_frame(make_rig):
    rig, error = in_place_of(make_rig, "3731", 0x77, partial(Sensor, registers=[(0, 0x50)]))
    assert (rig.chip().writes, "does not read back" in error) == (6, True)


def test_the_guard_holds_where_another_chip_raises_a_shared_sdb(make_rig):
    def swap(rig):
        (bus,) = rig.buses.values()
        line = bus.chips[0x76].sdb
        bus.chips[0x76] = Sensor(rig.clock)
        bus.chips[0x76].sdb = line
        line.drive(high=False)

    entry = "{model: 3731, bus: sim:instant, sdb: GPIO4, address: %d}"
    rig = make_rig(f"chips:\n  a: {entry % 0x76}\n  b: {entry % 0x74}\n", swap)
    rig.run(5)
    assert (rig.chip("a").writes, rig.get("chip/b/status")) == (0, "online")
