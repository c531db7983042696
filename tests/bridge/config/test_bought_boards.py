"""The boards that people can buy, checked against their vendors' wiring."""

import math
from pathlib import Path

import pytest

from is31fl_bridge._config.boards import load_shipped_boards
from tests.support.rig import one_board

GLASSES = "adafruit_led_glasses"
UNLIMITED = ("ceiling: 1", "correction: [1, 1, 1]", "set_resistor: 20k")


def read_maps():
    for block in Path(__file__).with_name("board_registers.txt").read_text().split("\n\n")[1:]:
        heading, *rows = block.splitlines()
        name, address = heading.split()
        cells = {
            (x, y): cell
            for y, row in enumerate(rows)
            for x, cell in enumerate(row.split())
            if cell != "."
        }
        yield name, (int(address, 16), cells)


MAPS = dict(read_maps())


def changed_registers(before, after):
    """Return the new value of each changed register, keyed by `page << 8 | register`."""
    return {
        page << 8 | register: value
        for page, name in enumerate(before)
        for register, value in enumerate(after[name])
        if value != before[name][register]
    }


def leds_by_position(info, name):
    lights = info["lights"]
    if name.endswith("_ring"):
        members = lights[name.replace(GLASSES, "chip")]["leds"]
        return {(index, 0): led for index, led in enumerate(members)}
    members = lights["chip_matrix" if name.startswith(GLASSES) else "chip"]["leds"]
    return {tuple(lights[led]["position"]): led for led in members}


@pytest.mark.parametrize("name", MAPS)
def test_each_led_alone_changes_exactly_its_register(make_rig, name):
    rig = make_rig(one_board(GLASSES if name.startswith(GLASSES) else name, *UNLIMITED))
    address, cells = MAPS[name]
    info = rig.get("info")
    dark = rig.chip().registers()
    leds = leds_by_position(info, name)
    assert (info["chips"]["chip"]["address"], leds.keys()) == (address, cells.keys())
    for place, cell in cells.items():
        tint, _, registers = cell.rpartition(":")
        assert ("tint" in info["lights"][leds[place]]) == bool(tint)
        for register, color in zip(registers.split(","), ("red", "lime", "blue"), strict=False):
            rig.set(leds[place], color=color, brightness=181)
            assert changed_registers(dark, rig.chip().registers()) == {int(register, 16): 181}
            assert list(rig.chip().light().values()) == [pytest.approx(181 / 255)]
        rig.set(leds[place], "OFF")
    assert rig.problems() == []


def test_every_product_has_expected_registers():
    products = {name for name, each in load_shipped_boards().items() if each.address}
    assert products == {GLASSES if name.startswith(GLASSES) else name for name in MAPS}


def test_only_positions_with_an_led_are_switched_on(make_rig):
    rig = make_rig(one_board("pimoroni_matrix_11x7"))
    wired = {led.outputs[0] for led in rig.bridge.compositor.layout.leds}
    assert set(rig.chip().switched_on()) == wired
    assert len(wired) == 77


def test_a_piglows_arms_rings_and_tints(make_rig):
    rig = make_rig(one_board("pimoroni_piglow"))
    rig.set("chip_arm_3", "ON")
    assert rig.chip().light().keys() == {f"OUT{number}" for number in (1, 2, 3, 4, 15, 13)}
    lights = rig.get("info")["lights"]
    assert [lights[led]["tint"] for led in lights["chip_blue_ring"]["leds"]] == [
        {"r": 0, "g": 0, "b": 255}
    ] * 3


def test_a_ring_is_drawn_round_and_keeps_its_positions(make_rig):
    lights = make_rig(one_board("pimoroni_rgb_encoder_wheel", "rotate: 90")).get("info")["lights"]
    points = [lights[led]["drawn_at"] for led in lights["chip_ring"]["leds"]]
    assert [round(math.dist(point, (4, 4)), 1) for point in points] == [4] * 24
    assert (points[0], points[6], lights["chip_ring"]["ring"]) == ([8, 4], [4, 8], True)


def test_an_led_that_the_user_names_stays_in_the_boards_zones(load):
    config = load("id: x\n" + one_board("pimoroni_piglow", "leds: {door: OUT8}"))
    assert [led.id for led in config.layout.lights["chip_arm_1"].leds[:2]] == ["chip_r1_c1", "door"]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["pimoroni_ledshim"], "did you mean pimoroni_led_shim?"),
        (["PiGlow"], "did you mean pimoroni_piglow?"),
        (["charlieplex"], "adafruit_charlieplex_16x9, adafruit_charlieplex_bonnet or"),
        (["pimoroni_scrol_phat"], "did you mean pimoroni_scroll_phat_hd"),
        (["unicorn"], "`is31fl-bridge boards` lists them all"),
        (["pimoroni_piglow", "model: 3235A"], "for an SN3218, not an IS31FL3235A: leave `model`"),
        (["pimoroni_rgb_matrix_5x5", "model: 3741"], "such as adafruit_rgb_matrix_13x9"),
        (["pimoroni_led_shim", "address: 0x50"], "answers at 0x74 to 0x77"),
        (["pimoroni_piglow", "address: 0x55"], "answers at 0x54, not"),
        (["adafruit_rgb_matrix_13x9", "scan_lines: 8"], "leave SW9/CS3 without current"),
    ],
)
def test_a_wrong_board_is_one_clear_problem(problems, lines, expected):
    (problem,) = problems("id: x\n" + one_board(*lines))
    assert expected in problem


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("pimoroni_piglow", "3218"),
        ("Pimoroni PiGlow", "sn3218i424e"),
        ("adafruit_led_glasses_left_ring", "3741A"),
    ],
)
def test_a_board_takes_its_chips_other_names(load, name, model):
    assert load("id: x\n" + one_board(name, f"model: {model}")).layout.leds


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("rows: C1-1", "mine.yaml:2: rows: must be a list"),
        ("rows: [C1-1 C10-1]", "row 1: an IS31FL3731 has outputs C1-1 to C9-16"),
        ("rows: [C1-1 C1-1]", "mine.yaml:2: LED r1_c2: C1-1 is already used"),
        ("rows: ['. .']", "needs a grid or some leds"),
        ("rows: [C1-1]\nleds: {r1_c1: C1-2}", "mine.yaml:3: "),
        ("rows: [C1-1]\ngrid: {columns: 2, output: C2-1}", "grid or rows, not both"),
        ("rows: ['C1-1,C1-2']", "must have an output for each"),
        ("colors: [red, red]\nrows: [C1-1]", "two or more different colours"),
        ("rows: [C1-1]\nzones: {top: r1_c1..r1_c9}", "has no LED 'r1_c9'"),
        ("rows: [C1-1]\nzones: {top: {ring: true}}", "leds is missing"),
        ("rows: [C1-1]\nzones: {r1_c1: r1_c1}", "both get the id chip_r1_c1"),
        ("rows: [C1-1]\naddress: 0x50", "answers at 0x74 to 0x77"),
    ],
)
def test_a_mistake_in_a_users_own_board(problems, tmp_path, text, expected):
    (tmp_path / "mine.yaml").write_text(f"model: 3731\n{text}\n")
    (problem,) = problems("id: x\n" + one_board("mine.yaml"))
    assert expected in problem
