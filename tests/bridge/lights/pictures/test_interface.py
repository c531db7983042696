"""What a kind of picture gets by implementing `Picture`, and how pictures reach the chip."""

import math
from dataclasses import dataclass
from typing import ClassVar

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from is31fl_bridge import InputError
from is31fl_bridge._lights.pictures.base import FULL, Picture, PictureTime
from is31fl_bridge._lights.pictures.kinds import KINDS
from is31fl_bridge._lights.pictures.kinds.icon import Icon
from is31fl_bridge._lights.pictures.kinds.text import Text
from is31fl_bridge._lights.pictures.row import Row
from is31fl_bridge._lights.pictures.surface import surface_of
from is31fl_bridge._parsing.pictures import PICTURE_READERS
from is31fl_bridge._validate.values import integer
from tests.support.rig import WALL_AT_ZERO, one_board


@dataclass(frozen=True, kw_only=True)
class Tick(Picture):
    """A dot that steps along the top row, each time the wall clock passes a multiple of `tick`."""

    READERS: ClassVar = {"tick": integer(1, 3600)}

    tick: int

    def render(self, surface, time):
        column = int(time.wall // self.tick) % surface.width
        return ((led, FULL) for led, cell in surface.cells.items() if cell == (column, 0))

    def next_change(self, _surface, time):
        return time.now + self.tick - time.wall % self.tick


@pytest.fixture
def with_tick(monkeypatch):
    monkeypatch.setitem(KINDS, "tick", Tick)
    monkeypatch.setitem(PICTURE_READERS, "tick", Tick.READERS["tick"])


@pytest.mark.usefixtures("with_tick")
def test_a_new_kind_is_parsed_drawn_published_and_restored(make_panel, lit):
    rig = make_panel()
    column = int((WALL_AT_ZERO + rig.now) // 60) % 16
    rig.alert("time", tick=60)
    assert lit(rig) == ["." * column + "#"]
    assert rig.get("alerts")["time"]["tick"] == 60
    assert rig.send("alert/time/set", {"tick": 0})["message"].startswith("tick: must be")
    mixed = rig.send("alert/time/set", {"tick": 1, "speed": 2})
    assert mixed["message"] == "speed: only goes with text"
    rig.run(1)
    rig.start()
    assert lit(rig) == ["." * column + "#"]


@pytest.mark.usefixtures("with_tick")
def test_a_picture_is_redrawn_when_the_wall_clock_changes_it_and_not_before(make_panel, lit):
    rig = make_panel()
    rig.alert("time", tick=60)
    (before,) = lit(rig)
    until_the_minute = 60 - (WALL_AT_ZERO + rig.now) % 60
    assert rig.bridge.compositor.deadline == pytest.approx(rig.now + until_the_minute)
    rig.run(until_the_minute - 0.1)
    assert lit(rig) == [before]
    rig.run(0.2)
    assert lit(rig) == [f".{before}"]


@pytest.fixture
def surface(panel):
    layout = panel.bridge.compositor.layout
    return surface_of(layout.leds, layout)


def dots(picture, surface, seconds):
    time = PictureTime(now=seconds, started=0, wall=0)
    return {surface.cells[led] for led, _ in picture.render(surface, time)}


@pytest.mark.parametrize("seconds", [0.5, 1, 3])
def test_a_row_keeps_each_picture_in_its_own_columns(surface, seconds):
    icon, text = Icon(icon="bell"), Text(text="Front door")
    drawn = dots(Row(pictures=(icon, text), widths=(6,)), surface, seconds)
    left, right = dots(icon, surface.crop(0, 6), 0), dots(text, surface.crop(6, 16), seconds)
    assert left
    assert right
    assert drawn == left | {(x + 6, y) for x, y in right}


def test_a_row_moves_and_ends_with_the_picture_that_does(surface):
    icon, text = Icon(icon="bell"), Text(text="21.5 °C", speed=10, repeat=2)
    row, room = Row(pictures=(icon, text), widths=(6,)), surface.crop(6, 16)
    start = PictureTime(now=0, started=0, wall=0)
    assert row.next_change(surface, start) == pytest.approx(0.1)
    assert row.duration(surface) == 2 * row.loop_time(surface) == 2 * text.loop_time(room)
    assert row.freeze_time(surface) == pytest.approx(0.9)
    assert Row(pictures=(icon, icon), widths=(8,)).next_change(surface, start) == math.inf
    warmer = Row(pictures=(icon, Text(text="22 °C", speed=10, repeat=2)), widths=(6,))
    assert (warmer.continues(row), warmer.continues(text)) == (True, False)
    assert row.as_json() == icon.as_json() | text.as_json()


def test_a_row_needs_room_for_each_picture(surface):
    with pytest.raises(InputError, match="these lights have 4 x 12"):
        Row(pictures=(Icon(icon="bell"), Text(text="7")), widths=(4,)).require_room(surface)


COLORS = st.lists(st.tuples(*[st.integers(0, 255)] * 3), min_size=13, max_size=13)


@settings(max_examples=15)
@given(colors=COLORS, brightness=st.integers(1, 255), urgent=st.booleans())
def test_many_colours_at_once_show_as_each_would_alone(make_rig, colors, brightness, urgent):
    rig = make_rig(one_board("adafruit_rgb_matrix_13x9"))
    rig.set("all", effect="pulse")
    rig.send("chip/chip/set", {"dimmer": 40})
    look = {"brightness": brightness, "urgent": urgent}
    palette = dict(zip("abcdefghijklm", colors, strict=True))
    rig.alert("image", pixels=["".join(palette)], palette=palette, **look)
    together = rig.chip().light()
    rig.request("dismiss", all=True)
    rig.alert("dark", pixels=["."], **look)
    for column, color in enumerate(colors):
        pixels = ["." * column + "a"]
        rig.alert(f"dot_{column}", pixels=pixels, palette={"a": color}, background="clear", **look)
    assert rig.chip().light() == together


def test_many_colours_breathe_in_hardware(panel):
    palette = dict(zip("abcdef", ("red", "lime", "blue", "yellow", "cyan", "white"), strict=True))
    panel.alert("image", pixels=["abcdef"], palette=palette, effect="breathe")
    assert panel.get("alerts")["image"]["engine"] == "hardware"
    assert len(panel.chip().breathing()) == 6
