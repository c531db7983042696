import pytest


def chip(*lines):
    return "id: x\nchips:\n  c:\n    bus: 1\n" + "".join(f"    {line}\n" for line in lines)


def wiring(config, led):
    light = config.layout.lights[led]
    return dict(zip(light.profile.channels, light.outputs, strict=True)), light.position


@pytest.mark.parametrize(
    ("board", "count", "led", "outputs", "position"),
    [
        (
            name,
            64,
            "c_r3_c16",
            {"green": "SW7/CS16", "red": "SW8/CS16", "blue": "SW9/CS16"},
            (15, 2),
        )
        for name in ("rgb_reference", "makerdiary_m60")
    ]
    + [
        ("robomaster_tt", 64, "c_r8_c3", {"blue": "SW8/CS5", "red": "SW8/CS6"}, (2, 7)),
        ("is31fl3736_eval", 96, "c_r8_c12", {"single": "SW12/CS8"}, (11, 7)),
        ("CyberAthena", 2, "c_r1_c2", {"green": "OUT4", "red": "OUT5", "blue": "OUT6"}, (1, 0)),
    ],
)
def test_shipped_boards(load, board, count, led, outputs, position):
    config = load(chip(f"board: {board}"))
    assert len(config.layout.leds) == count
    assert wiring(config, led) == (outputs, position)


@pytest.mark.parametrize(
    ("model", "count", "last"),
    [
        ("3733", 192, "c_sw12_cs16"),
        ("3736A", 96, "c_sw12_cs8"),
        ("3196A", 6, "c_out6"),
        ("3235A", 28, "c_out28"),
    ],
)
def test_with_no_leds_listed_every_output_is_an_led(load, model, count, last):
    leds = load(chip(f"model: {model}")).layout.leds
    assert (len(leds), leds[-1].id) == (count, last)


def test_a_grid_needs_only_its_first_led(load):
    config = load(
        chip("model: 3235A", "grid: {columns: 3, rows: 3, red: OUT1, green: OUT2, blue: OUT3}")
    )
    assert wiring(config, "c_r3_c2") == (
        {"red": "OUT22", "green": "OUT23", "blue": "OUT24"},
        (1, 2),
    )


def test_a_grid_past_the_chips_edge(problems):
    (problem,) = problems(chip("model: 3736A", "grid: {columns: 9, output: SW1/CS1}"))
    assert "column 9 would be SW1/CS9" in problem


def test_a_named_led_replaces_the_boards_led(load):
    config = load(chip("board: is31fl3736_eval", "leds: {door: SW2/CS1}"))
    assert [led.id for led in config.layout.leds[:3]] == ["c_r1_c1", "door", "c_r1_c3"]
    assert wiring(config, "door")[1] == (1, 0)


def test_a_users_own_board(load, problems, tmp_path):
    board = tmp_path / "mine.yaml"
    board.write_text("model: 3196A\nleds:\n  eye: {output: OUT2, position: [3, 1]}\n")
    assert wiring(load(chip("board: mine.yaml")), "c_eye") == ({"single": "OUT2"}, (3, 1))
    board.write_text("model: 3196A\nleds:\n  eye: OUT7\n")
    assert problems(chip("board: mine.yaml"))[0].startswith(f"{board}:3: ")
    assert "does not exist" in problems(chip("board: other.yaml"))[0]
    assert "did you mean robomaster_tt?" in problems(chip("board: robomaster"))[0]
