"""What each kind of picture writes to the chips."""

import pytest

from tests.support.rig import one_chip

RGB = one_chip("3731", "board: pimoroni_rgb_matrix_5x5")
FULL, DARK = [255] * 16, [0] * 16


def colors(rig):
    """Return the PWM bytes of each LED of the 5 x 5 board, by row, from its registers."""
    frame, leds = rig.chip().registers()["frame1"][0x24:], rig.bridge.compositor.layout.leds
    cells = [tuple(frame[place] for place in led.places) for led in leds]
    return [cells[at : at + 5] for at in range(0, 25, 5)]


@pytest.mark.parametrize(
    ("asked", "rows"),
    [
        ({"bar": 53.125}, [[255] * 8 + [128] + [0] * 7] * 12),
        ({"bar": "25%", "direction": "left"}, [[0] * 12 + [255] * 4] * 12),
        ({"bar": 25, "direction": "up"}, [DARK] * 9 + [FULL] * 3),
        ({"bar": 25, "direction": "down"}, [FULL] * 3 + [DARK] * 9),
        ({"bar": 12.5, "direction": "order"}, [FULL, [255] * 8 + [0] * 8] + [DARK] * 10),
        ({"bar": 50, "lights": "chip_r1_c1..chip_r12_c1"}, [DARK] * 6 + [[255] + [0] * 15] * 6),
        ({"bar": 1e30}, [FULL] * 12),
        ({"bar": -5, "effect": "pulse"}, [DARK] * 12),
        ({"bar": 50, "brightness": 100, "background": "#333"}, [[100] * 8 + [20] * 8] * 12),
    ],
)
def test_a_bar(panel, pwm, asked, rows):
    panel.set("chip", "7")
    panel.request("alert", name="x", **asked)
    below = 7 * ("lights" in asked)
    assert pwm(panel) == [[row[0], *(level or below for level in row[1:])] for row in rows]


def test_a_bar_goes_round_a_ring(make_rig):
    rig = make_rig(one_chip("3741", "board: adafruit_led_glasses"))
    rig.alert("x", bar=25, lights="chip_left_ring", color="red")
    ring = rig.get("info")["lights"]["chip_left_ring"]["leds"]
    assert [rig.shows(led)[0] for led in ring] == [56] * 6 + [0] * 18  # 38 of 174 mA


def test_a_bar_that_moves_by_a_column_writes_only_that_and_is_no_event(panel):
    panel.alert("x", bar=50)
    panel.wire.clear()
    panel.alert("x", bar=56.25)
    assert [(m.register, m.data) for m in panel.wire] == [(8 + 16 * y, b"\xff") for y in range(12)]
    assert (panel.get("alerts")["x"]["bar"], len(panel.heard("event"))) == (56.25, 1)


def test_text_that_fits_is_centred(panel, lit, pwm):
    panel.alert("x", text="Hi!")
    assert (pwm(panel)[1], pwm(panel)[2][4]) == (DARK, 255)
    assert lit(panel) == [
        "....#..#.#.#",
        "....#..#...#",
        "....#..#.#.#",
        "....####.#.#",
        "....#..#.#.#",
        "....#..#.#",
        "....#..#.#.#",
    ]


def test_longer_text_scrolls_a_column_at_a_time_and_ends_after_its_passes(panel, pwm):
    panel.alert("x", text="HHHH", speed=10, repeat=2)
    panel.run(0.05)
    for step in range(2 * (19 + 16)):
        line = ("." * 15 + "####." * 4 + "." * 16)[step % 35 :][:16]
        assert pwm(panel)[5] == [255 * (dot == "#") for dot in line]
        panel.run(0.1)
    assert [each["reason"] for each in panel.events("alert_ended")] == ["cycles"]


def test_text_that_fits_stands_for_3_seconds_a_pass(panel):
    panel.alert("x", text=21, repeat=2)
    panel.wire.clear()
    panel.run(5.9)
    assert "x" in panel.get("alerts")
    panel.run(0.2)
    assert panel.get("alerts") == {}


def test_an_icon_is_as_large_as_fits_and_breathes_in_hardware(panel, lit):
    panel.alert("x", icon="arrow_up", effect="pulse")
    assert (lit(panel)[0], lit(panel)[5], len(lit(panel))) == (".......#", ".." + "#" * 11, 11)
    assert (panel.get("alerts")["x"]["engine"], len(panel.chip().breathing())) == ("hardware", 51)
    panel.alert("x", icon="mdi:arrow-left", effect="pulse")
    assert (panel.chip().engine_starts, "SW6/CS3" in panel.chip().breathing()) == (1, True)


