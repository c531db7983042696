"""Pictures from senders that slip, and on zones that change under them."""

import json

import pytest

from is31fl_bridge._lights.pictures import font
from tests.support.rig import one_chip

MARKS = [chr(code) for code in (0x300, 0x302, 0x304, 0x308, 0x30A, 0x30C, 0x323, 0x327, 0x35C)]
ROW = "chip_r1_c1..chip_r1_c16"


@pytest.mark.parametrize("rows", [5, 6, 7, 8, 9, 10, 15])
def test_every_character_takes_every_accent(rows):
    accents = [*MARKS, *(f"{mark}\u0327" for mark in MARKS)]
    for character in {*font._load_font(5), *font._load_font(7), " "}:  # noqa: SLF001
        for accent in accents:
            drawn = font.render_text(f"a{character}{accent}", rows)
            assert (len(drawn), len(set(map(len, drawn)))) == (rows, 1), character + accent


def test_half_an_emoji_is_never_passed_on(panel):
    panel.alert("note", text="Hi \ud83d", color="red")
    panel.request("alert", name="other", title="\udc00 and \U0001f600", cause="\ud83d")
    panel.request("save_zone", name="Desk \ud83d", leds=ROW)
    assert panel.get("alerts")["note"]["text"] == "Hi \ufffd"
    assert panel.get("alerts")["other"]["title"] == "\ufffd and \U0001f600"
    assert json.dumps(panel.retained, ensure_ascii=False).encode()


def test_half_an_emoji_in_the_state_file_is_mended(panel):
    panel.request("alert", name="note", title="half")
    file = panel.bridge.saver.file.path
    file.write_text(file.read_text().replace("half", "\\ud83d"))
    panel.start()
    assert panel.get("alerts")["note"]["title"] == "\ufffd"


@pytest.mark.parametrize("kind", ["bar", "text", "pixels"])
def test_a_picture_with_no_value_leaves_the_alert_as_it_was(panel, kind):
    panel.alert("gauge", bar=20)
    assert f"{kind}: " in panel.send("alert/gauge/set", {kind: None})["message"]
    assert panel.get("alerts")["gauge"]["bar"] == 20
    panel.alert("gauge", {"bar": None, "text": None, "pixels": None, "icon": "bell"})


def test_dismissing_some_leds_leaves_the_rest_of_a_picture_in_place(panel, lit):
    panel.alert("gauge", bar=50, lights=ROW)
    panel.request("dismiss", lights="chip_r1_c7..chip_r1_c16")
    assert lit(panel) == ["######"]
    panel.start()
    assert lit(panel) == ["######"]
    panel.send("alert/gauge/set/bar", "25")
    assert lit(panel) == ["####"]
    panel.alert("gauge", bar=50, lights="chip_r1_c1..chip_r1_c4")
    assert lit(panel) == ["##"]


def test_a_text_that_has_lost_rows_can_still_be_changed(panel):
    panel.alert("note", text="Hi")
    panel.request("dismiss", lights="chip_r1_c1..chip_r9_c16")
    assert panel.send("alert/note/set/brightness", "9") is None


def test_an_urgent_alert_does_not_brighten_dim_leds(panel):
    panel.set("all", brightness=4)
    panel.send("chip/chip/set", {"dimmer": 2})
    before = panel.chip().light()["SW2/CS2"]
    panel.alert("fire", lights="chip_r1_c1", urgent=True, effect="off")
    assert panel.chip().light().get("SW2/CS2", 0) <= before


def test_a_zone_that_is_saved_again_keeps_its_place_in_an_alert(panel, lit):
    zone = {"name": "left", "leds": "chip_r1_c1..chip_r1_c4"}
    panel.request("save_zone", **zone)
    panel.alert("gauge", bar=50, direction="order", lights=["left", "chip_r1_c5..chip_r1_c8"])
    panel.request("save_zone", **zone)
    assert lit(panel) == ["####"]


def test_texts_wait_for_a_zone_that_a_reload_has_taken_away(make_rig):
    bare = one_chip("3733")
    rig = make_rig(with_zone := f"{bare}zones:\n  wall: [chip]\n")
    for text in "ABC":
        rig.send("light/wall/text", text)
    rig.reload(bare)
    rig.reload(with_zone)
    rig.run(20)
    shown = [alerts["text_wall"]["text"] for alerts in rig.heard("alerts") if alerts]
    assert list(dict.fromkeys(shown)) == ["A", "B", "C"]


def test_texts_go_with_a_zone_that_is_deleted(panel):
    panel.request("save_zone", name="wall", leds="chip")
    for text in "AB":
        panel.send("light/wall/text", text)
    panel.request("delete_zone", name="wall")
    assert panel.bridge.content()["texts"] == {}


def test_bare_pixels_keep_the_spaces_that_they_begin_with(panel, lit):
    panel.send("alert/art/set/pixels", " #\n##\n")
    assert lit(panel) == [".#", "##"]


def test_a_new_zone_does_not_inherit_the_texts_of_an_old_one(make_rig):
    rig = make_rig(f"{one_chip('3733')}zones:\n  wall: [chip]\n")
    for text in "AB":
        rig.send("light/wall/text", text)
    rig.reload(one_chip("3733"))
    rig.request("save_zone", name="wall", leds="chip_sw1_cs1")
    assert rig.bridge.content()["texts"] == {}
