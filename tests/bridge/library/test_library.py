import pytest

from is31fl_bridge import BusError, Chip, Faults, InputError, ManualClock, SimulatedBus
from is31fl_bridge._sim.dialects import DIALECTS, apply_dialect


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
        (lambda bus: Chip("3745", bus, 0x50), "unknown model"),
        (lambda bus: Chip("3733", bus, 0xA0), "did you mean 0x50"),
        (lambda bus: Chip("3733", bus, 0x50, curent=1), "did you mean current"),
        (lambda _: Chip("3733", "sim", 0x50), "SimulatedBus"),
        (lambda bus: Chip("3733", bus, 0x50).set({"SW13/CS1": 1}), "SW1/CS1 to SW12/CS16"),
        (lambda bus: Chip("3733", bus, 0x50).set({"SW1/CS1": 256}), "0 to 255"),
        (lambda bus: Chip("3733", bus, 0x50).breathe([]), "at least one"),
        (lambda bus: Chip("3235A", bus, 0x3C).breathe(["OUT1"]), "no breathing engine"),
        (lambda bus: Chip("3196A", bus, 0x64).breathe(["OUT1"], cycles=3), "cannot count"),
        (lambda bus: Chip("3733", bus, 0x50).breathe(["SW1/CS1"], stagger=1), "stagger"),
        (lambda bus: Chip("3733", bus, 0x50).configure(audio=True), "no run-time settings"),
        (lambda bus: Chip("3196A", bus, 0x64).configure(audi=True), "did you mean audio"),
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


def test_the_call_after_a_failure_restores_the_chip(bus):
    chip = Chip("3733", bus, 0x50)
    simulated = bus.chips[0x50]
    chip.set({"SW1/CS1": 255})
    simulated.answering = False
    with pytest.raises(BusError):
        chip.set({"SW1/CS2": 255})
    simulated.power_cycle()
    simulated.answering = True
    chip.set({})
    assert simulated.light() == {"SW1/CS1": 1, "SW1/CS2": 1}


@pytest.mark.parametrize("call", ["check", "set"])
def test_a_power_loss_is_noticed_and_repaired(bus, call):
    chip = Chip("3733", bus, 0x50)
    simulated = bus.chips[0x50]
    chip.set({"SW1/CS1": 255})
    chip.breathe(["SW2/CS1"])
    for _ in range(3):
        for _ in range(3):
            bus.clock.sleep(1)
            assert not chip.check()
        simulated.power_cycle()
        bus.clock.sleep(1)
        assert chip.check() if call == "check" else chip.set({"SW1/CS2": 0}) is None
        assert (simulated.light()["SW1/CS1"], simulated.breathing()) == (1, ["SW2/CS1"])


@pytest.mark.parametrize(
    "dialect", [name for name in DIALECTS if "lock" in name and "clock" not in name]
)
def test_a_false_alarm_does_not_repeat(bus, dialect):
    apply_dialect(bus.chips[0x50], DIALECTS[dialect])
    chip = Chip("3733", bus, 0x50)
    alarms = 0
    chip.set({"SW1/CS1": 255})
    for _ in range(100):
        bus.clock.sleep(1)
        alarms += chip.check()
    assert (alarms <= 1, bus.chips[0x50].light()) == (True, {"SW1/CS1": 1})


def test_a_write_only_chip_is_rewritten_by_check(bus):
    chip = Chip("3235A", bus, 0x3C)
    chip.set({"OUT1": 255})
    bus.chips[0x3C].power_cycle()
    bus.clock.sleep(10)
    assert (chip.check(), bus.chips[0x3C].light()) == (False, {"OUT1": 1})


def test_intb_is_released(bus):
    chip = Chip("3733", bus, 0x50)
    simulated = bus.chips[0x50]
    simulated.open.add("SW1/CS1")
    chip.self_test()
    assert simulated.intb.is_high()
    chip.breathe(["SW2/CS1"], cycles=1)
    bus.clock.sleep(5)
    assert not simulated.intb.is_high()
    chip.check()
    assert simulated.intb.is_high()


def test_the_test_mode_guard(bus):
    bus.chips[0x50].test_registers[:] = b"\1\1\1\1"
    chip = Chip("3733", bus, 0x50, test_mode_guard=True)
    assert bus.chips[0x50].test_registers == bytes(4)
    bus.chips[0x50].test_registers[:] = b"\1\1\1\1"
    bus.clock.sleep(5)
    chip.set({"SW1/CS1": 1})
    assert bus.chips[0x50].test_registers == bytes(4)


def test_stagger_audio_and_reset(bus):
    chip = Chip("3196A", bus, 0x64)
    simulated = bus.chips[0x64]
    chip.breathe(["OUT1", "OUT2", "OUT3"], stagger=0.52)
    assert [simulated.times(f"OUT{n}")[0] for n in (1, 2, 3)] == [0, 0.52, 1.04]
    with pytest.raises(InputError, match="audio mode"):
        chip.configure(audio=True)
    chip.set({"OUT1": 255, "OUT2": 0, "OUT3": 0})
    chip.configure(audio=True, audio_gain=6)
    chip.reset()
    registers = simulated.registers()["main"]
    assert (registers[0x03], registers[0x04], simulated.light()) == (0x04, 0x02, {"OUT1": 1})


def test_a_3196_breath_is_never_left_held(bus):
    chip = Chip("3196A", bus, 0x64)
    simulated = bus.chips[0x64]
    chip.breathe(["OUT1"], rise=0.26)
    for level in range(60):
        bus.clock.sleep(0.3)
        chip.set({"OUT4": level})
        assert (simulated.registers()["main"][0x05], simulated.engine_starts) == (0, 1)


def test_a_finished_breath_does_not_run_again(bus):
    chip = Chip("3733", bus, 0x50)
    simulated = bus.chips[0x50]
    for clear_registers in (chip.reset, simulated.power_cycle):
        chip.breathe(["SW1/CS1"], cycles=1)
        bus.clock.sleep(10)
        clear_registers()
        chip.check()
        assert simulated.breathing() == []
