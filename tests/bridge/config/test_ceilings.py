"""`ceiling` and a board's `correction`, in every way that an LED can be lit."""

import io

import pytest
from rich.console import Console

from is31fl_bridge import ManualClock, SimulatedBus
from is31fl_bridge._client.boards_view import BoardsView, ChipView
from is31fl_bridge._config import load_config
from is31fl_bridge._setup import direct
from is31fl_bridge._setup.output_tester import open_output_tester
from tests.support import simulated_user
from tests.support.rig import one_board, one_chip, write_config

HAT = "pimoroni_automation_hat"
DOT = "pimoroni_display_o_tron_3000"
WAYS = {
    "on": lambda rig: rig.set("chip", "ON"),
    "fade": lambda rig: rig.set("chip", brightness=255, transition=1),
    "breath": lambda rig: rig.set("chip", effect="pulse"),
    "alert": lambda rig: rig.alert("x", urgent=True),
    "bar": lambda rig: rig.alert("x", bar=100),
    "flash": lambda rig: rig.set("chip", flash="short"),
    "identify": lambda rig: rig.request("identify", light="chip"),
    "frame": lambda rig: rig.send(
        "light/chip/frame", b"\xff" * rig.get("info")["lights"]["chip"]["frame_length"]
    ),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("config", "led", "highest"),
    [
        (one_board(HAT), "chip_r1_c1", 15),
        (one_board(DOT), "chip_r2_c1", 10),
        (one_chip("3733", "ceiling: 0.2", "leds: {a: SW1/CS1}"), "a", 51),
        (one_chip("3731", "leds: {a: {output: C1-1, ceiling: 0.2}, b: C1-2}"), "a", 51),
        (one_chip("3196A", "ceiling: 0", "leds: {a: OUT1}"), "a", 0),
    ],
    ids=["hat", "bar graph", "chip", "led", "zero"],
)
def test_full_brightness_gives_the_ceiling(make_rig, config, led, highest, way):
    rig = make_rig(config)
    WAYS[way](rig)
    assert max(rig.trace(led, 2.5)) == highest


@pytest.mark.parametrize(
    ("board", "white"),
    [
        ("pimoroni_display_o_tron_hat", (177, 155, 249)),
        (DOT, (177, 155, 249)),
        (f"{DOT}_rbg", (177, 249, 155)),
    ],
)
def test_a_display_o_trons_white_is_its_vendors(make_rig, board, white):
    rig = make_rig(one_board(board))
    rig.set("chip", color="white")
    assert rig.shows("chip_r1_c1") == white


@pytest.mark.parametrize(
    ("keys", "led", "level"),
    [
        (["ceiling: 1"], "chip_r2_c1", 255),
        (["ceiling: 0.4"], "chip_r2_c1", 102),
        (["ceiling: 0.4", "leds: {chip_r2_c1: {ceiling: 0.2}}"], "chip_r2_c1", 51),
        (["leds: {chip_r2_c1: {ceiling: 1}}"], "chip_r2_c1", 255),
        (["leds: {chip_r2_c1: {ceiling: 1}}"], "chip_r2_c2", 10),
        (["leds: {chip_r2_c1: {name: Door}}"], "chip_r2_c1", 10),
        (["leds: {door: OUT10}"], "door", 10),
        (["leds: {duo: {red: OUT9, green: OUT10}}"], "duo", (7, 6)),
        (["correction: [1, 1, 1]"], "chip_r1_c1", (255, 255, 255)),
    ],
)
def test_the_config_overrides_the_board_and_nothing_else_does(make_rig, keys, led, level):
    rig = make_rig(one_board(DOT, *keys))
    rig.set(led, "ON")
    assert rig.shows(led) == level


def test_the_lowest_brightness_still_gives_light(make_rig):
    rig = make_rig(one_board(DOT, "gamma: 2.2"))
    rig.set("chip_r2_c1", brightness=1)
    assert rig.shows("chip_r2_c1") == 1


def test_an_led_with_a_ceiling_of_0_keeps_its_state(make_rig):
    rig = make_rig(one_board(DOT, "ceiling: 0"))
    rig.set("chip_r1_c1", color="red")
    rig.stop()
    rig.start(one_board(DOT))
    assert rig.shows("chip_r1_c1") == (177, 0, 0)


@pytest.mark.parametrize("engine", ["auto", "hardware"])
@pytest.mark.parametrize(("ceiling", "highest"), [(0.2, 51), (0.92, 235)])
def test_a_matrix_chips_engine_is_held_to_the_ceiling(make_rig, engine, ceiling, highest):
    leds = f"leds: {{a: {{output: SW1/CS1, ceiling: {ceiling}}}, b: SW1/CS2}}"
    rig = make_rig(one_chip("3733", leds))
    rig.set("a", effect={"rise": 0.42, "hold": 0.42, "engine": engine})
    assert (max(rig.trace("a", 2)), rig.state("a")["engine"]) == (highest, "hardware")
    rig.set("b", "ON")
    assert (max(rig.trace("a", 2)), rig.state("a")["engine"]) == (highest, "software")


@pytest.mark.parametrize(
    "config", [one_board(HAT), one_chip("3218", "ceiling: 0.059", "leds: {mapped: OUT2}")]
)
def test_the_lamp_of_init_and_map_is_held_to_the_ceiling(tmp_path, monkeypatch, config):
    bus = SimulatedBus(0, ManualClock())
    monkeypatch.setattr(direct, "open_bus", lambda _: bus)
    with open_output_tester(load_config(write_config(tmp_path, config)), "chip", ["OUT1"]) as lamp:
        lamp.light("OUT1")
        assert bus.chips[0x54].light() == {"OUT1": 15 / 255}


@pytest.mark.parametrize("config", [one_board(HAT), one_chip("3733", "ceiling: 0.059")])
def test_verify_is_held_to_the_ceiling(tmp_path, monkeypatch, config):
    seen = []
    answer = simulated_user.answer

    def record_and_answer(chip, clock, name, question):
        for _ in range(40):
            clock.sleep(0.05)
            seen.extend(chip.light().values())
        return answer(chip, clock, name, question)

    monkeypatch.setattr(simulated_user, "answer", record_and_answer)
    assert (
        "differs" not in simulated_user.verify(load_config(write_config(tmp_path, config))).values()
    )
    assert max(seen) == pytest.approx(15 / 255)


def test_another_leds_ceiling_does_not_darken_verify(tmp_path):
    leds = "leds: {a: SW1/CS1, b: {output: SW1/CS2, ceiling: 0}, c: SW1/CS3}"
    config = load_config(write_config(tmp_path, one_chip("3733", leds)))
    assert simulated_user.verify(config)["engine_breathes"] == "holds"


def test_full_brightness_is_still_shown_as_full(make_rig):
    rig = make_rig(one_board(HAT))
    WAYS["frame"](rig)
    assert rig.request("snapshot")["leds"]["chip_r1_c1"]["brightness"] == 255
    view = BoardsView(rig.get("info"), {"chip": ChipView(rig.chip().light(), {})})
    console = Console(file=io.StringIO(), color_system=None)
    console.print(view)
    assert console.file.getvalue().count("█") == 18


@pytest.mark.parametrize(
    "keys", ["ceiling: 15", "ceiling: dim", "leds: {chip_r1_c1: {ceiling: -1}}"]
)
def test_a_wrong_ceiling(problems, keys):
    (problem,) = problems("id: x\n" + one_board(HAT, keys))
    assert "ceiling: must be" in problem
    assert "0 to 1" in problem
