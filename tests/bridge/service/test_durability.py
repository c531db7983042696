"""No alert is lost, and what would lose one is in `health` until it is mended."""

import json
import os
import threading

import pytest

from is31fl_bridge._config import load_config
from is31fl_bridge._service import saved_state
from is31fl_bridge._service.bridge import Bridge
from tests.support.rig import PANEL


def state_file(rig):
    return rig.folder / "state/hall.json"


def flood(rig, seconds, send):
    for number in range(round(seconds * 10)):
        send(number)
        rig.run(0.1)


def test_an_alert_and_its_end_are_saved_however_busy_the_bridge_is(rig):
    for payload, active in (("ON", ["leak"]), ("OFF", [])):
        rig.alert("leak", payload)
        flood(rig, 0.3, lambda number: rig.set("a", brightness=1 + number))
        rig.start()
        assert list(rig.get("alerts")) == active


@pytest.mark.parametrize(
    ("topic", "payload", "most"),
    [
        ("light/a/set", lambda n: str(1 + n % 200), 2),
        ("light/a/set", lambda n: {"flash": 1 + n % 5}, 2),
        ("alert/leak/set", lambda _: "ON", 3),
        ("alert/leak/set", lambda n: {"brightness": 1 + n % 200}, 4 * 60 + 1),
    ],
)
def test_a_minute_of_flood_makes_few_writes(rig, topic, payload, most):
    flood(rig, 60, lambda number: rig.send(topic, payload(number)))
    assert 0 < rig.bridge.saver.file.writes <= most


def test_the_answer_waits_for_the_disk_and_the_light_does_not(rig, monkeypatch):
    synced = threading.Event()
    monkeypatch.setattr(os, "fsync", lambda _: synced.wait())
    monkeypatch.setattr(rig.bridge.saver, "wait", lambda: None)
    rig.send("request/alert", {"name": "leak", "effect": "off"})
    rig.run(1)
    assert (rig.shows("a"), rig.heard("response/alert")) == (255, [])
    rig.run(20)
    assert (rig.heard("response/alert")[0]["data"]["saved"], rig.problems()) == (
        False,
        ["state_not_saved"],
    )
    synced.set()
    monkeypatch.undo()
    assert "saved" not in rig.request("alert", name="fire")
    assert list(json.loads(state_file(rig).read_text())["alerts"]) == ["leak", "fire"]
    assert rig.problems() == []


class Host:
    """Its wall clock runs with the rig's, and is trusted or not."""

    def __init__(self, rig, monkeypatch):
        self.trusted = True
        self._rig, self._boots = rig, 0
        monkeypatch.setattr(saved_state, "boot_id", lambda: f"boot {self._boots}")
        monkeypatch.setattr(saved_state, "trusted_utc", self._utc)

    def _utc(self):
        return 1.8e9 + self._rig.now if self.trusted else None

    def reboot(self, down, trusted):
        self._rig.clock.sleep(down)
        self._boots, self.trusted = self._boots + 1, trusted
        self._rig.start()


def lasts(rig):
    began = rig.now
    while "timed" in rig.get("alerts"):
        rig.run(10)
    return pytest.approx(rig.now - began, abs=12)


@pytest.mark.parametrize(
    "limit", [{"duration": 600}, {"effect": {"hold": 3, "rest": 3}, "cycles": 100}]
)
@pytest.mark.parametrize(
    ("before", "after", "left"), [(True, True, 400), (True, False, 600), (False, True, 600)]
)
def test_a_timed_alert_outlives_a_reboot(rig, monkeypatch, limit, before, after, left):
    host = Host(rig, monkeypatch)
    host.trusted = before
    rig.alert("timed", lights="a", **limit)
    rig.run(100)
    host.reboot(100, trusted=after)
    assert lasts(rig) == left


def test_the_time_is_counted_once_the_clock_is_set(rig, monkeypatch):
    host = Host(rig, monkeypatch)
    rig.alert("timed", lights="a", duration=600)
    rig.alert("over", lights="b", duration=150)
    rig.set("c", flash=500)
    rig.run(100)
    host.reboot(100, trusted=False)
    rig.run(25)
    rig.reload(PANEL)
    rig.run(25)
    assert list(rig.get("alerts")) == ["timed", "over"]
    host.trusted = True
    rig.run(1)
    assert (list(rig.get("alerts")), lasts(rig)) == (["timed"], 350)


