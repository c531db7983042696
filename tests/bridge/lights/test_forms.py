"""Commands as other systems, templates, shells and small devices send them."""

import json

import pytest

from tests.support.rig import FIVE_CHIPS, PANEL

RED, GREEN, BLUE, WHITE, DARK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255,) * 3, (0, 0, 0)
WARM = (255, 167, 87)


def each_of(shown, *payloads):
    return [pytest.param(payload, shown, id=str(payload)[:40]) for payload in payloads]


@pytest.mark.parametrize(
    ("payload", "shown"),
    [
        *each_of(WHITE, {"state": 1}, {"state": "1"}, {"state": "true"}, {"on": True}, "T", "yes"),
        *each_of(WHITE, {"POWER": "ON"}, {"Power": 2}, {"State": "on"}, {"white": True}, "100%"),
        *each_of(WHITE, {"state": "ON", "brightness": None, "color": None, "transition": None}),
        *each_of((128,) * 3, {"brightness": 127.6}, "127.6", "50%", {"brightness": "50 %"}),
        *each_of((128,) * 3, {"bri": 128}, {"Dimmer": 50}, {"white": 128}, {"HSBColor3": 50}),
        *each_of((51,) * 3, {"brightness_percent": 20}, {"brightness_pct": "20%"}),
        *each_of((1,) * 3, {"brightness": 0.2}, {"brightness_pct": 0.1}),
        *each_of(RED, {"brightness_pct": 100, "color_name": "red"}, "red", "RED", "#ff0000"),
        *each_of(RED, "255,0,0", "255, 0, 0", "255 0 0", "255;0;0", "[255,0,0]", "(255, 0, 0)"),
        *each_of(RED, "FF0000", "0xFF0000", "hFF0000", "rgb(255, 0, 0)", "rgb(100%, 0%, 0%)"),
        *each_of(RED, {"color": "255,0,0"}, {"color": {"h": 0, "s": 100}}, {"colour": "red"}),
        *each_of(RED, {"color": {"hex": "#FF0000"}}, {"color": {"rgb": "255,0,0"}}),
        *each_of(RED, {"color": {"x": 0.7006, "y": 0.2993}}, {"xy_color": [0.7, 0.3]}),
        *each_of(RED, {"rgb_color": [255, 0, 0]}, {"rgbww_color": [255, 0, 0, 0, 0]}),
        *each_of((0, 128, 0), "008000", {"color": {"r": 0, "g": 128, "b": 0, "h": 120, "s": 100}}),
        *each_of((0, 224, 0), "00E000"),
        *each_of(
            (128, 0, 0), {"POWER": "ON", "Dimmer": 50, "Color": "7F0000", "HSBColor": "0,100,50"}
        ),
        *each_of((10,) * 3, "~10", {"bri": "~10"}),
        *each_of(RED, {"color": {"hue": None, "x": 0.7, "y": 0.3}, "min_mireds": 153}),
        *each_of(RED, {"col": 16711680}, {"col": "#00FF0000"}, {"Color": "FF00000000"}),
        *each_of(GREEN, {"color": {"hue": 120, "saturation": 100}}, {"hs_color": [120, 100]}),
        *each_of(GREEN, {"color": {"hsl": "120,100,50"}}, "hsl(120, 100%, 50%)", {"hue": 120}),
        *each_of(GREEN, {"color": {"red": 0, "green": 255.0, "blue": 0}}, {"color": {"hue": 120}}),
        *each_of((0, 0, 128), {"HSBColor": "240,100,50"}, {"color": {"h": 240, "s": 100, "b": 50}}),
        *each_of((0, 0, 128), {"color": {"h": 240, "s": 100, "l": 25}}, "hsv(240,100,50)"),
        *each_of(WARM, {"color_temp_kelvin": 2700}, {"color_temp": 370}, "2700K", "warm white"),
        *each_of(WARM, {"CT": 370}, {"color_temp": "neutral"}, {"color_temp": 2700}),
        *each_of(
            WARM, {"color_mode": "color_temp", "color": {"x": 0.1, "y": 0.1}, "color_temp": 370}
        ),
        *each_of(
            BLUE,
            {
                "color_mode": "hs",
                "color_temp": 370,
                "color": {"hue": 240, "saturation": 100, "x": 0.15, "y": 0.06},
                "linkquality": 80,
            },
        ),
        *each_of(WHITE, b"ON\0", b"ON\r\n", b"ON\0\xff\x12junk", b"'ON'", b"b'ON'", b"\0ON"),
        *each_of(WHITE, "ON".encode("utf-16"), "ON".encode("utf-16-le"), b'{"state":"ON"}\0\0'),
        *each_of(WHITE, "{'state': 'ON'}", """'{"state":"ON"}'""", '{"state":"ON",}'),
        *each_of(WHITE, json.dumps('{"state":"ON"}'), r"{\"state\":\"ON\"}", "\u200bON"),
        *each_of(WHITE, "{\u201cstate\u201d: \u201cON\u201d}"),
        *each_of(BLUE, "{'state': True, 'rgb_color': (0, 0, 255), 'effect': None}"),
    ],
)
def test_forms(rig, payload, shown):
    rig.set("rgb", payload)
    assert rig.shows("rgb") == pytest.approx(shown, abs=1 if shown == WARM else 0)
    assert rig.state("rgb")["state"] == "ON"


