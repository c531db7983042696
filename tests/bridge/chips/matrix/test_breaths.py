import pytest

from tests.support.rig import FIVE_CHIPS, PANEL, one_chip

SLOW = {"rise": 3.36, "hold": 1.68, "fall": 3.36, "rest": 1.68}


def slot_of(rig, place):
    return rig.chip().registers()["breath"][place]


def peaks(samples, level=250):
    lit = [sample >= level for sample in samples]
    return sum(now and not before for before, now in zip([False, *lit], lit, strict=False))


def test_the_figure_16_order(rig):
    rig.wire.clear()
    rig.set("a", effect="pulse")
    page = 1
    steps = []
    for message in rig.wire:
        if message.register == 0xFD:
            page = message.data[0]
        elif message.data and message.register < 0xF0:
            steps.append((page, message.register, message.data[0]))
    assert steps == [(3, 2, 0x22), (2, 0, 1), (3, 0, 3), (3, 0x0E, 0), (1, 0, 0xFF)]

    rig.wire.clear()
    rig.set("b", effect="breathe")
    function = [(m.register, m.data[0]) for m in rig.wire if m.data and m.register in (0, 6, 0x0E)]
    assert function[1:5] == [(6, 0x64), (0, 1), (0, 3), (0x0E, 0)]


def test_the_bus_is_idle_and_the_breath_outlives_the_bridge(rig):
    rig.set("a", effect="breathe")
    rig.run(1)
    rig.wire.clear()
    rig.run(25)
    assert {(message.register, message.reads) for message in rig.wire} == {(0xFE, 1), (0xF1, 1)}
    rig.run(300)
    assert rig.chip().engine_starts == 1
    samples = []
    for _ in range(100):  # with the bridge no longer run
        rig.clock.sleep(0.0924)
        samples.append(rig.shows("a"))
    assert (min(samples), max(samples)) == (0, 255)


@pytest.mark.parametrize(
    ("command", "engine", "reason"),
    [
        ({"effect": {"rise": 0.68, "rest": 0.34}}, "hardware", "ABM-1"),
        ({"effect": {"rise": 0.66}}, "software", "nearest rise is 0.84 s"),
        ({"effect": {"rise": 0.42, "hold": 0.1}}, "software", "nearest hold"),
        ({"effect": {"rise": 60}}, "software", "26.88"),
        ({"effect": "blink"}, "software", "nearest rise is 0.21 s"),
        ({"effect": "color_cycle"}, "software", "stagger"),
        ({"effect": {"engine": "software"}}, "software", "asks for software"),
        ({"effect": "pulse", "color": "cyan"}, "hardware", "ABM-1"),
        ({"effect": "pulse", "color": [255, 235, 0]}, "hardware", "ABM-1"),
        ({"effect": "pulse", "color": [255, 215, 0]}, "hardware", "ABM-1"),
        ({"effect": "pulse", "color": [255, 200, 0]}, "software", "different peaks"),
        ({"effect": "pulse", "brightness": 1}, "hardware", "ABM-1"),
        ({"effect": {"rise": 0.6, "engine": "hardware"}, "color": "orange"}, "hardware", "ABM-1"),
        ({"effect": {"cycles": 5000}}, "hardware", "ABM-1"),
    ],
)
def test_the_choice_of_engine(rig, command, engine, reason):
    rig.wire.clear()
    plan = rig.request("plan", lights="rgb", **command)
    assert not [message for message in rig.wire if message.data]
    assert plan["engine"] == engine
    assert reason in plan["reason"]

    rig.set("rgb", command)
    assert rig.state("rgb")["engine"] == engine
    assert bool(rig.chip().breathing()) == (engine == "hardware")
    for register, value in plan["chips"]["panel"]["registers"].items():
        assert rig.chip().registers()["function"][int(register, 16)] == value


