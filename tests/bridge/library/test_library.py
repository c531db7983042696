import pytest

from is31fl_bridge import BusError, Chip, Faults, InputError, ManualClock, SimulatedBus


@pytest.fixture
def bus():
    bus = SimulatedBus(0, ManualClock())
    for model, address in [("IS31FL3733", 0x50), ("IS31FL3196A", 0x64), ("IS31FL3235A", 0x3C)]:
        bus.add(model, address)
    return bus


def test_set_keeps_the_other_outputs(bus):
    with Chip("3235a", bus, 0x3C) as chip:
        chip.set({"OUT1": 255})
        chip.set({"out 2": 51})
        assert chip.outputs[-1] == "OUT28"
        assert chip.self_test() is None
    assert bus.chips[0x3C].light() == {"OUT1": 1, "OUT2": 0.2}


def test_a_finished_breath_frees_its_slot(bus):
    chip = Chip("3733", bus, 0x50)
    for cs in range(1, 6):
        chip.breathe([f"SW1/CS{cs}"], rise=0.21 * cs, cycles=1, end="on")
        bus.clock.sleep(10)
    assert bus.chips[0x50].light() == {f"SW1/CS{cs}": 1 for cs in range(1, 6)}


def test_self_test(bus):
    bus.chips[0x50].short = {"SW12/CS16"}
    assert Chip("3733", bus, 0x50).self_test() == Faults((), ("SW12/CS16",))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda bus: Chip("3737", bus, 0x50), "unknown model"),
        (lambda bus: Chip("3733", bus, 0xA0), "did you mean 0x50"),
        (lambda bus: Chip("3733", bus, 0x50, curent=1), "did you mean current"),
        (lambda _: Chip("3733", "sim", 0x50), "SimulatedBus"),
        (lambda bus: Chip("3733", bus, 0x50).set({"SW13/CS1": 1}), "SW1/CS1 to SW12/CS16"),
        (lambda bus: Chip("3733", bus, 0x50).set({"SW1/CS1": 256}), "0 to 255"),
        (lambda bus: Chip("3733", bus, 0x50).breathe([]), "at least one"),
        (lambda bus: Chip("3235A", bus, 0x3C).breathe(["OUT1"]), "no breathing engine"),
        (lambda bus: Chip("3196A", bus, 0x64).breathe(["OUT1"], cycles=3), "cannot count"),
    ],
)
def test_bad_calls(bus, attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(bus)


def test_a_refused_call_changes_nothing(bus):
    chip = Chip("3196A", bus, 0x64)
    chip.breathe(["OUT1"])
    with pytest.raises(InputError, match="share one mode"):
        chip.set({"OUT2": 9})
    chip.set({"OUT4": 255})
    assert bus.chips[0x64].breathing() == ["OUT1"]
    assert bus.chips[0x64].light() == {"OUT4": 1}


def test_the_call_after_a_failure_mends_the_chip(bus):
    chip, simulated = Chip("3733", bus, 0x50), bus.chips[0x50]
    chip.set({"SW1/CS1": 255})
    simulated.answering = False
    with pytest.raises(BusError):
        chip.set({"SW1/CS2": 255})
    simulated.power_cycle()
    simulated.answering = True
    chip.set({})
    assert simulated.light() == {"SW1/CS1": 1, "SW1/CS2": 1}
