"""What the component and Home Assistant's scenes rely on."""

import pytest

from is31fl_bridge._client.boards_view import _draw_led
from tests.support.rig import FIVE_CHIPS, PANEL, one_chip


@pytest.mark.parametrize("effect", ["off", "pulse", {"rise": 1}])
@pytest.mark.parametrize("zone", ["panel", "front", "back", "all"])
def test_a_zone_that_is_sent_its_own_state_changes_nothing(make_rig, zone, effect):
    rig = make_rig(FIVE_CHIPS)
    looks = {"door": (40, "red"), "status": (200, "blue"), "quad": (90, [1, 2, 3, 200])}
    for led, (brightness, color) in looks.items():
        rig.set(led, brightness=brightness, color=color, effect=effect)
    rig.run(1)
    before = {topic: value for topic, value in rig.retained.items() if "/light/" in topic}
    as_a_scene = {
        k: v for k, v in rig.state(zone).items() if k in ("state", "brightness", "color", "effect")
    }
    for command in (rig.state(zone), as_a_scene | {"transition": 1}):
        rig.set(zone, command)
        rig.run(1)
        assert {topic: rig.retained[topic] for topic in before} == before


@pytest.mark.parametrize(
    "command", ["ON", {"state": "ON", "brightness": 40}, {"brightness": 40, "effect": "off"}]
)
def test_less_than_a_whole_state_reaches_every_member(rig, command):
    rig.set("a", "40")
    rig.set("ab", command)
    assert rig.shows("b") > 0


def test_a_cause_outlives_its_alert_and_a_crash(rig):
    rig.request("alert", name="Front door", cause="open")
    assert rig.get("alerts")["front_door"]["title"] == "Front door"
    rig.request("dismiss", all=True)
    assert rig.events("alert_ended")[-1]["title"] == "Front door"
    rig.start()
    assert (rig.get("alerts"), rig.get("causes")) == ({}, {"front_door": "open"})
    assert not rig.try_request("alert", name="front_door", cause="shut", priority=101)["ok"]
    assert not rig.try_request("dismiss", all=True, cause="shut")["ok"]
    assert rig.get("causes") == {"front_door": "open"}
    rig.request("dismiss", name="front_door", cause="")
    assert rig.get("causes") == {}


def test_causes_do_not_pile_up(rig):
    rig.request("alert", name="leak", cause="wet")
    for number in range(600):
        rig.deliver("request/dismiss", {"name": f"n{number}", "cause": "x"})
    rig.run(1)
    assert (len(rig.get("causes")), rig.get("causes")["leak"]) == (512, "wet")


def test_names_are_kept_as_they_were_typed(make_rig):
    rig = make_rig(f"{PANEL}presets:\n  Küche: {{rise: 1}}\n")
    rig.request("save_preset", name="Slow one", rise=3)
    rig.request("alert", name="x1", title="Washer done")
    rig.start()
    presets = rig.get("info")["presets"]
    assert [presets[name].get("title") for name in ("kuche", "slow_one", "pulse")] == [
        "Küche",
        "Slow one",
        None,
    ]
    assert rig.get("alerts")["x1"]["title"] == "Washer done"


def test_a_tint_comes_from_the_led_its_grid_or_its_chip(make_rig):
    grid = "grid: {columns: 2, output: OUT1, tint: blue}"
    leds = "leds: {a: OUT1, b: OUT3, c: {output: OUT4, tint: lime}, d: {red: OUT5, blue: OUT6}}"
    lights = make_rig(one_chip("3235A", "tint: red", grid, leds)).get("info")["lights"]
    tints = [list(lights[led].get("tint", {}).values()) for led in ("chip_r1_c2", *"abcd")]
    assert tints == [[0, 0, 255], [0, 0, 255], [255, 0, 0], [0, 255, 0], []]
    assert _draw_led(lights["c"], {"OUT4": 1}, {}, ".:oO@").style == "rgb(48,255,48)"


def test_a_snapshot_says_how_long_a_fade_has_left(rig):
    rig.set("a", brightness=200, transition=10)
    rig.run(4)
    assert rig.request("snapshot")["leds"]["a"]["fade_left"] == pytest.approx(6, abs=0.1)
    rig.run(7)
    assert "fade_left" not in rig.request("snapshot")["leds"]["a"]