@pytest.mark.parametrize(
    "payload", [{"state": 0}, {"on": False}, {"POWER": "0"}, "no", "0%", "#000000", b"OFF\0"]
)
def test_ways_to_say_off(rig, payload):
    rig.set("rgb", "ON")
    rig.set("rgb", payload)
    assert (rig.shows("rgb"), rig.state("rgb")["state"]) == (DARK, "OFF")


@pytest.mark.parametrize(
    ("key", "payload", "shown"),
    [
        ("brightness", "40", (40, 40, 40)),
        ("Dimmer", "20", (51, 51, 51)),
        ("POWER", "1", WHITE),
        ("color", "red", RED),
        ("color", {"r": 0, "g": 0, "b": 255}, BLUE),
        ("col", "65280", GREEN),
    ],
)
def test_a_key_may_stand_in_the_topic(rig, key, payload, shown):
    assert rig.send(f"light/rgb/set/{key}", payload) is None
    assert rig.shows("rgb") == shown


def test_keys_in_the_topics_of_alerts_and_chips(rig):
    rig.send("alert/bell/set/lights", "a, rgb")
    rig.send("alert/bell/set/color", "blue")
    rig.send("alert/bell/set/effect", "none")
    assert (rig.shows("a"), rig.shows("b"), rig.shows("rgb")) == (255, 0, BLUE)
    rig.send("alert/bell/set/state", "0")
    assert rig.get("alerts") == {}
    rig.send("chip/panel/set/dimmer", "40%")
    rig.send("chip/panel/set", {"POWER": 0})
    assert rig.get("chip/panel/state") == {"dimmer": 40, "power": False}


@pytest.mark.parametrize(
    "word", ["None", "none", "Solid", "static", "No Effect", "", "stop_effect"]
)
def test_words_for_no_effect(rig, word):
    rig.set("rgb", effect="pulse")
    rig.set("rgb", state="ON", effect=word)
    assert set(rig.trace("rgb", 1)) == {WHITE}


def test_a_preset_comes_before_any_other_meaning_of_its_name(rig):
    rig.request("save_preset", name="None", rise=1)
    rig.request("save_preset", name="red", rise=2)
    rig.set("a", effect="None")
    rig.set("b", "red")
    rig.set("c", effect=None, state="ON")
    rig.set("rgb", effect="colorloop")
    effects = [rig.state(light)["effect"] for light in ("a", "b", "c", "rgb")]
    assert effects == ["none", "red", "off", "color_cycle"]