def test_an_alert_waits_for_its_lights(rig):
    rig.alert("leak", lights="ab", effect="off")
    rig.alert("wide", lights=["ab", "c"], effect="pulse", priority=10)
    rig.reload(PANEL.replace("ab:", "ba:"))
    rig.run(3)
    rig.start()
    assert (rig.shows("a"), rig.problems()) == (0, ["alert_without_lights"])
    assert "leak (ab)" in rig.get("health")["problems"][0]["message"]
    rig.reload(PANEL)
    assert (rig.shows("a"), rig.problems()) == (255, [])
    assert set(rig.get("alerts")["wide"]["lights"]) == {"ab", "c"}


@pytest.mark.parametrize("end", [{"name": "leak"}, {"lights": "all"}, {"all": True}, None])
def test_an_alert_without_lights_still_ends(rig, end):
    rig.alert("leak", lights="ab", duration=60)
    rig.reload(PANEL.replace("ab:", "ba:"))
    assert rig.get("alerts")["leak"]["missing_lights"] == ["ab"]
    rig.request("dismiss", **end) if end else rig.run(61)
    rig.reload(PANEL)
    assert (rig.get("alerts"), rig.problems()) == ({}, [])


def test_a_folder_that_cannot_be_written_and_then_can(make_rig):
    rig = make_rig()
    (rig.folder / "state").write_text("a file is in the way")
    rig.run(3)
    assert rig.problems() == ["state_not_saved"]
    assert rig.request("alert", name="leak")["saved"] is False
    (rig.folder / "state").unlink()
    rig.run(4)
    assert rig.problems() == []
    assert list(json.loads(state_file(rig).read_text())["alerts"]) == ["leak"]


def test_a_file_that_is_readable_only_later_is_not_lost(rig):
    rig.alert("leak", lights="a")
    rig.stop()
    kept = state_file(rig).rename(rig.folder / "kept")
    state_file(rig).mkdir()
    rig.start()
    rig.alert("fire", lights="b")
    assert rig.problems() == ["state_not_saved"]
    state_file(rig).rmdir()
    kept.rename(state_file(rig))
    rig.run(5)
    assert rig.problems() == []
    assert set(json.loads(state_file(rig).read_text())["alerts"]) == {"leak", "fire"}


@pytest.mark.parametrize("damage", [lambda text: text[:20], lambda text: text.replace("50", '"x"')])
def test_damage_is_a_problem_until_its_copy_is_deleted(rig, damage):
    rig.alert("leak", "ON")
    rig.stop()
    state_file(rig).write_text(damaged := damage(state_file(rig).read_text()))
    rig.start()
    rig.run(5)
    copy = state_file(rig).with_suffix(".damaged")
    assert (rig.problems(), copy.read_text()) == (["state_damaged"], damaged)
    copy.unlink()
    rig.run(1)
    assert rig.problems() == []


def test_a_bad_file_is_a_problem_until_a_good_one(rig):
    rig.body = PANEL.replace("SW1/CS2", "SW99/CS2")
    assert rig.try_request("reload")["error"]["code"] == "invalid_config"
    rig.run(600)
    assert rig.problems() == ["invalid_config"]
    rig.body = PANEL
    assert (rig.request("reload"), rig.problems()) == ({}, [])


def test_reloads_that_overlap_end_on_the_newest_file(rig):
    for number in range(20):
        rig.body = PANEL.replace("ab:", f"zone{number}:")
        rig.send("request/reload", {"id": number})
    rig.run(2)
    assert [each["id"] for each in rig.heard("response/reload") if each["ok"]] == list(range(20))
    assert "zone19" in rig.get("info")["lights"]
    assert len(rig.heard("info")) < 10


def test_a_mistyped_state_folder_loses_no_alert(rig):
    rig.alert("leak", "ON")
    rig.stop()
    path = rig.folder / "is31fl.yaml"
    good, mistyped = (
        load_config(path),
        load_config(path, path.read_text().replace(": state", ": stat")),
    )
    rig.bridge = Bridge(mistyped, lambda: None, rig.clock, threads=False)
    rig.bridge.reconfigure(good)
    rig.run(1)
    assert list(json.loads(state_file(rig).read_text())["alerts"]) == ["leak"]


def test_dismissing_some_lights_spares_those_that_are_missing(rig):
    rig.alert("leak", lights=["ab", "c"], effect="off")
    rig.reload(PANEL.replace("ab:", "ba:"))
    rig.request("dismiss", lights="c")
    rig.reload(PANEL)
    assert (rig.shows("a"), rig.shows("c")) == (255, 0)
