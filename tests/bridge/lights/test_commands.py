import itertools

import pytest

from tests.support.rig import FIVE_CHIPS, PANEL, one_chip

WITH_GAMMA = PANEL.replace("gamma: 1", "")


@pytest.mark.parametrize(
    ("payload", "shown"),
    [
        ("ON", (255, 255, 255)),
        (" on\n", (255, 255, 255)),
        ('"ON"', (255, 255, 255)),
        ("TOGGLE", (255, 255, 255)),
        ("true", (255, 255, 255)),
        ("OFF", (0, 0, 0)),
        ("0", (0, 0, 0)),
        ("77", (77, 77, 77)),
        ({"state": True}, (255, 255, 255)),
        ({"state": "oN", "brightness": "12"}, (12, 12, 12)),
        ({"brightness": 12.0}, (12, 12, 12)),
        ({"color": {"r": 255, "g": "136", "b": 0}}, (255, 136, 0)),
        ({"color": [255, 136, 0]}, (255, 136, 0)),
        ({"color": "#FF8800"}, (255, 136, 0)),
        ({"color": "#f80"}, (255, 136, 0)),
        ({"color": "Dark Orange"}, (255, 140, 0)),
        ({"color": [0, 0, 100, 50]}, (50, 50, 150)),
        ({"state": "ON", "color": "blue", "brightness": 9, "effect": "off"}, (0, 0, 9)),
        (b'\xef\xbb\xbf{"state": "ON"}', (255, 255, 255)),
    ],
)
def test_command_forms(rig, payload, shown):
    rig.set("rgb", payload)
    assert rig.shows("rgb") == shown
    assert rig.state("rgb")["state"] == ("ON" if any(shown) else "OFF")


def test_kinds_of_led(make_rig):
    rig = make_rig(FIVE_CHIPS)
    rig.set("all", color=[200, 100, 50])
    assert rig.shows("door") == 255
    assert rig.shows("duo") == (200, 50)
    assert rig.shows("quad") == (150, 50, 0, 50)
    rig.set("quad", color={"r": 9, "g": 9, "b": 9, "w": 0})
    assert rig.shows("quad") == (9, 9, 9, 0)
    assert rig.state("quad")["color"] == {"r": 9, "g": 9, "b": 9, "w": 0}
    rig.run(0.2)
    assert rig.state("door") == {
        "state": "ON",
        "brightness": 255,
        "color_mode": "brightness",
        "effect": "off",
    }


@pytest.mark.parametrize("color", ["white", [255, 128, 0]])
def test_the_strongest_output_is_never_dark_and_never_falls(make_rig, color):
    rig, strongest = make_rig(WITH_GAMMA), []
    for brightness in range(1, 256):
        rig.set("rgb", brightness=brightness, color=color)
        strongest.append(max(rig.shows("rgb")))
    assert strongest == sorted(strongest)
    assert (strongest[0], strongest[127], strongest[-1]) == (1, 56, 255)


def test_correction_by_chip_and_by_led(make_rig):
    own = "{red: OUT4, blue: OUT5, correction: {red: 0.2}}"
    leds = f"leds: {{x: {{red: OUT1, green: OUT2, blue: OUT3}}, y: {own}}}"
    rig = make_rig(one_chip("3196A", "correction: [1, 0.8, 0.6]", leds))
    rig.set("chip", "ON")
    assert (rig.shows("x"), rig.shows("y")) == ((255, 204, 153), (51, 153))


@pytest.mark.parametrize("wait", [1, 5])
def test_on_after_a_fade_to_off_returns_to_the_old_look(rig, wait):
    rig.set("rgb", brightness=128, color="blue")
    rig.set("rgb", state="OFF", transition=2)
    rig.run(wait)
    rig.set("rgb", "ON")
    assert rig.shows("rgb") == (0, 0, 128)
    rig.run(3)
    assert rig.shows("rgb") == (0, 0, 128)


def test_a_transition_is_smooth_and_then_still(rig):
    rig.set("a", brightness=200, transition=2)
    assert rig.state("a")["brightness"] == 200
    samples = rig.trace("a", 2.1)
    assert (samples[0], samples[-1]) == (0, 200)
    assert samples[50] == pytest.approx(100, abs=3)
    assert all(0 <= later - earlier <= 4 for earlier, later in itertools.pairwise(samples))
    rig.wire.clear()
    rig.run(5)
    assert not [message for message in rig.wire if message.data]


def test_a_transition_turns_round_from_where_it_is(make_rig):
    rig = make_rig(WITH_GAMMA)
    rig.set("a", state="ON", transition=2)
    rig.run(1)
    halfway = rig.shows("a")
    assert halfway == pytest.approx(56, abs=2)
    rig.set("a", state="OFF", transition=1)
    assert rig.shows("a") == pytest.approx(halfway, abs=2)
    rig.run(1.1)
    assert rig.shows("a") == 0