@pytest.mark.parametrize(
    ("payload", "says"),
    [
        ("'{state:ON}'", "Windows"),
        ("{state:ON,color:red}", "Windows"),
        ("{'state': 'ON}", "single quotes"),
        ('{"brightness": {{ level }}}', "template"),
        ({"brightness": "{{ level }}"}, "template"),
        ("{{ level }}", "template"),
        ({"brightness": "unavailable"}, "had no value"),
        ("unknown", "had no value"),
        ("[object Object]", "send it as JSON"),
        ({"brightness": "12,5"}, "decimal point"),
        ("1.0,0.5,0.0", "not from 0 to 1"),
        ("gren", "did you mean green?"),
        ({"brightness": 1, "brightness_pct": 1}, "both give the brightness"),
        ({"color_name": "red", "hs_color": [120, 100]}, "both give the color"),
        ({"state": "ON", "transition": "1:30"}, "HH:MM:SS"),
        ({"profile": "relax"}, "only Home Assistant knows"),
        ({"hs_color": [400, 1]}, "hue: must be a number from 0 to 360"),
        ({"color_loop": 1}, "unknown key 'color_loop'"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(rig, payload, says):
    message = rig.send("light/rgb/set", payload)["message"]
    assert says in message
    assert not message.startswith("brightness") or "brightness" in str(payload)
    assert rig.shows("rgb") == DARK


def test_steps_start_from_what_each_led_has(rig):
    rig.request("set", lights={"a": 100, "b": 240})
    rig.set("ab", brightness_step=30)
    assert (rig.shows("a"), rig.shows("b")) == (130, 255)
    rig.set("ab", brightness_step_pct=-60)
    assert (rig.shows("a"), rig.shows("b")) == (0, 102)
    rig.set("a", "+")
    rig.set("b", Dimmer="-10")
    assert (rig.shows("a"), rig.shows("b")) == (26, 76)
    rig.set("rgb", "red")
    rig.set("rgb", hue_step=-120)
    assert rig.shows("rgb") == BLUE
    rig.set("rgb", saturation_step=-50)
    assert rig.shows("rgb") == (128, 128, 255)


def test_a_move_goes_on_until_it_is_stopped(rig):
    rig.set("a", "100")
    rig.set("a", brightness_move=50)
    rig.run(2)
    rig.set("a", brightness_move="stop")
    rig.run(2)
    assert rig.shows("a") == rig.state("a")["brightness"] == pytest.approx(200, abs=2)
    rig.set("a", brightness_move=-100)
    rig.run(3)
    assert rig.shows("a") == 1


def test_on_time_turns_the_light_off_again(rig):
    rig.set("a", state="ON", on_time=5)
    assert set(rig.trace("a", 4.9)) == {255}
    rig.run(0.5)
    assert (rig.shows("a"), rig.state("a")["state"]) == (0, "OFF")


def test_a_light_that_says_it_is_on_gives_light(make_rig):
    rig, seen = make_rig(FIVE_CHIPS), []
    for payload in ({"color": "red"}, {"color": [0, 0, 0]}, "ON"):
        rig.set("status", payload)
        seen.append((rig.shows("status"), rig.state("status")["state"]))
    assert seen == [(RED, "ON"), (DARK, "OFF"), (RED, "ON")]
    rig.set("duo", color="red")
    rig.set("duo", color="lime")  # it has red and blue
    assert rig.state("duo")["state"] == "OFF"
    rig.set("duo", "ON")
    assert rig.shows("duo") == (255, 0)


@pytest.mark.parametrize("gamma", [1, 2.2])
@pytest.mark.parametrize(
    "later", [{"color": "red"}, {"state": "ON", "color": "red", "transition": 1}]
)
def test_a_new_colour_lets_a_fade_go_on(make_rig, gamma, later):
    rig = make_rig(PANEL.replace("gamma: 1", f"gamma: {gamma}"))
    rig.request("set", lights={"a": 1, "rgb": 1})
    rig.request(
        "set", lights={name: {"brightness": 255, "transition": 20} for name in ("a", "rgb")}
    )
    rig.run(1)
    rig.set("rgb", later)
    for _ in range(10):
        rig.run(2)
        assert rig.shows("rgb") == pytest.approx((rig.shows("a"), 0, 0), abs=3)
    assert rig.shows("rgb") == RED


@pytest.mark.parametrize("off", ["OFF", "0", {"state": "OFF", "transition": 0.1}])
@pytest.mark.parametrize(("flashed", "turned_off"), [("a", "a"), ("a", "all"), ("ab", "a")])
def test_off_ends_a_flash(rig, flashed, turned_off, off):
    rig.alert("flash_of_my_own", lights="c")
    rig.set(flashed, flash=10)
    rig.set(turned_off, off)
    assert set(rig.trace("a", 2)) == {0}
    assert (max(rig.trace("b", 1)) > 0) == (flashed == "ab")
    assert "flash_of_my_own" in rig.get("alerts")


def test_white_beside_a_colour_is_pale_on_every_led(make_rig):
    rig = make_rig(f"{FIVE_CHIPS}  pair: [status, quad]\n")
    rig.set("pair", color={"r": 255, "g": 0, "b": 0, "w": 255})
    assert (rig.shows("status"), rig.shows("quad")) == ((255, 128, 128), (255, 0, 0, 255))


@pytest.mark.parametrize(
    ("on", "off"),
    [
        ("1", "0"),
        ("50%", "0%"),
        ("red", "black"),
        ("True", "False"),
        ("TOGGLE", "TOGGLE"),
        ({"state": 1}, {"state": 0, "color": 5}),
    ],
)
def test_ways_to_raise_and_dismiss(rig, on, off):
    rig.alert("leak", on)
    assert list(rig.get("alerts")) == ["leak"]
    rig.alert("leak", off)
    assert rig.get("alerts") == {}


def test_an_alert_takes_what_a_light_does(rig):
    rig.alert("one", "red")
    rig.alert("two", hs_color=[240, 100], brightness_pct=20, effect="None", light="rgb")
    rig.alert("two", brightness_step=9)
    rig.alert("three", flash="long", lights="a")
    alerts = rig.get("alerts")
    assert alerts["one"]["color"] == {"r": 255, "g": 0, "b": 0}
    assert rig.shows("rgb") == (0, 0, 60)
    assert (alerts["three"]["effect"], alerts["three"]["duration"]) == ("blink", 10)
    assert "say what '30' is" in rig.send("alert/four/set", "30")["message"]


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        *[("5m", 300), ("00:05:00", 300), ("1h 30min", 5400), ("500ms", 0.5)],
        *[({"minutes": 2}, 120), ({"hours": 0, "minutes": "1", "seconds": 5}, 65)],
        *[("PT1M30S", 90), ("2 Minutes", 120), ("1,5 s", 1.5), ("0:00:01.5", 1.5)],
        ("1 day, 0:00:10", 86_410),
    ],
)
def test_a_time_reads_the_same_wherever_it_is_given(rig, written, seconds):
    rig.alert("timed", duration=written)
    assert rig.get("alerts")["timed"]["duration"] == seconds
    if seconds <= 3600:
        assert rig.request("save_preset", name="x", hold=written)["breath"]["hold"] == seconds
        rig.set("a", flash=written)
        assert rig.get("alerts")["flash_a"]["duration"] == seconds
        rig.request("dismiss", all=True)
        rig.set("b", brightness=200, transition=written)
        rig.clock.sleep(seconds / 2)
        rig.run()
        assert rig.shows("b") == pytest.approx(100, abs=9)


@pytest.mark.parametrize("payload", [{"state": None}, {"lights": None}, "-"])
def test_what_says_nothing_raises_no_alert(rig, payload):
    assert (bool(rig.send("alert/x/set", payload)), rig.get("alerts")) == (True, {})