def test_pixels_start_at_the_top_left_of_their_lights_and_touch_no_others(panel, pwm):
    panel.set("chip", "7")
    panel.alert(
        "x",
        lights="chip_r2_c2..chip_r3_c4",
        pixels=["# d####", ".#", "####"],
        palette={"d": "#444"},
    )
    assert [row[:5] for row in pwm(panel)[:4]] == [
        [7] * 5,
        [7, 255, 0, 68, 7],
        [7, 0, 255, 0, 7],
        [7] * 5,
    ]


def test_each_kind_in_colour(make_rig):
    rig, red, navy, off = make_rig(RGB), (255, 0, 0), (0, 0, 128), (0, 0, 0)
    rig.alert("x", bar=30, color="red")
    assert colors(rig) == [[red, (128, 0, 0), off, off, off]] * 5
    rig.alert("x", icon="cross", color="red", background="navy")
    assert colors(rig)[:2] == [[red, navy, navy, navy, red], [navy, red, navy, red, navy]]
    rig.alert("x", text="t", color="red")
    assert colors(rig)[:2] == [[off, red, red, red, off], [off, off, red, off, off]]
    rig.alert("x", pixels="gx\n.b", color="red", palette={"g": "lime", "b": [0, 0, 128]})
    assert [row[:2] for row in colors(rig)[:2]] == [[(0, 255, 0), red], [off, navy]]


def test_a_picture_spans_chips_and_follows_a_turned_one(make_rig, lit):
    entry = "{model: 3733, bus: sim:instant, grid: {columns: 3, rows: 2, output: SW1/CS1}, %s}"
    keys = {"a": "", "b": "address: 0x51, rotate: 180", "c": "address: 0x52, origin: [1, 2]"}
    rig = make_rig("chips:\n" + "".join(f"  {n}: {entry % each}\n" for n, each in keys.items()))
    rig.alert("x", pixels=["#..##.", ".#....", "...#"])
    assert [lit(rig, chip) for chip in keys] == [["#", ".#"], [".##"], ["..#"]]
    assert rig.shows("b_r2_c3") == 255


@pytest.mark.parametrize(
    ("asked", "code", "says"),
    [
        ({"bar": 1, "text": "a"}, "invalid_value", "bar and text: an alert shows one picture"),
        ({"text": "a", "lights": "chip_r1_c1..chip_r4_c9"}, "invalid_value", "these lights have 4"),
        ({"text": "a", "lights": ["chip_r1_c1", "chip_r9_c9"]}, "invalid_value", "have 2"),
        ({"icon": "bell", "lights": "chip_r1_c1..chip_r9_c4"}, "invalid_value", "have 4 x 9"),
        ({"icon": "bel"}, "invalid_value", "did you mean bell?"),
        ({"icon": ["bell"]}, "invalid_value", "unknown icon a list"),
        ({"text": "a" * 1025}, "limit_exceeded", "at most 1,024"),
        ({"text": " "}, "invalid_value", "must be some text"),
        ({"text": True}, "invalid_value", "must be some text"),
        ({"bar": "unavailable"}, "invalid_value", "the sender had no value"),
        ({"bar": float("nan")}, "invalid_value", "a number from 0 to 100"),
        ({"bar": 1, "direction": "in"}, "invalid_value", "right, left, up, down or order"),
        ({"bar": 1, "speed": 3}, "invalid_value", "speed: only goes with text"),
        ({"background": "red"}, "invalid_value", "only goes with bar, text, icon or pixels"),
        ({"text": "a", "speed": 0}, "invalid_value", "0.1 to 200"),
        ({"text": "a", "background": "clar"}, "invalid_value", "is off, clear or a colour"),
        ({"pixels": [101]}, "invalid_value", "put digits in quotes"),
        ({"pixels": ["#" * 20_000]}, "limit_exceeded", "at most 16,384"),
        ({"pixels": ["a"], "palette": {"ab": "red"}}, "invalid_value", "one character"),
        ({"pixels": ["a"], "palette": {"a": "rde"}}, "invalid_value", "'a': "),
        ({"bar": 1, "lights": "chip_r1_c1..chip"}, "invalid_value", "an LED on each side"),
        ({"bar": 1, "lights": "chip_r1_c1..chip_r13_c1"}, "unknown_light", "chip_r13_c1"),
    ],
)
def test_bad_input_leaves_the_alert_as_it_was(panel, asked, code, says):
    panel.alert("x", icon="heart")
    before = panel.get("alerts"), panel.chip().registers()
    error = panel.send("alert/x/set", asked)
    assert (error["code"], says in error["message"]) == (code, True), error
    assert (panel.get("alerts"), panel.chip().registers()) == before
