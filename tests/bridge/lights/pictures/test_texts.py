"""The font, and the texts that wait for a zone."""

import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from is31fl_bridge._lights.pictures import icons
from is31fl_bridge._lights.pictures.font import render_text

BLOCKS = [(0x21, 0x7E), (0xC0, 0x17F), (0x218, 0x21B), (0x388, 0x38A), (0x38E, 0x3A1)]
BLOCKS += [(0x3A3, 0x3CE), (0x400, 0x45F), (0x490, 0x491)]
PROMISED = [chr(at) for first, last in BLOCKS for at in range(first, last + 1)] + [
    *"°€%£µ²³…½«»ẞΆΌ"
]


@pytest.mark.parametrize("rows", [5, 6, 7, 8, 9, 12, 16])
def test_every_promised_character_has_a_glyph(rows):
    box = render_text("漢", rows)
    assert "#" in "".join(box)
    assert [each for each in PROMISED if render_text(each, rows) == box] == []


@pytest.mark.parametrize("rows", [5, 7, 8, 12])
def test_an_accent_shows(rows):
    pairs = "äa öo üu ÄA ÖO ÜU ée ÉE ñn çc åa žz łl ąa şs ůu йи ёе άα ğg"
    assert [p for p in pairs.split() if render_text(p[0], rows) == render_text(p[1], rows)] == []
    assert render_text("e\u0301", rows) == render_text("é", rows)


def test_spacing_is_proportional():
    assert len(render_text("iii", 7)[0]) < len(render_text("mm", 7)[0])


@given(st.text(st.characters(), max_size=8), st.integers(1, 24))
def test_any_text_is_a_rectangle(text, rows):
    bitmap = render_text(text, rows)
    assert len(set(map(len, bitmap))) == 1
    assert 5 <= len(bitmap) <= max(5, rows)


@pytest.mark.parametrize(
    ("room", "size"), [(5, 5), (6, 5), (8, 7), (9, 9), (10, 10), (12, 11), (16, 15)]
)
def test_the_icons_differ_at_every_size(room, size):
    drawn = {icons.icon(name, room) for name in icons.NAMES}
    assert (len(drawn), {(len(each), len(each[0])) for each in drawn}) == (18, {(size, size)})


def test_no_font_is_loaded_before_the_first_text():
    code = "import sys, is31fl_bridge._service.main_loop; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert ("pictures.renderer" in loaded, "pictures.font" in loaded) == (True, False)


def showing(rig):
    return rig.get("alerts").get("text_chip", {}).get("text")


def test_texts_take_turns_and_one_too_many_is_refused(panel):
    errors = [panel.send("light/chip/text", str(number)) for number in range(18)]
    assert (errors[:17], errors[17]["code"]) == ([None] * 17, "limit_exceeded")
    panel.run(1.5)
    for number in range(17):
        assert showing(panel) == str(number)
        if number == 5:
            panel.start()
        panel.run(3)
    assert (panel.get("alerts"), panel.chip().light()) == ({}, {})


@pytest.mark.parametrize("text", ['{"a": 1}', "[1] ON", "OFF", "'quoted'", "{{ x }} <b>"])
@pytest.mark.parametrize("topic", ["light/chip/text", "alert/text_chip/set/text"])
def test_text_stays_text(panel, topic, text):
    assert (panel.send(topic, text), showing(panel)) == (None, text)


def test_dismissing_one_goes_on_to_the_next_and_dismissing_all_to_none(panel):
    for text in "abc":
        panel.send("light/chip/text", text)
    panel.request("dismiss", name="text_chip")
    assert showing(panel) == "b"
    panel.request("dismiss", all=True)
    panel.run(1)
    assert panel.get("alerts") == {}


def test_only_a_zone_with_five_rows_takes_text_and_gets_a_notify_entity(panel):
    for name, last in (("low", "chip_r4_c16"), ("tall", "chip_r5_c3")):
        panel.request("save_zone", name=name, leds=f"chip_r1_c1..{last}")
    devices = [value for topic, value in panel.retained.items() if topic.endswith("/config")]
    entities = [each for device in devices for each in device["components"].values()]
    assert {e["command_topic"] for e in entities if e["platform"] == "notify"} == {
        f"is31fl/hall/light/{zone}/text" for zone in ("chip", "tall")
    }
    assert "5 rows" in panel.send("light/low/text", "a")["message"]
    assert panel.send("light/chip/text", "a" * 1025)["code"] == "limit_exceeded"
