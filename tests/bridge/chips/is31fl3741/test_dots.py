import pytest

from is31fl_bridge import Chip, Faults, ManualClock, SimulatedBus
from tests.support.rig import fail, one_chip

DOT_MA = 38.3 * (255 / 256) ** 3 / 10.125  # formulas (1) to (3), with every register at FFh


@pytest.mark.parametrize("frequency", ["29 kHz", "900"])
def test_open_and_short_are_told_apart(make_rig, frequency):
    rig = make_rig(one_chip("3741A", f"pwm_frequency: {frequency}", "intb: GPIO17"))
    rig.set("chip_sw2_cs2", "99")
    before = rig.chip().light()
    rig.chip().open = {"SW1/CS8", "SW9/CS39"}
    rig.chip().short = {"SW7/CS33"}
    found = rig.request("self_test")["chips"]["chip"]
    assert [[each["output"] for each in found[kind]] for kind in ("open", "short")] == [
        ["SW1/CS8", "SW9/CS39"],
        ["SW7/CS33"],
    ]
    rig.run(2)
    assert (rig.chip().light(), rig.chip().intb.is_high()) == (before, True)
    assert rig.problems() == ["led_open", "led_short"]


def test_the_test_dips_the_light_for_under_100_ms_of_a_slow_bus(make_rig):
    rig = make_rig(one_chip("3741", bus="sim:100k"))
    rig.set("chip_sw1_cs1", "ON")
    seen = rig.watch(lambda: (rig.now, rig.shows("chip_sw1_cs1"), rig.shows("chip_sw9_cs39")))
    rig.request("self_test")
    dim = [now for now, lit, _ in seen if lit < 255]
    assert 0 < dim[-1] - dim[0] < 0.1
    assert max(dark for *_, dark in seen) <= 1


def test_the_current_is_never_over_its_limit_on_the_way(make_rig):
    rig = make_rig(one_chip("3741"))
    seen = rig.watch(lambda: sum(rig.chip().light().values()) * DOT_MA)
    for level in (20, 255, 60, 255, 0):
        rig.set("chip", str(level))
    assert 490 < max(seen) <= 500


def test_a_limit_below_the_least_current_holds_too(make_rig):
    rig = make_rig(one_chip("3741", "current_limit: 2"))
    rig.set("chip", "ON")
    assert 1.9 < sum(rig.chip().light().values()) * DOT_MA <= 2


def test_every_dot_can_fade_by_itself(make_rig):
    rig = make_rig(one_chip("3741", "current_limit: 2000"))
    leds = [led.id for led in rig.bridge.compositor.layout.leds]
    lights = {led: {"brightness": 200, "transition": 1 + n / 100} for n, led in enumerate(leds)}
    rig.request("set", lights=lights)
    rig.run(0.9)
    assert (rig.shows(leds[0]), rig.shows(leds[-1])) == pytest.approx((180, 40), abs=5)


def test_its_settings_reach_their_registers(make_rig):
    settings = ("current: 19 mA", "pull_up: 500", "pull_down: off", "pwm_frequency: 1.8 kHz")
    more = ("scan_lines: 4", "logic_high: 2.4 V", "output_current: {SW1/CS2: 9.5}")
    rig = make_rig(one_chip("3741A", *settings, *more))
    registers = rig.chip().registers()
    assert [registers["function"][at] for at in (0, 1, 2, 0x36)] == [0x59, 127, 0x01, 0b0111]
    assert registers["scaling1"][:3] == [255, 128, 255]
    assert len(rig.bridge.compositor.layout.leds) == 4 * 39


def test_the_library_tests_and_recovers():
    bus = SimulatedBus(0, ManualClock())
    simulated = bus.add("IS31FL3741", 0x31)
    simulated.open = {"SW3/CS31"}
    with Chip("3741", bus, 0x31) as chip:
        chip.set({"SW9/CS39": 255})
        assert chip.self_test() == Faults(("SW3/CS31",), ())
        simulated.power_cycle()
        assert (chip.check(), simulated.light()) == (True, {"SW9/CS39": 1})


def lit_to_its_limit(make_rig):
    rig = make_rig(one_chip("3741", "current_limit: 100"))
    rig.alert("all", effect="off", duration=5)
    rig.run(1)
    return rig


def fail_once(rig):
    def fail_at_gcc_write(message):
        if message.register == 0x01 and message.data:
            rig.on_message = watching
            fail(rig)

    rig.alert("all", "OFF")
    watching = rig.on_message
    rig.on_message = fail_at_gcc_write
    rig.set("chip", "ON")


@pytest.mark.parametrize(
    "disturb",
    [
        lambda rig: (rig.clock.sleep(9), rig.start()),
        lambda rig: Chip("3741", *rig.buses.values(), 0x30, current_limit=100),
        lambda rig: rig.reload(one_chip("3741", "current_limit: 100", "current: 2 mA")),
        fail_once,
    ],
)
def test_the_limit_holds_while_the_chips_current_is_unknown(make_rig, disturb):
    rig = lit_to_its_limit(make_rig)
    seen = rig.watch(lambda: sum(rig.chip().light().values()) * DOT_MA)
    disturb(rig)
    rig.run(1)
    assert 90 < max(seen) <= 100