@pytest.mark.parametrize("preset", ["breathe", "pulse", "beacon", "sleep"])
@pytest.mark.parametrize("model", ["3733", "3733B", "3723", "3736", "3736A", "3196A"])
def test_built_in_presets_run_in_hardware(make_rig, model, preset):
    rig = make_rig(one_chip(model))
    rig.set("chip", effect=preset)
    assert rig.chip().breathing() == rig.chip().outputs


@pytest.mark.parametrize(
    ("body", "reason"),
    [(one_chip("3235A"), "no breathing engine"), (one_chip("3733", "engine: software"), "unused")],
)
def test_chips_that_use_no_engine(make_rig, body, reason):
    plan = make_rig(body).request("plan", effect={"engine": "hardware"})
    assert plan["engine"] == "software"
    assert reason in plan["reason"]


def test_hardware_takes_the_nearest(rig):
    rig.set("a", "ON")
    rig.set("rgb", color=[100, 60, 20], effect={"rise": 0.6, "hold": 1, "engine": "hardware"})
    assert rig.chip().slot(1).times == pytest.approx((0.42, 0.84, 0.42, 0))
    rig.run(0.5)
    assert rig.shows("rgb") == (255, 255, 0)


def test_a_light_stays_on_one_engine_on_one_chip(rig):
    rig.set("panel", effect="pulse", color="orange")
    assert rig.chip().breathing() == []
    assert rig.trace("a", 0.5)[-1] == 255


@pytest.mark.parametrize("pwm_scales_breath", [False, True])
def test_a_dim_breath_lowers_the_current_and_nothing_flashes(rig, pwm_scales_breath):
    rig.chip().pwm_scales_breath = pwm_scales_breath
    rig.set("b", "20")
    seen = rig.watch(lambda: (rig.shows("a"), rig.shows("b"), rig.shows("c")))
    rig.set("a", brightness=64, effect="pulse")
    registers = rig.chip().registers()
    assert (registers["function"][1], registers["pwm"][:2]) == (64, [255, 80])
    rig.run(0.5)
    assert (rig.shows("a"), rig.shows("b")) == (64, 20)

    rig.set("c", "200")
    assert (rig.state("c")["brightness"], rig.shows("a"), rig.shows("c")) == (200, 64, 200)
    rig.run(0.1)
    assert rig.state("a")["engine"] == "software"
    rig.set("c", "OFF")
    rig.run(0.1)
    assert rig.state("a")["engine"] == "hardware"
    rig.set("a", "OFF")
    assert (rig.chip().registers()["function"][:2], rig.shows("b")) == ([1, 255], 20)
    assert [max(levels) for levels in zip(*seen, strict=True)] == [64, 20, 200]


def test_a_new_breath_does_not_flash_a_resting_one(rig):
    rig.set("a", effect=SLOW)
    rig.run(9.9)
    seen = rig.watch(lambda: (rig.shows("a"), rig.shows("b")))
    rig.set("b", effect="pulse")
    assert set(seen) == {(0, 0)}


def test_three_slots_and_then_software(rig):
    for led, preset in zip("abcd", ["breathe", "pulse", "beacon", "sleep"], strict=True):
        rig.set(led, effect=preset)
    assert [slot_of(rig, place) for place in range(4)] == [1, 2, 3, 0]
    assert rig.state("d")["engine"] == "software"
    assert (
        "three slots"
        in rig.request("plan", lights="rgb", effect={"rise": 7, "engine": "hardware"})["reason"]
    )
    rig.set("b", "OFF")
    rig.run(0.2)
    assert (slot_of(rig, 3), rig.state("d")["engine"]) == (2, "hardware")


def test_an_equal_endless_breath_joins_without_a_restart(rig):
    rig.set("a", effect="breathe")
    rig.run(1)
    rig.set("b", effect="breathe")
    rig.set("a", effect="breathe")
    assert (slot_of(rig, 1), rig.chip().engine_starts) == (1, 1)
    assert rig.shows("a") == rig.shows("b") > 0


