"""The set resistor, and the currents that follow from it."""

import pytest

from is31fl_bridge import Chip, ManualClock, SimulatedBus
from tests.support.rig import one_board, one_chip, write_config

ADAFRUIT = ["adafruit_rgb_matrix_13x9", "adafruit_rgb_matrix_13x9_rbg", "adafruit_led_glasses"]
# Each pair is from the datasheet: mA times ohms with the registers at full, and the rated mA.
FORMULAS = {
    "3733": (840_000, 42),
    "3736A": (840_000, 42),
    "3741A": (383_000, 38.3),
    "3731": (64_700, 3.6),
    "3235A": (76_050, 38.1),
    "3236": (76_050, 38.1),
    "3218": (76_050, 23.1),
}


def peaks_on_2k2(rig):
    return [383 / 2.2 * share for share in rig.chip().light().values()]


@pytest.mark.parametrize("board", ADAFRUIT)
def test_one_dot_of_adafruits_boards_stays_within_the_rating(make_rig, board):
    rig = make_rig(one_board(board))
    rig.set(rig.bridge.compositor.layout.leds[0].id, color="red")
    assert peaks_on_2k2(rig) == [pytest.approx(38, abs=0.3)]


@pytest.mark.parametrize("board", ADAFRUIT)
@pytest.mark.parametrize("limit", [None, 100, 10])
def test_the_current_limit_of_adafruits_boards_is_accurate(make_rig, board, limit):
    rig = make_rig(one_board(board, *[f"current_limit: {limit}"] * bool(limit)))
    rig.set("chip", color="white")
    rig.run(6)
    milliamps = sum(peaks_on_2k2(rig)) * (255 / 256) ** 3 / 10.125
    assert 0.9 * (limit or 500) < milliamps <= (limit or 500)
    assert rig.get("chip/chip/health")["current_ma"] == pytest.approx(milliamps, abs=0.1)


def test_a_chip_that_an_older_release_left_at_full_current_is_turned_down(make_rig):
    rig = make_rig(one_board(ADAFRUIT[0], "set_resistor: 10k"))
    rig.set("chip_r1_c1", color="red")
    rig.stop()
    assert rig.chip().registers()["function"][1] == 255
    rig.start(one_board(ADAFRUIT[0]))
    assert rig.chip().registers()["function"][1] == 56


@pytest.mark.parametrize("current", [0.15, 0.5, 10, 38.3])
def test_adafruits_boards_accept_and_deliver_any_current_up_to_the_rating(make_rig, current):
    rig = make_rig(one_board(ADAFRUIT[0], f"current: {current}"))
    rig.set("chip_r1_c1", color="red")
    assert peaks_on_2k2(rig) == [pytest.approx(current, rel=0.04)]


@pytest.mark.parametrize("model", FORMULAS)
@pytest.mark.parametrize("ohms", [220, 470, 1000, 2200, 3300, 4700, 10_000, 18_000, 47_000])
def test_any_resistor_is_accepted_and_no_default_is_above_the_rating(make_rig, model, ohms):
    rig = make_rig(one_chip(model, f"set_resistor: {ohms}"))
    rig.set(rig.bridge.compositor.layout.leds[0].id, "ON")
    (share,) = rig.chip().light().values()
    constant, rated = FORMULAS[model]
    full = constant / ohms
    assert min(full, rated) / 2 < share * full <= rated + full / 256


@pytest.mark.parametrize("look", ["ON", {"effect": "beacon"}])
@pytest.mark.parametrize(("ohms", "limit"), [(220, 100), (2200, 10)])
def test_a_matrix_chips_limit_holds_below_its_lowest_current(make_rig, ohms, limit, look):
    rig = make_rig(one_chip("3733", f"set_resistor: {ohms}", f"current_limit: {limit}"))
    rig.set("chip", look)
    loads = []
    rig.run(3, each_step=lambda: loads.append(sum(rig.chip().light().values())))
    milliamps = max(loads) * (255 / 256) ** 2 * 840_000 / ohms / 12.75
    assert 0.9 * limit < milliamps <= limit


def test_one_outputs_current_does_not_lift_the_rating_from_the_others(make_rig):
    rig = make_rig(one_chip("3235A", "set_resistor: 300", "output_current: {OUT1: 63.4}"))
    rig.set("chip_out2", "ON")
    assert rig.chip().light()["OUT2"] * 76_050 / 300 == pytest.approx(38, abs=0.3)


def test_the_library_holds_the_rating_too():
    bus = SimulatedBus(0, ManualClock())
    simulated = bus.add("SN3218", 0x54)
    Chip("SN3218", bus, 0x54, set_resistor=1100).set({"OUT1": 255})
    assert simulated.light() == {"OUT1": pytest.approx(1 / 3)}


@pytest.mark.parametrize(
    ("config", "notes"),
    [
        (one_board("pimoroni_led_shim"), ["only assumed to be 20k"]),
        (one_board("lumissil_3741_evaluation"), ["only assumed to be 10k"]),
        (one_chip("3235A"), ["only assumed to be 3.3k"]),
        (one_board("pimoroni_led_shim", "set_resistor: 20k"), []),
        (one_board("adafruit_charlieplex_16x9"), []),
        (one_board("cyberathena"), []),
        (one_board(ADAFRUIT[0]), ["would allow 174 mA, so the current is held to"]),
        (one_board(ADAFRUIT[0], "current: 60"), ["above the datasheet's 38 mA"]),
        (one_board(ADAFRUIT[0], "output_current: {SW1/CS1: 60}"), ["above the datasheet's 38"]),
        (one_chip("3235A", "set_resistor: 1k"), ["held to the datasheet's 38 mA"]),
        (one_chip("3731", "set_resistor: 9k"), ["the default ceiling is 0.5"]),
    ],
)
def test_check_says_what_is_assumed_and_what_is_held(cli, tmp_path, config, notes):
    write_config(tmp_path, config)
    code, out, _ = cli("check")
    found = [line for line in out.splitlines() if "note:" in line]
    assert code == 0
    assert all(note in line for note, line in zip(notes, found, strict=True))


@pytest.mark.parametrize(
    ("board", "expected"),
    [
        ("model: 3741\nset_resistor: 2.2\nrows: [SW1/CS1]", "mine.yaml:2: set_resistor: must be"),
        ("model: 3196A\nset_resistor: 100k\nrows: [OUT1]", "takes no set_resistor"),
    ],
)
def test_a_wrong_resistor_in_a_board_file(problems, tmp_path, board, expected):
    (tmp_path / "mine.yaml").write_text(board)
    (problem,) = problems("id: x\n" + one_board("mine.yaml"))
    assert expected in problem
