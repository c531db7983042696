import pytest


def chips(*entries):
    grid = "model: 3733, bus: 1, grid: {columns: 3, rows: 2, output: SW1/CS1}"
    lines = (f"  c{n}: {{{grid}, address: {0x50 + n}, {each}}}\n" for n, each in enumerate(entries))
    return "id: x\nchips:\n" + "".join(lines)


@pytest.mark.parametrize(
    ("keys", "rows"),
    [
        ("rotate: 0", ["abc", "def"]),
        ("rotate: 90", ["da", "eb", "fc"]),
        ("rotate: 180", ["fed", "cba"]),
        ("rotate: 270", ["cf", "be", "ad"]),
        ("flip: horizontal", ["cba", "fed"]),
        ("flip: vertical", ["def", "abc"]),
        ("rotate: 90, flip: horizontal", ["ad", "be", "cf"]),
    ],
)
def test_rotating_moves_positions_and_keeps_ids(load, keys, rows):
    leds = load(chips(keys)).layout.leds
    assert {led.position: letter for led, letter in zip(leds, "abcdef", strict=True)} == {
        (x, y): letter for y, row in enumerate(rows) for x, letter in enumerate(row)
    }
    assert (leds[0].id, leds[0].outputs) == ("c0_r1_c1", ("SW1/CS1",))


def test_chips_lie_side_by_side_unless_they_are_placed(load):
    config = load(chips("", "rotate: 90", "", "origin: [0, 2]", ""))
    origins = [chip.origin for chip in config.layout.chips.values()]
    assert origins == [(0, 0), (3, 0), (5, 0), (0, 2), (3, 2)]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("rotate: 45", "must be 0, 90, 180 or 270"),
        ("flip: both", "`rotate: 180`"),
        ("flip: true", "horizontal or vertical"),
        ("origin: 3", "[column, row]"),
        ("rotation: 90", "rotate"),
    ],
)
def test_a_wrong_key(problems, keys, expected):
    (problem,) = problems(chips(keys))
    assert expected in problem


def test_rotated_glasses_keep_their_grid_and_do_not_overlap_the_next_chip(load):
    entry = "{board: adafruit_led_glasses, bus: %d, rotate: 90}"
    layout = load(f"id: x\nchips: {{a: {entry % 1}, b: {entry % 2}}}").layout
    assert all(part == int(part) for led in layout.lights["a_matrix"].leds for part in led.position)
    first, second = ([layout.plane[led][0] for led in chip.leds] for chip in layout.chips.values())
    assert max(first) + 1 <= min(second)
