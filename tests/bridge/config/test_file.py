"""Loading the config file as people really write and save it."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from is31fl_bridge._cli.check import describe
from is31fl_bridge._config import load_config
from is31fl_bridge._util.errors import ConfigError

GOOD = """\
id: hall
name: Küche
mqtt:
  username: leds
  password: hunter2
chips:
  panel:
    model: IS31FL3733
    bus: 1
    address: 0x50
    leds:
      door: SW1/CS1
      status: {red: SW5/CS1, green: SW4/CS1, blue: SW6/CS1}
zones:
  front: [door, status]
presets:
  slow: {rise: 3.36, end: off}
"""


@pytest.mark.parametrize(
    "saved",
    [
        b"\xef\xbb\xbf" + GOOD.replace("\n", "\r\n").encode(),
        GOOD.encode("utf-16"),
        GOOD.replace("\n", "\r").encode(),
        GOOD.replace("\n", " \t\n").rstrip().encode(),
        GOOD.replace("  ", "\xa0\xa0").encode(),
        GOOD.replace(": ", ":\t").encode(),
        f"---\n{GOOD}...\n".encode(),
        GOOD.replace("IS31FL3733", "is31fl3733-qfls4").replace("SW1/CS1", "cs01 sw01").encode(),
    ],
)
def test_however_it_was_saved_it_reads_the_same(load, saved):
    assert list(describe(load(saved))) == list(describe(load(GOOD)))


@pytest.mark.parametrize("address", ["0x50", '"0x50"', "80", "0X50"])
def test_addresses(load, address):
    assert load(GOOD.replace("0x50", address)).chips["panel"].wiring.address == 0x50


@pytest.mark.parametrize(
    ("right", "wrong", "problem"),
    [
        ("0x50", "50", r"10: .*did you mean 0x50\?"),
        ("0x50", "0xA0", r"10: .*did you mean 0x50\?"),
        ("IS31FL3733", "IS31FL3373", r"8: .*unknown model.*did you mean"),
        ("    bus: 1", "\tbus: 1", r"9: a tab is used as indent"),
        ("    bus: 1\n", "", r"7: chip panel: bus is missing"),
        ("address:", "adress:", r"10: .*unknown key 'adress'; did you mean address\?"),
        ("SW1/CS1", "SW13/CS1", r"12: .*SW1/CS1 to SW12/CS16"),
        ("SW1/CS1", "SW5/CS1", r"13: .*SW5/CS1 is already used by door on line 12"),
        ("[door,", "[dor,", r"15: .*unknown light 'dor'; did you mean door\?"),
        ("[door,", "[front,", r"15: zones contain each other"),
        ("3.36", "3,36", r"17: preset slow: unknown key"),
        ("3.36", "-1", r"17: preset slow: rise: must be a number from 0 to 3600"),
        ("zones:", "chips:", r"14: 'chips' is here twice, on lines 6 and 14"),
        ("id: hall\n", "", r"1: id is missing"),
        ("hunter2", "!include mqtt.yaml", r"5: the only tags are"),
        ("    bus: 1", "    bus: 1\n    intb: 17", r"10: .*did you mean GPIO17\?"),
        ("    bus: 1", "    bus: 1\n    pull_up: 5k", r"10: .*this chip offers 0, 500, 1000"),
        ("front:", "Door:", r"15: .*'Door' on line 15 and 'door' on line 12 both get the id door"),
    ],
)
def test_a_mistake_gets_its_line_and_its_fix(problems, right, wrong, problem):
    found = problems(GOOD.replace(right, wrong))
    assert any(re.match(problem, each) for each in found), found


def test_every_problem_is_reported_at_once(problems):
    broken = GOOD.replace("0x50", "50").replace("SW1/CS1", "OUT1").replace("3.36", "slow")
    assert [each.partition(":")[0] for each in problems(broken)] == ["10", "12", "17"]


def test_words_are_not_booleans(load):
    config = load(GOOD.replace("Küche", "No").replace("door", "on"))
    assert (config.name, config.layout.lights["on"].name) == ("No", "on")
    assert config.presets["slow"].end == "off"


@pytest.mark.parametrize(
    "line",
    [
        '"hunter2',
        "hunter2: x",
        "[hunter2",
        "*hunter2",
        "@hunter2",
        "!hunter2",
        "!!hunter2 x",
        "{hunter2}",
        "[hunter2]",
    ],
)
def test_a_password_is_never_shown(problems, line):
    found = problems(GOOD.replace("hunter2", line))
    assert found[0].startswith(("5:", "6:"))
    assert "hunter2" not in "".join(found)


def test_a_password_can_come_from_a_file_or_the_environment(load, tmp_path, monkeypatch):
    (tmp_path / "secret").write_text("from file\n")
    in_file = GOOD.replace("password: hunter2", "password_file: secret")
    assert load(in_file).mqtt.password == "from file"
    monkeypatch.setenv("IS31FL_MQTT_PASSWORD", "from outside")
    assert load(in_file).mqtt.password == "from outside"
    assert "from outside" not in repr(load(in_file))


def test_any_name_gives_an_id_and_is_kept(load):
    names = ["Küche", "Kjøkken 2.5", "厨房", "lamp #1", "room/lamp"]
    leds = "".join(f'      "{name}": SW2/CS{n}\n' for n, name in enumerate(names, 1))
    lights = load(GOOD.replace("    leds:\n", f"    leds:\n{leds}")).layout.lights
    ids = ["kuche", "kjokken_2_5", "chu_fang", "lamp_1", "room_lamp"]
    assert [lights[each].name for each in ids] == names


def test_limits(problems):
    assert "limit of 1 MiB" in problems(GOOD + "#" * 2**20)[0]
    bomb = "a: &a [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
        f"{new}: &{new} [{', '.join([f'*{old}'] * 30)}]\n"
        for old, new in zip("abcde", "bcdef", strict=True)
    )
    assert "limit of 1 MiB" in problems(bomb)[0]
    assert "limit of 8" in problems("id: " + "[" * 5000)[0]
    chips = "".join(f"  c{n}: {{model: 3733, bus: {n}}}\n" for n in range(65))
    assert "at most 64 chips" in problems(f"id: x\nchips:\n{chips}")[0]
    assert "at most 64 characters" in problems(GOOD.replace("hall", "h" * 65))[0]


PIECES = st.sampled_from(
    [*re.split(r"(\W)", GOOD), *"&*!|>%@`'\"\\\t\0?", "<<", "---", "~", "1e999"]
)


@settings(max_examples=400)
@given(
    st.one_of(
        st.binary(),
        st.text().map(str.encode),
        st.lists(st.tuples(st.integers(0, len(GOOD)), st.integers(0, 9), PIECES), max_size=4),
    )
)
def test_any_text_loads_or_gets_a_clear_error(tmp_path, content):
    if isinstance(content, list):
        edited = GOOD
        for at, cut, piece in content:
            edited = edited[:at] + piece + edited[at + cut :]
        content = edited.encode()
    path = tmp_path / "any.yaml"
    path.write_bytes(content)
    try:
        lines = [f"{path}:1: {line}" for line in describe(load_config(path)) if line.isprintable()]
    except ConfigError as error:
        lines = error.problems
    assert lines
    assert all(re.match(rf"{path}:\d+: ", line) and line.isprintable() for line in lines)