def test_counted_breaths_share_only_if_they_start_together(rig):
    counted = {"effect": {**SLOW, "cycles": 2}}
    rig.request("set", lights={"a": counted, "b": counted})
    rig.run(4)
    rig.set("c", counted)
    assert [slot_of(rig, place) for place in range(3)] == [1, 1, 2]


@pytest.mark.parametrize(
    ("wait", "begin", "loops"),
    [(1, 0, 3), (2, 1, 3), (4.5, 2, 3), (7, 3, 2), (10, 0, 2), (23, 1, 1)],
)
def test_a_restart_resumes_at_the_nearest_boundary(rig, wait, begin, loops):
    rig.set("a", effect={**SLOW, "cycles": 3})
    rig.run(wait)
    rig.set("b", effect="pulse")
    assert rig.chip().slot(1)[1:3] == (begin, loops)


def test_restarts_neither_add_nor_lose_cycles(rig):
    rig.set("a", effect={**SLOW, "cycles": 3})
    samples = []
    for preset in ["pulse", "beacon"] * 6:
        samples += rig.trace("a", 3, step=0.1)
        rig.set("b", effect=preset)
    # Halfway through a ramp is a third of the light: below that, a restart jumps to dark.
    assert peaks(samples, level=80) == 3
    assert rig.events("breath_finished") == [{"event_type": "breath_finished", "light": "a"}]


@pytest.mark.parametrize("intb", ["", "    intb: GPIO17\n"])
@pytest.mark.parametrize("oscillator", [0.91, 1, 1.1])
@pytest.mark.parametrize("end", ["off", "on"])
def test_the_chips_own_clock_decides_when_the_cycles_are_done(make_rig, intb, oscillator, end):
    rig = make_rig(PANEL.replace("    leds:", f"{intb}    leds:"))
    rig.chip().oscillator = oscillator
    rig.set("ab", effect={"rise": 0.21, "hold": 0.21, "rest": 0.21, "cycles": 20, "end": end})
    assert peaks(rig.trace("a", 21, step=0.05)) == 20 + (end == "on")
    assert (rig.state("a")["state"], rig.state("a")["effect"]) == (end.upper(), "off")
    assert rig.events("interrupt")[0]["flags"] == ["abm1"]
    assert rig.events("breath_finished") == [{"event_type": "breath_finished", "light": "ab"}]
    assert rig.chip().breathing() == []


def test_a_timer_ends_the_breath_if_the_flag_cannot_be_read(rig):
    rig.set("a", effect={"rise": 0.21, "cycles": 2})
    rig.chip().answering = False
    rig.run(1.2)
    assert rig.state("a")["state"] == "OFF"


def test_a_light_on_several_chips_starts_in_step(make_rig):
    rig = make_rig(FIVE_CHIPS + "  pair: [mail, dot]\n")
    rig.set("door", effect="breathe")
    rig.run(1.68)
    rig.set("pair", effect="breathe")
    rig.run(1)
    assert 0 < rig.shows("mail") == rig.shows("dot") != rig.shows("door")


def test_equal_slots_merge_to_make_room(make_rig):
    rig = make_rig(
        PANEL.replace(
            "zones:", "  bar: {model: 3235A, bus: 'sim:instant'}\nzones:\n  wide: [b, bar_out1]"
        )
    )
    for light, preset in [("a", "breathe"), ("wide", "breathe"), ("c", "pulse"), ("d", "beacon")]:
        rig.set(light, effect=preset)
        rig.run(1)
    assert [slot_of(rig, place) for place in range(4)] == [1, 1, 3, 2]


def test_a_black_alert_takes_no_slot(rig):
    plan = rig.request("alert", name="blackout", lights="rgb", color="black")["plan"]
    assert (plan["engine"], "none of its outputs" in plan["reason"]) == ("software", True)
