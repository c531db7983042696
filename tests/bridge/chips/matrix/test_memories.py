"""A memory at the configured address comes to no harm."""

import itertools

import pytest

from is31fl_bridge import BusError, Chip, ManualClock, SimulatedBus
from tests.support.memories import MEMORIES, WITH_CONTENT, Memory
from tests.support.rig import PANEL, with_dialect

# A chip may read non-zero at these registers too, so reading them proves nothing.
INCONCLUSIVE = {0x11, *range(0x18, 0x48)}


def install_memory(rig, kind):
    (bus,) = rig.buses.values()
    bus.chips[0x50] = MEMORIES[kind](rig.clock)


@pytest.mark.parametrize("kind", MEMORIES)
def test_the_bridge_leaves_it_as_it_was_and_says_so(make_rig, kind):
    rig = make_rig(prepare=lambda rig: install_memory(rig, kind))
    rig.set("all", "ON")
    rig.run(100)
    rig.stop()
    assert rig.chip().is_unchanged()
    assert rig.chip().writes <= (0 if kind in WITH_CONTENT else 5)
    assert "reads like an EEPROM" in rig.get("health")["problems"][0]["message"]


def test_one_byte_anywhere_is_kept():
    for at in range(256):
        bus = SimulatedBus(0, ManualClock())
        memory = Memory(bytes(at) + b"\x80", bus.clock)
        bus.chips[0x50] = memory
        with pytest.raises(BusError, match="EEPROM"):
            Chip("3733", bus, 0x50)
        assert memory.is_unchanged()
        assert memory.writes == 0 or at in INCONCLUSIVE


@pytest.mark.parametrize("kind", ["zeros", "slow zeros", "large zeros", "spd"])
@pytest.mark.parametrize("lasting", [1, 2, 30])
@pytest.mark.slow
def test_a_failure_at_each_message_of_the_guard(make_rig, kind, lasting):
    for at in range(45):
        count = itertools.count()

        def fail(_, at=at, count=count):
            if at <= next(count) < at + lasting:
                raise BusError("no answer")

        rig = make_rig(
            prepare=lambda rig: (install_memory(rig, kind), setattr(rig, "on_message", fail))
        )
        rig.run(40)
        assert rig.chip().is_unchanged(), f"at message {at}"
        assert rig.get("chip/panel/status") == "offline"


def test_a_memory_that_takes_a_chips_place(rig):
    rig.chip().answering = False
    rig.run(3)
    install_memory(rig, "zeros")
    rig.set("a", "ON")
    rig.run(3)
    assert rig.chip().is_unchanged()


def test_a_chip_that_takes_a_memorys_place(make_rig):
    rig = make_rig(prepare=lambda rig: install_memory(rig, "zeros"))
    rig.chip().answering = False
    rig.run(3)
    next(iter(rig.buses.values())).add("IS31FL3733", 0x50)
    rig.set("a", "ON")
    rig.run(2)
    assert rig.shows("a") == 255


def test_the_problem_names_the_fix_for_a_chip_that_is_taken_for_a_memory(make_rig):
    rig = make_rig(PANEL, with_dialect("unused_read_ff"))
    rig.run(1)
    assert "`eeprom_guard: false`" in rig.get("health")["problems"][0]["message"]
