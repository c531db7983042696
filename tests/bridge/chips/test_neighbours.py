"""A config that names another device's address harms nothing, and its owner is told."""

from functools import partial

import pytest

from is31fl_bridge import ManualClock, SimulatedBus
from is31fl_bridge._chips.is31fl3731.identity import NeighbourGuard
from is31fl_bridge._config import load_config
from is31fl_bridge._sim.dialects import DIALECTS, apply_dialect
from tests.support import simulated_user
from tests.support.memories import MEMORIES
from tests.support.neighbours import InterruptingMultiplexer, Multiplexer, Sensor
from tests.support.rig import fail, one_board, one_chip, with_dialect, write_config

WHEEL = "pimoroni_rgb_encoder_wheel"  # a 3731 at 0x77


def rig_with_other_device(make_rig, model, address, make, *settings):
    def swap(rig):
        (bus,) = rig.buses.values()
        bus.chips[address] = make(rig.clock)

    rig = make_rig(one_chip(model, f"address: {address}", *settings), swap)
    rig.run(40)
    assert rig.problems() == ["chip_offline"]
    return rig, rig.get("chip/chip/health")["error"]


@pytest.mark.parametrize("kind", MEMORIES)
def test_a_memory_at_the_sn3218s_address(make_rig, kind):
    rig, error = rig_with_other_device(make_rig, "3218", 0x54, MEMORIES[kind])
    assert (rig.chip().writes, "eeprom_guard: false" in error) == (0, True)


@pytest.mark.parametrize(("channels", "mask"), [(0, 0xFF), (0x81, 0xFF), (2, 0x0F), (0, 0x03)])
def test_a_multiplexer_gets_its_channels_back(make_rig, channels, mask):
    make = partial(Multiplexer, channels=channels, mask=mask)
    rig, error = rig_with_other_device(make_rig, "3731", 0x77, make)
    assert (rig.chip().channels, rig.chip().writes, "multiplexer" in error) == (channels, 3, True)


@pytest.mark.parametrize("at", range(7))
def test_a_multiplexer_gets_its_channels_back_when_a_transfer_fails(make_rig, at):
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
    rig, error = rig_with_other_device(make_rig, model, address, Sensor)
    assert (rig.chip().writes, says in error) == (0, True)


def test_a_device_that_reads_nothing_back_gets_no_frame(make_rig):
    rig, error = rig_with_other_device(
        make_rig, "3731", 0x77, partial(Sensor, registers=[(0, 0x50)])
    )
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


def test_no_random_memory_passes_for_a_neighbour():
    bus = SimulatedBus(0, ManualClock())
    chip = bus.add("IS31FL3731", 0x77)
    apply_dialect(chip, DIALECTS["unused_read_noise"])
    apply_dialect(chip, DIALECTS["functions_read_zero"])
    for _ in range(3000):
        chip.power_cycle()
        assert NeighbourGuard(bus, 0x77).neighbour() is None
        bus.write(0x77, 0xFD, b"\x0b")
        assert NeighbourGuard(bus, 0x77).neighbour_without_marker() is None


@pytest.mark.parametrize("board", [WHEEL, "pimoroni_led_shim", "adafruit_charlieplex_16x9"])
def test_a_named_board_with_no_marker_is_lit_and_reported(make_rig, tmp_path, board):
    rig = make_rig(one_board(board), with_dialect("functions_read_zero"))
    rig.set("chip_r1_c1", "ON")
    lit = rig.chip().light()
    assert lit
    assert rig.problems() == ["power_loss_unnoticed"]
    rig.chip().power_cycle()
    rig.run(16)
    assert rig.chip().light() == lit

    found = simulated_user.verify(
        load_config(write_config(tmp_path, rig.body)), "functions_read_zero"
    )
    assert (found["functions_read_back"], found["first_output_lights_alone"]) == (
        "differs",
        "holds",
    )


def test_a_named_board_at_another_address_needs_its_marker(make_rig):
    rig = make_rig(one_board(WHEEL, "address: 0x74"), with_dialect("functions_read_zero"))
    rig.run(1)
    assert "address_guard: false" in rig.get("chip/chip/health")["error"]


@pytest.mark.parametrize(
    ("make", "most_writes"),
    [
        (partial(Multiplexer, channels=0x05), 3),
        (partial(Multiplexer, channels=0x05, mask=0x07), 3),
        (partial(InterruptingMultiplexer, channels=0x05), 15),
    ],
)
def test_a_multiplexer_at_a_named_boards_address(make_rig, make, most_writes):
    rig, error = rig_with_other_device(make_rig, "3731", 0x77, make, f"board: {WHEEL}")
    assert (rig.chip().channels, "multiplexer" in error) == (0x05, True)
    assert rig.chip().writes <= most_writes


@pytest.mark.parametrize(
    ("registers", "writes"),
    [
        ({0xD0: 0x60}, 0),
        ({0xD0: 0x58}, 0),
        ({0x00: 0x50}, 6),
        ({0x00: 0x60}, 6),
        ({0x0D: 0x10, 0x08: 0xC0}, 6),
    ],
    ids=["BME280", "BMP280", "BMP388", "BMP390", "DPS310"],
)
def test_a_sensor_at_a_named_boards_address_gets_no_frame(make_rig, registers, writes):
    make = partial(Sensor, registers=registers)
    rig, error = rig_with_other_device(make_rig, "3731", 0x77, make, f"board: {WHEEL}")
    assert (rig.chip().writes, "pressure sensor" in error) == (writes, True)
