"""What version 0.2 added for programs and stored files. Add to this; never change it."""

import json
import shutil
from pathlib import Path

import pytest

from is31fl_bridge._chips.registry import find_model
from is31fl_bridge._lights.pictures import icons
from is31fl_bridge._service import saved_state

HERE = Path(__file__).parent
CONFIG = (HERE / "release_0_2.yaml").read_text()
BOARDS = [line.split() for line in (HERE / "boards_0_2.txt").read_text().splitlines()]
MODELS = "3731 3741 3741A 3737 3737B 3236 3236A 3218 SN3218"
ICONS = (
    "check cross warning bell mail door lock home drop flame sun moon cloud heart "
    "arrow_up arrow_right arrow_down arrow_left"
)
PICTURES = {
    "gauge": {"bar": 40.0, "direction": "left", "background": "clear", "urgent": True},
    "news": {"text": "Tür offen", "speed": 5.0, "repeat": 0, "background": "off"},
    "bell": {"icon": "bell", "background": {"r": 0, "g": 0, "b": 9}},
    "art": {"pixels": ["r.", ".#"], "palette": {"r": {"r": 255, "g": 0, "b": 0}}},
}


def test_the_models_and_the_icons():
    assert all(find_model(name).outputs for name in MODELS.split())
    assert set(ICONS.split()) <= set(icons.NAMES)


@pytest.mark.parametrize("row", BOARDS, ids=lambda row: row[0])
def test_a_board_keeps_its_ids(make_rig, row):
    board, count, *lights = row
    rig = make_rig(f"chips:\n  b: {{board: {board}, bus: 'sim:instant'}}\n")
    found = rig.get("info")["lights"]
    assert len(found["b"]["leds"]) == int(count)
    assert set(lights) <= found.keys()


@pytest.mark.parametrize("name", PICTURES)
def test_a_picture_is_published_as_it_was_asked_for(make_rig, name):
    rig = make_rig(CONFIG)
    rig.alert(name, {"lights": "wall_r1_c1..wall_r9_c13", **PICTURES[name]})
    assert rig.get("alerts")[name].items() >= PICTURES[name].items()


def test_the_text_topic_and_its_entity(make_rig):
    rig = make_rig(CONFIG)
    assert rig.send("light/wall/text", "Hi") is None
    assert rig.get("alerts")["text_wall"]["text"] == "Hi"
    entities = rig.retained["homeassistant/device/hall-wall/config"]["components"].values()
    assert ("notify", "hall-wall-text") in {(e["platform"], e["unique_id"]) for e in entities}


@pytest.mark.parametrize("rebooted", [False, True])
def test_its_state_file_opens_whole(make_rig, monkeypatch, caplog, rebooted):
    saved = json.loads((HERE / "state_0_2.json").read_text())
    monkeypatch.setattr(saved_state, "boot_id", lambda: "new" if rebooted else saved["boot_id"])
    monkeypatch.setattr(saved_state, "trusted_utc", lambda: None)
    rig = make_rig(CONFIG)
    rig.stop()
    shutil.copy(HERE / "state_0_2.json", rig.folder / "state/hall.json")
    rig.start()

    assert caplog.records == []
    alerts = rig.get("alerts")
    assert all(alerts[name].items() >= asked.items() for name, asked in PICTURES.items())
    assert rig.get("info")["lights"]["top_row"]["name"] == "Top row"
    assert (rig.state("glow_arm_1")["brightness"], rig.get("chip/strip/state")["power"]) == (
        9,
        False,
    )
    # Two fifths of a mirrored strip, less the LED that was dismissed.
    assert [max(rig.shows(f"strip_r1_c{n}")) for n in range(1, 6)] == [0, 255, 0, 0, 0]
    rig.run(10)
    assert rig.get("alerts")["text_wall"]["text"] == "Second, and long enough to last"