def test_a_zone_is_derived_from_its_members(make_rig):
    rig = make_rig(FIVE_CHIPS)
    rig.request("set", lights={"door": "100", "status": {"brightness": 200, "color": "red"}})
    rig.run(0.2)
    expected = {
        "state": "ON",
        "brightness": 150,
        "color_mode": "rgb",
        "color": {"r": 255, "g": 0, "b": 0},
        "effect": "off",
    }
    assert rig.state("front") == expected
    assert [rig.state(zone)["state"] for zone in ("back", "panel", "all", "bar")] == ["ON"] * 3 + [
        "OFF"
    ]
    rig.set("front", "TOGGLE")
    assert rig.state("front")["state"] == "OFF"
    rig.set("front", "TOGGLE")
    assert [rig.shows(led) for led in ("door", "status", "first", "lid")] == [
        100,
        (200, 0, 0),
        255,
        255,
    ]


def test_a_zone_reaches_the_wire_before_its_members_are_published(make_rig):
    rig = make_rig(one_chip("3733"))
    rig.set("chip", "10")
    assert (rig.shows("chip_sw1_cs1"), rig.state("chip_sw1_cs1")["state"]) == (10, "OFF")
    for brightness in range(1, 101):
        rig.set("chip", brightness=brightness)
        rig.run(0.01)
    rig.run(0.2)
    states = rig.heard("light/chip_sw1_cs1/state")
    assert states[-1]["brightness"] == 100
    assert len(states) <= 12


def test_set_is_one_frame_and_all_or_nothing(rig):
    answer = rig.try_request("set", lights={"a": "ON", "b": {"brightness": 300}})
    assert "b: brightness" in answer["error"]["message"]
    assert not rig.try_request("set", lights={"a": "ON", "b": {"effect": "custom"}})["ok"]
    assert rig.shows("a") == 0
    rig.wire.clear()
    data = rig.request("set", lights={"a": 1, "b": "2", "c": {"brightness": 3}})
    assert [message.data for message in rig.wire] == [b"\1\2\3"]
    assert data["lights"]["c"]["brightness"] == 3


def test_effects_stay_until_off(rig):
    breath = {
        "rise": 1,
        "hold": 0,
        "fall": 2,
        "rest": 0,
        "cycles": 0,
        "start": "rise",
        "end": "off",
        "stagger": 0,
        "engine": "auto",
    }
    rig.set("rgb", effect={"rise": 1, "fall": 2})
    rig.set("rgb", brightness=40, color="red")
    state = rig.state("rgb")
    assert (state["effect"], state["breath"]) == ("custom", breath)
    rig.set("rgb", "OFF")
    rig.set("rgb", "ON")
    assert rig.state("rgb")["effect"] == "off"
    assert "engine" not in rig.state("rgb")
    rig.set("rgb", effect="custom")
    assert rig.state("rgb") == state


@pytest.mark.parametrize("model", ["3733", "3196A", "3235A"])
def test_the_dimmer(make_rig, model):
    rig = make_rig(one_chip(model))
    rig.set("chip", "100")
    for dimmer, level in [(50, 50), (1, 1), (0, 0), (100, 100)]:
        assert rig.send("chip/chip/set", {"dimmer": dimmer}) is None
        assert 255 * max(rig.chip().light().values(), default=0) == pytest.approx(level, abs=0.3)
        assert rig.get("chip/chip/state")["dimmer"] == dimmer
    assert rig.state("chip")["brightness"] == 100


@pytest.mark.parametrize(
    ("model", "limit", "full_ma"),
    [("3733", 500, 42 / 12.75), ("3235A", 500, 23.05), ("3196A", 60, 20)],
)
@pytest.mark.parametrize("effect", ["off", "pulse", "blink"])
def test_the_current_limit_holds_even_between_writes(make_rig, model, limit, full_ma, effect):
    rig = make_rig(one_chip(model, *[f"current_limit: {limit}"] * (limit != 500)))
    seen = rig.watch(lambda: sum(rig.chip().light().values()) * full_ma * 255 / 256)
    rig.set("chip", effect=effect)
    rig.run(0.55 if effect == "pulse" else 0.3)
    assert len(set(rig.chip().light().values())) == 1
    rig.set("chip", "10")
    assert 0.97 * limit < max(seen) <= limit * 1.005


def test_snapshot_and_registers(rig):
    rig.set("a", "9")
    rig.alert("x", lights="rgb", color="red", effect="off")
    rig.send("light/b/frame", b"\x20")
    leds = rig.request("snapshot")["leds"]
    assert [
        (leds[n]["layer"], leds[n]["brightness"], leds[n]["alert"]) for n in ("a", "b", "rgb")
    ] == [
        ("own", 9, None),
        ("frame", 32, None),
        ("alert", 255, "x"),
    ]
    assert leds["rgb"]["levels"] == {"SW5/CS1": 255, "SW4/CS1": 0, "SW6/CS1": 0}
    panel = rig.request("registers")["chips"]["panel"]
    for page in ("pwm", "breath", "function"):
        assert panel["registers"][page] == panel["simulated"]["registers"][page]
