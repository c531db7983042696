"""Each kind of value has one reader, and every spelling of a value reads as that value."""

import colorsys
import json
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from is31fl_bridge._parsing.payload import decode
from is31fl_bridge._validate.color import read_color, read_temperature
from is31fl_bridge._validate.times import seconds
from is31fl_bridge._validate.values import boolean, level

BYTE = st.integers(0, 255)


@given(st.integers(0, 10**10))
def test_times(milliseconds):
    time = timedelta(milliseconds=milliseconds)
    minutes, rest = divmod(milliseconds, 60_000)
    for spelling in (
        milliseconds / 1000,
        str(milliseconds / 1000),
        f"{milliseconds}ms",
        f"{minutes // 60} h, {minutes % 60} min and {rest / 1000} seconds",
        f"{minutes // 60:02}:{minutes % 60:02}:{rest / 1000:06.3f}",
        f"P{time.days}DT{time.seconds}.{milliseconds % 1000:03}S",
        {"minutes": minutes, "milliseconds": rest},
        str(time),
        time,
    ):
        assert seconds(0, 1e9)(spelling) == pytest.approx(milliseconds / 1000), spelling


@given(st.floats(0, 255))
def test_levels(exact):
    spellings = (exact, repr(exact), f" {exact * 100 / 255!r} %")
    for read in map(level, spellings):
        assert abs(read - exact) <= 0.5001 or (read == 1 and exact < 1)
    assert (level(exact) == 0) == (exact == 0)


@given(st.booleans(), st.sampled_from([str, str.upper, str.title, " {} ".format]))
def test_booleans(value, spell):
    words = ("true", "on", "yes", "1") if value else ("false", "off", "no", "0")
    assert {boolean(each) for each in (value, int(value), *map(spell, words))} == {value}


@given(BYTE, BYTE, BYTE)
def test_colours(red, green, blue):
    parts = [red, green, blue]
    digits = bytes(parts).hex()
    for spelling in (
        parts,
        *(f"{start}{digits}" for start in ("#", "0x", "")),
        f"{red}, {green}, {blue}",
        f"RGB({red} {green} {blue})",
        dict(zip("rgb", parts, strict=True)),
        {"hex": f"#{digits.upper()}"},
    ):
        assert read_color(spelling).color == (*parts, 0), spelling
    fractions = [part / 255 for part in parts]
    hue, saturation, value = colorsys.rgb_to_hsv(*fractions)
    _, lightness, hsl_saturation = colorsys.rgb_to_hls(*fractions)
    for spelling in (
        {"h": 360 * hue, "s": 100 * saturation, "v": 100 * value},
        {"hsl": [360 * hue, min(100, 100 * hsl_saturation), 100 * lightness]},
    ):
        color, _, brightness = read_color(spelling)
        assert [part * brightness / 255 for part in color[:3]] == pytest.approx(parts, abs=1)


@given(st.floats(0, 1), st.floats(0, 1))
def test_any_point_is_a_colour_at_full_brightness(x, y):
    assert max(read_color({"x": x, "y": y}).color) == 255


@given(st.integers(1001, 39_000))
def test_a_hotter_white_is_bluer(kelvin):
    red, _, blue, _ = read_temperature(kelvin).color
    hotter = read_temperature(kelvin + 500).color
    assert (hotter[0] <= red, hotter[2] >= blue) == (True, True)
    assert read_temperature(1e6 / kelvin).color == pytest.approx(
        read_temperature(kelvin).color, abs=3
    )


TEXT = st.text(st.characters(min_codepoint=32, max_codepoint=126), max_size=8)
VALUES = st.none() | st.booleans() | BYTE | TEXT | st.lists(BYTE, max_size=3)


@given(st.dictionaries(TEXT, VALUES, min_size=1, max_size=4))
def test_payloads(value):
    text = json.dumps(value)
    for spelling in (
        text.encode("utf-8-sig"),
        text.encode("utf-16"),
        f"{text}\r\n\0rest of a buffer".encode(),
        f"'{text}'".encode(),
        json.dumps(text).encode(),
        repr(value).encode(),
    ):
        assert decode(spelling) == value, spelling
