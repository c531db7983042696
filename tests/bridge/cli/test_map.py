import signal

import pytest

from is31fl_bridge import SimulatedBus
from is31fl_bridge._config import load_config
from is31fl_bridge._setup import direct
from tests.support.terminal import Terminal

EYES = """\
# My lamp
id: lamp
chips:
    eyes:   # on the shelf
        model: 3196A
        bus: sim   # for now

# Zones come later.
"""


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "is31fl.yaml"
    path.write_text(EYES)
    return path


def wiring(path):
    leds = load_config(path).layout.leds
    return {led.name: dict(zip(led.profile.channels, led.outputs, strict=True)) for led in leds}


def test_colours_are_grouped_and_every_comment_stays(path, cli, tmp_path):
    assert cli("map", typed="Left eye green\nred\n\nb\n\n\nLamp #1\nlid\n").code == 0
    assert path.read_text() == EYES.replace(
        "now\n",
        "now\n        leds:\n"
        "          Left eye: {green: OUT1, red: OUT2, blue: OUT3}\n"
        '          "Lamp #1": OUT5\n'
        "          lid: OUT6\n",
    )
    assert list(tmp_path.iterdir()) == [path]


def test_it_resumes_after_a_kill(path, cli, tmp_path):
    with Terminal("map", cwd=tmp_path) as terminal:
        terminal.answer("[1/6] OUT1", "eye red")
        terminal.answer("[2/6] OUT2", "")
        terminal.expect("[3/6] OUT3")
        terminal.process.send_signal(signal.SIGKILL)
    out = cli("map", typed="eye blue\nq\n").out
    assert "[3/6] OUT3" in out
    assert "OUT2" not in out
    assert "Run map again" in out
    assert wiring(path) == {"eye": {"red": "OUT1", "blue": "OUT3"}}


def test_a_wrong_answer_is_asked_again_and_can_be_undone(path, cli):
    out = cli("map", typed="u\na\na\nall\n?\nb red\nb red\nu\nu\nc\n").out
    for message in (
        "no answer",
        "a already has its output",
        "get the id all",
        "needs a letter",
        "its red",
    ):
        assert message in out
    assert wiring(path) == {"c": {"single": "OUT1"}}


@pytest.mark.parametrize(
    "chip",
    [
        " {model: 3196A, bus: sim}",
        " {model: 3196A, bus: sim, leds: {}, }  # flow",
        " {model: 3196A, leds: , bus: sim}",
        "\n    model: 3196A\n    leds:   # none yet\n    bus: sim",
        "\n    model: 3196A\n    bus: sim\n    leds: ~",
        "\n   <<: {model: 3196A, bus: sim}\n   leds:\n    x:\n     red: OUT6\n     name: x",
        "\n    model: 3196A\n    bus: sim\n    name: |\n      Eyes\n",
        "\n    <<: {model: 3196A}\n    bus: sim\n    name:",
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_any_style_of_yaml(path, cli, chip, newline):
    path.write_bytes(f"id: lamp\nchips:\n  Die Augen:{chip}".replace("\n", newline).encode())
    cli("map", typed="x green\nx blue\ndoor\n")
    assert wiring(path)["x"].items() >= {"green": "OUT1", "blue": "OUT2"}.items()
    assert wiring(path)["door"] == {"single": "OUT3"}
    assert (b"\r\n" in path.read_bytes()) == (newline == "\r\n")


def test_one_dot_lights_at_a_time_and_empty_ones_are_skipped(path, cli, monkeypatch):
    path.write_text(EYES.replace("3196A", "3736A") + "zones: {z: [eyes]}\n")
    bus = SimulatedBus(0)
    chip = bus.add("IS31FL3736A", 0x50)
    chip.open = set(chip.outputs) - {"SW2/CS8", "SW12/CS1"}
    monkeypatch.setattr(bus, "add", lambda *_: chip)
    monkeypatch.setattr(direct, "open_bus", lambda _: bus)
    monkeypatch.setattr("builtins.input", lambda _: " and ".join(chip.light()))
    assert "Skipping 94 outputs" in cli("map").out
    assert wiring(path) == {name: {"single": name} for name in ("SW2/CS8", "SW12/CS1")}
    assert chip.light() == {}


def test_several_chips(path, cli):
    path.write_text(f"{EYES}    bar: {{model: 3235A, bus: sim}}\n")
    assert "[2/28] OUT2" in cli("map", typed="bar\nfirst\n").out
    assert "did you mean eyes?" in cli("map", "eye").err
