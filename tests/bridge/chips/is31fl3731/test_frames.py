import itertools

import pytest

from is31fl_bridge import Chip, InputError, ManualClock, SimulatedBus
from tests.support.rig import one_chip, with_dialect

LEDS = "leds: {a: C1-1, b: C9-16, rgb: {red: C2-1, green: C3-1, blue: C4-1}}"


@pytest.fixture
def rig(make_rig):
    return make_rig(one_chip("3731", LEDS))


def test_random_memory_never_shows(make_rig):
    seen = []

    def watch(rig):
        rig.on_message = lambda _: seen.append(rig.chip().light())

    rig = make_rig(one_chip("3731", LEDS), watch)
    rig.run(70)
    assert rig.chip().registers()["function"][0x0A] == 0
    rig.chip().power_cycle()  # while it is shut down, and with no time for a check
    rig.set("a", "ON")
    rig.run(0.2)
    assert rig.chip().light() == {"C1-1": 1}
    assert {name for light in seen for name in light} <= {"C1-1"}


@pytest.mark.parametrize(
    ("effect", "times"), [("pulse", (0.416, 0.209, 0.416, 0.448)), ("blink", (0, 0.495, 0, 0))]
)
def test_a_lone_breath_is_the_chips_own(rig, effect, times):
    seen = rig.watch(lambda: rig.shows("rgb"))
    rig.set("rgb", color=[255, 100, 0], effect=effect)
    assert (rig.state("rgb")["engine"], rig.chip().times()) == ("hardware", pytest.approx(times))
    assert effect == "blink" or not any(map(any, seen))
    rig.wire.clear()
    trace = rig.trace("rgb", 3)
    assert (max(trace), min(trace)) == ((255, 100, 0), (0, 0, 0))
    assert {message.register for message in rig.wire} == {0xFD, 0x0C}
    rig.set("rgb", brightness=100)
    rig.run(65)
    assert (max(rig.trace("rgb", 3))[0], rig.chip().engine_starts) == (100, 1)


@pytest.mark.parametrize(
    ("effect", "reason"),
    [
        ("breathe", "nearest rest is 0.448 s"),
        ({"rise": 0.42, "fall": 0.42, "rest": 0.42, "cycles": 3}, "only endless"),
        ("color_cycle", "stagger"),
    ],
)
def test_what_it_cannot_give_runs_in_software(rig, effect, reason):
    planned = rig.request("plan", lights="rgb", effect=effect)["chips"]["chip"]
    assert (planned["engine"], reason in planned["reason"]) == ("software", True)


def test_a_steady_led_hands_the_breath_to_software_and_back_with_no_jump(rig):
    rig.set("a", effect="pulse")
    trace = rig.trace("a", 1.7)
    rig.set("b", "99")
    for _ in range(90):
        trace += rig.trace("a", 0.02)
        assert rig.shows("b") == 99
    assert rig.state("a")["engine"] == "software"
    rig.set("b", "OFF")
    trace += rig.trace("a", 3)
    assert rig.state("a")["engine"] == "hardware"
    assert max(abs(after - before) for before, after in itertools.pairwise(trace)) < 45


@pytest.mark.parametrize("dialect", [None, "mode_write_restarts"])
@pytest.mark.parametrize("killed", [False, True])
def test_a_breath_goes_on_through_a_restart(make_rig, killed, dialect):
    rig = make_rig(one_chip("3731", LEDS), with_dialect(dialect))
    rig.set("a", effect="pulse")
    rig.run(3.4)
    if not killed:
        rig.stop()
    rig.start()
    assert rig.chip().breathing() == ["C1-1"]
    assert rig.chip().engine_starts == 1 + bool(dialect)
    rig.chip().power_cycle()
    rig.run(2)
    assert rig.chip().breathing() == ["C1-1"]


def test_nothing_is_sent_while_sdb_is_low(make_rig):
    rig = make_rig(one_chip("3731", LEDS, "sdb: GPIO4"), lambda r: r.chip().sdb.drive(high=False))
    rig.set("a", "ON")
    rig.send("chip/chip/set", {"power": False})
    rig.run(5)
    assert not rig.chip().sdb.high
    rig.send("chip/chip/set", {"power": True})
    assert (rig.shows("a"), rig.get("chip/chip/health")["bus_errors"]) == (255, 0)


def test_its_settings_reach_their_registers(make_rig):
    rig = make_rig(one_chip("3731", LEDS, "deghost: true"))
    rig.send("chip/chip/set", {"audio": True, "audio_gain": 9, "agc": "slow"})
    functions = rig.chip().registers()["function"]
    assert (functions[0x06], functions[0x0B], rig.chip().deghosting) == (1, 0b01011, True)
    rig.reload(one_chip("3731", LEDS, "deghost: false"))
    assert not rig.chip().deghosting


def test_with_no_marker_it_wakes_with_a_whole_frame(make_rig):
    rig = make_rig(one_chip("3731", LEDS, "power_check: false"))
    rig.run(62)
    rig.chip().power_cycle()
    rig.set("a", "ON")
    assert rig.chip().light() == {"C1-1": 1}


def test_the_library_sets_and_breathes():
    bus = SimulatedBus(0, ManualClock())
    simulated = bus.add("IS31FL3731", 0x74)
    with Chip("3731", bus, 0x74) as chip:
        assert chip.breathe(["c1_1"], rise=0.8, fall=0.8, rest=0.4)["rise"] == 0.832
        assert simulated.breathing() == simulated.switched_on() == ["C1-1"]
        with pytest.raises(InputError, match="whole frame"):
            chip.set({"C1-2": 9})
        simulated.power_cycle()
        assert (chip.check(), simulated.breathing()) == (True, ["C1-1"])
