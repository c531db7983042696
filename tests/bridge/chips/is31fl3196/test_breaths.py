import pytest

from tests.support.rig import one_chip

EYES = one_chip("3196A", "leds: {left: {red: OUT1, green: OUT2, blue: OUT3}, x: OUT4, y: OUT5}")
BREATH = {"rise": 0.52, "hold": 0.26, "fall": 1.04, "rest": 1.04}


@pytest.fixture
def rig(make_rig):
    return make_rig(EYES)


def test_any_colour_breathes_in_hardware(rig):
    rig.wire.clear()
    rig.set("left", color=[32, 128, 200], effect=BREATH)
    assert [m.register for m in rig.wire if m.register in (0x03, 0x10, 0x26)] == [0x03, 0x10, 0x26]
    assert rig.chip().times("OUT2") == pytest.approx((0, 0.52, 0.26, 1.04, 1.04))
    rig.run(0.6)
    assert rig.shows("left") == (32, 128, 200)
    rig.set("left", color="red", brightness=9)
    assert (rig.shows("left"), rig.chip().engine_starts) == ((9, 0, 0), 1)


def test_stagger_goes_through_t0(rig):
    rig.set("left", color="blue")
    rig.set("left", effect="color_cycle")
    assert rig.state("left")["engine"] == "software"
    rig.set("left", effect={"rise": 2.08, "rest": 8.32, "stagger": 2.08}, color="white")
    assert [rig.chip().times(f"OUT{n}")[0] for n in (1, 2, 3)] == pytest.approx([0, 2.08, 4.16])
    rig.run(2.08)
    assert rig.trace("left", 6.24, step=2.08) == [(255, 0, 0), (0, 255, 0), (0, 0, 255)]


@pytest.mark.parametrize(
    ("neighbour", "effect", "reason"),
    [
        ("ON", "pulse", "a steady LED is lit there"),
        ({"effect": "breathe"}, "pulse", "another runs there"),
        ("OFF", {**BREATH, "start": "fall"}, "cannot start a breath at its fall"),
        ("OFF", {"rise": 2, "fall": 1}, "nearest"),
        ("OFF", "blink", "runs on OUT4 to OUT6"),
        ({"effect": "pulse"}, "pulse", "runs on OUT4 to OUT6"),
        ({"effect": BREATH}, {**BREATH, "rest": 3.12}, "runs on OUT4 to OUT6"),
        ("OFF", {**BREATH, "cycles": 9}, "would cut the other breath"),
    ],
)
def test_what_a_group_can_share(rig, neighbour, effect, reason):
    rig.set("left", effect="sleep")
    rig.set("y", neighbour)
    assert reason in rig.request("plan", lights="x", effect=effect)["reason"]
    rig.set("x", effect=effect)
    assert ("OUT4" in rig.chip().breathing()) == reason.startswith("runs")
    assert rig.chip().breathing()[:3] == ["OUT1", "OUT2", "OUT3"]


def test_a_light_in_both_groups_has_one_engine(rig):
    rig.set("chip", effect="pulse")
    assert len(rig.chip().breathing()) == 5
    rig.set("y", effect="off")
    assert rig.chip().breathing() == []


def test_audio_mode_keeps_the_engine_unused(rig):
    rig.send("chip/chip/set", {"audio": "ON"})
    assert rig.request("plan")["reason"] == "the chip is in audio mode"


@pytest.mark.parametrize("cycles", [1, 3])
@pytest.mark.parametrize(("end", "ramping", "level"), [("off", 0x22, 0), ("on", 0x20, 255)])
def test_the_chip_holds_the_end_by_itself(rig, cycles, end, ramping, level):
    rig.set("x", effect={**BREATH, "cycles": cycles, "end": end})
    length = cycles * 2.86 + (0.52 if end == "on" else -1.04)
    rig.run(length - 0.1)
    assert rig.chip().registers()["main"][0x05] == ramping
    assert rig.state("x")["effect"] == "custom"
    for _ in range(20):  # a bridge that is late
        rig.clock.sleep(0.3)
        assert rig.shows("x") == level
    rig.run(0.2)
    assert (rig.state("x")["state"], rig.shows("x")) == (end.upper(), level)


def test_the_other_group_keeps_its_phase_through_a_restart(rig):
    rig.set("x", effect=BREATH)
    rig.run(2.08)
    rig.set("left", effect="pulse")
    assert rig.chip().times("OUT4")[0] == pytest.approx(0.78)


def test_stopping_does_not_flash_the_peak(rig):
    rig.set("x", effect=BREATH)
    rig.run(2)
    seen = rig.watch(lambda: rig.shows("x"))
    rig.set("x", "OFF")
    assert set(seen) == {0}


@pytest.mark.parametrize("rest", [0.26, 1.04])
def test_the_rewrite_comes_during_a_rest_and_cannot_be_seen(make_rig, rest):
    rig = make_rig(EYES)
    undisturbed = make_rig(EYES)
    for each in (rig, undisturbed):
        each.request("set", lights={"x": {"effect": {**BREATH, "rest": rest}}, "left": "40"})
    for _ in range(500):
        rig.run(0.07)
        undisturbed.clock.sleep(0.07)
        assert rig.shows("x") == pytest.approx(undisturbed.shows("x"), abs=4)
    assert rig.chip().engine_starts >= 3


@pytest.mark.parametrize(("effect", "seconds"), [("breathe", 6), ("sleep", 13)])
def test_a_breath_returns_after_a_silent_power_loss(rig, effect, seconds):
    rig.set("left", effect=effect)
    rig.chip().power_cycle()
    rig.run(seconds)
    assert rig.chip().breathing() == ["OUT1", "OUT2", "OUT3"]
    assert rig.chip().times("OUT1")[1] >= 2.08


def test_outputs_of_one_group_have_their_own_wait_and_rest(rig):
    rig.set("x", effect=BREATH)
    rig.set("y", effect={**BREATH, "rest": 2.08, "start": "rest"})
    assert rig.chip().times("OUT4") == pytest.approx((0, 0.52, 0.26, 1.04, 1.04))
    assert rig.chip().times("OUT5") == pytest.approx((2.08, 0.52, 0.26, 1.04, 2.08))
