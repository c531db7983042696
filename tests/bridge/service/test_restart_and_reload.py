"""What outlives a restart and a reload."""

import json
import logging
import time

import pytest

from tests.support.rig import FIVE_CHIPS, PANEL


def state_file(rig):
    return rig.folder / "state/hall.json"


def warnings(caplog):
    return [each.getMessage() for each in caplog.records if each.levelno >= logging.WARNING]


def restart(rig, body=None, down=0):
    rig.stop()
    rig.clock.sleep(down)
    rig.retained.clear()
    rig.start(body)


def test_everything_is_restored(make_rig):
    rig = make_rig(FIVE_CHIPS)
    rig.request("save_preset", name="Mine", rise=0.84, rest=0.42)
    rig.set("status", color="orange", brightness=100)
    rig.set("door", effect="mine")
    rig.set("left", effect={"rise": 1.04})
    rig.set("mail", brightness=9, state="OFF")
    rig.alert("leak", lights=["key", "first"], color="red", priority=80)
    rig.send("chip/eyes/set", {"dimmer": 40, "audio_gain": 6})
    rig.run(6)
    before = {t: v for t, v in rig.retained.items() if not t.endswith("health")}
    restart(rig)
    rig.run(1)
    assert {t: v for t, v in rig.retained.items() if not t.endswith("health")} == before


@pytest.mark.parametrize("clean", [True, False])
def test_a_restart_does_not_blink(make_rig, clean):
    rig = make_rig(f"self_test_interval: off{FIVE_CHIPS}")
    rig.set("all", brightness=100)
    rig.run(3)
    seen = rig.watch(lambda: [rig.shows(led) for led in ("door", "key", "dot", "lid", "first")])
    (restart if clean else type(rig).start)(rig)
    rig.run(1)
    assert {tuple(each) for each in seen} == {(100,) * 5}


def test_a_timed_alert_gets_what_is_left(rig):
    rig.alert("timed", lights="a", duration=60)
    rig.alert("lasting", lights="b")
    rig.run(10)
    restart(rig, down=20)
    rig.run(29)
    assert list(rig.get("alerts")) == ["timed", "lasting"]
    rig.run(2)
    assert list(rig.get("alerts")) == ["lasting"]


def test_a_clean_stop_leaves_nothing_half_done(rig):
    rig.set("a", brightness=200, transition=60)
    rig.alert("timed", lights="b", duration=60)
    rig.alert("lasting", lights="c")
    rig.run(5)
    rig.stop()
    assert (rig.shows("a"), rig.shows("b"), rig.chip().breathing()) == (200, 0, ["SW1/CS3"])


@pytest.mark.parametrize(
    ("option", "shown"), [("restore", (50, 0)), ("off", (0, 0)), ("on", (50, 255))]
)
def test_on_start(rig, option, shown):
    rig.set("a", brightness=50)
    restart(rig, f"on_start: {option}{PANEL}")
    assert (rig.shows("a"), rig.shows("b")) == shown


def test_the_file_is_written_seldom_and_never_on_a_timer(rig, caplog):
    caplog.set_level(logging.INFO)
    for number in range(1000):
        rig.set("a", brightness=1 + number % 255)
        rig.run(0.01)
    rig.set("b", effect="blink")
    rig.run(600)
    assert rig.bridge.saver.file.writes == 1
    assert caplog.records == []
    assert [path.name for path in state_file(rig).parent.iterdir()] == ["hall.json"]


def test_a_newer_file_is_kept(rig, caplog):
    rig.stop()
    state_file(rig).write_text(newer := '{"version": 2, "who knows": 1}')
    rig.start()
    rig.set("a", "ON")
    rig.run(5)
    rig.stop()
    assert state_file(rig).read_text() == newer
    assert ["newer version" in line for line in warnings(caplog)] == [True]


@pytest.mark.parametrize(
    "damage", [b"", b'{"version": 1, "li', b"\xff\xfe", b"[]", b'{"version": 1}']
)
def test_a_damaged_file_is_set_aside(rig, damage):
    rig.stop()
    state_file(rig).write_bytes(damage)
    rig.start()
    rig.set("a", "ON")
    assert rig.shows("a") == 255
    assert state_file(rig).with_suffix(".damaged").read_bytes() == damage


def test_one_bad_entry_costs_only_itself(rig):
    rig.set("ab", brightness=50)
    rig.stop()
    saved = json.loads(state_file(rig).read_text())
    saved["lights"]["a"]["brightness"] = "bright"
    state_file(rig).write_text(json.dumps(saved))
    rig.start()
    assert (rig.shows("a"), rig.shows("b")) == (0, 50)


@pytest.mark.parametrize("number", [28, 30])  # full, read-only
def test_a_folder_that_cannot_be_written_gives_one_warning(rig, caplog, monkeypatch, number):
    def refuse(_):
        raise OSError(number, "no")

    monkeypatch.setattr("os.fsync", refuse)
    for brightness in (1, 2, 3):
        rig.set("a", brightness=brightness)
        rig.run(5)
    assert rig.shows("a") == 3
    assert ["check state_dir" in line for line in warnings(caplog)] == [True]
    assert list(state_file(rig).parent.iterdir()) == []


def test_an_led_that_leaves_the_config_for_a_while_keeps_its_state(rig):
    rig.set("c", brightness=50)
    restart(rig, PANEL.replace("      c: SW1/CS3\n", ""))
    assert "SW1/CS3" not in rig.chip().light()
    restart(rig, PANEL)
    assert rig.shows("c") == 50


def test_the_wall_clock_does_not_matter(rig, monkeypatch):
    rig.set("a", brightness=200, transition=10)
    rig.alert("timed", lights="b", duration=10)
    rig.run(5)
    later = time.time() + 6 * 3600
    monkeypatch.setattr(time, "time", lambda: later)
    rig.run(0.1)
    assert (rig.shows("a"), list(rig.get("alerts"))) == (102, ["timed"])
    rig.run(5)
    assert (rig.shows("a"), rig.get("alerts")) == (200, {})


def test_a_reload_keeps_the_lights_and_darkens_what_has_gone(make_rig):
    rig = make_rig(FIVE_CHIPS)
    rig.set("all", brightness=100)
    rig.alert("timed", lights="door", effect="off", duration=10)
    rig.run(5)
    bar = rig.chip("bar")
    seen = rig.watch(lambda: (rig.chip("panel").light(), rig.chip("eyes").light()))
    rig.reload(FIVE_CHIPS.split("  bar:")[0] + "zones:\n  new: [mail]\n")
    rig.run(4)
    assert all(each == seen[0] for each in seen)
    assert (bar.light(), rig.state("new")["brightness"]) == ({}, 100)
    rig.run(2)
    assert rig.shows("door") == 100
