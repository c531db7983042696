import json

import pytest

from tests.support.rig import FIVE_CHIPS

GREEN, RED, BLUE = (0, 255, 0), (255, 0, 0), (0, 0, 255)


@pytest.fixture
def rig(rig):
    rig.set("rgb", color=list(GREEN))
    return rig


def steady(rig, name, color, **fields):
    rig.alert(name, lights=["rgb"], color=list(color), effect="off", **fields)


def endings(rig):
    return [(event["alert"], event["reason"]) for event in rig.events("alert_ended")]


def test_the_defaults(rig):
    rig.alert("Front Door", "ON")
    alert = rig.get("alerts")["front_door"]
    assert alert.pop("breath")["rise"] == 0.42
    assert alert == {
        "lights": ["all"],
        "color": {"r": 255, "g": 255, "b": 255},
        "brightness": 255,
        "effect": "pulse",
        "cycles": 0,
        "priority": 50,
        "duration": None,
        "engine": "hardware",
        "showing": True,
        "title": "Front Door",
    }
    rig.alert("front_door", "OFF")
    assert rig.get("alerts") == {}
    assert [event["event_type"] for event in rig.heard("event")] == ["alert_started", "alert_ended"]


def test_overlapping_timed_alerts(rig):
    steady(rig, "first", RED, duration=5)
    rig.run(1)
    steady(rig, "second", BLUE, duration=5)
    rig.run(4.5)
    assert rig.shows("rgb") == BLUE
    rig.run(1.5)
    assert rig.shows("rgb") == GREEN
    assert endings(rig) == [("first", "duration"), ("second", "duration")]


def test_priorities(rig):
    shown = []
    for step in [
        lambda: steady(rig, "low", BLUE, priority=10),
        lambda: steady(rig, "high", RED, priority=90),
        lambda: steady(rig, "low", BLUE, priority=10),
        lambda: rig.alert("high", "OFF"),
        lambda: rig.alert("low", "OFF"),
    ]:
        step()
        shown.append(rig.shows("rgb"))
        assert sum(alert["showing"] for alert in rig.get("alerts").values()) == bool(
            rig.get("alerts")
        )
    assert shown == [BLUE, RED, RED, BLUE, GREEN]


@pytest.mark.parametrize("light", ["status", "left", "last"])
@pytest.mark.parametrize("color", ["red", "orange"])
@pytest.mark.parametrize("wait", [0, 0.2, 0.5, 0.9, 1.3])
def test_a_dismissal_at_any_phase_uncovers_the_own_state(make_rig, light, color, wait):
    rig = make_rig(FIVE_CHIPS)
    rig.set(light, color=[1, 2, 3])
    rig.alert("x", color=color)
    rig.run(wait)
    rig.alert("x", "OFF")
    assert set(rig.trace(light, 2, step=0.1)) == {(1, 2, 3)}


def test_a_change_under_an_alert_shows_when_it_ends(rig):
    steady(rig, "x", RED, duration=2)
    assert rig.state("rgb")["color"] == {"r": 0, "g": 255, "b": 0}
    rig.set("rgb", color="blue")
    assert (rig.shows("rgb"), rig.state("rgb")["color"]["b"]) == (RED, 255)
    rig.run(2)
    assert rig.shows("rgb") == BLUE


def test_a_covered_breath_still_names_its_engine(rig):
    steady(rig, "x", RED, priority=90)
    rig.set("rgb", effect="pulse")
    rig.alert("under", lights="rgb", color="orange")
    assert rig.state("rgb")["engine"] == "hardware"
    under = rig.get("alerts")["under"]
    assert (under["engine"], under["showing"]) == ("software", False)


@pytest.mark.parametrize(
    ("limits", "seconds", "reason"),
    [
        ({"cycles": 2, "duration": 60}, 2.52, "cycles"),
        ({"cycles": 50, "duration": 2}, 2, "duration"),
    ],
)
@pytest.mark.parametrize("color", ["red", "orange"])
def test_the_first_limit_ends_it(rig, limits, seconds, reason, color):
    rig.alert(
        "x",
        lights="rgb",
        color=color,
        effect={"rise": 0.42, "hold": 0.21, "rest": 0.42, "cycles": 9, "end": "on"},
        **limits,
    )
    rig.run(seconds - 0.05)
    assert endings(rig) == []
    rig.run(0.12)
    assert (endings(rig), rig.shows("rgb")) == ([("x", reason)], GREEN)


def test_an_identical_alert_only_starts_its_duration_again(rig):
    rig.alert("x", duration=3)
    rig.run(2)
    rig.wire.clear()
    rig.alert("x", duration=3)
    assert not [message for message in rig.wire if message.data]
    rig.run(2.9)
    assert (len(rig.events("alert_started")), endings(rig)) == (1, [])
    rig.run(0.2)
    assert endings(rig) == [("x", "duration")]


@pytest.mark.parametrize("engine", ["hardware", "software"])
def test_an_identical_alert_gets_its_cycles_again_without_a_jump(rig, engine):
    alert = {
        "lights": "a",
        "cycles": 3,
        "effect": {"rise": 0.84, "hold": 0.42, "rest": 0.84, "engine": engine},
    }
    rig.alert("x", alert)
    samples = rig.trace("a", 2 * 2.94 + 0.4)
    rig.alert("x", alert)
    samples += rig.trace("a", 15)
    pairs = list(zip(samples, samples[1:], strict=False))  # noqa: RUF007
    assert sum(before < 255 == after for before, after in pairs) == 5
    assert max(abs(before - after) for before, after in pairs) < 25
    assert endings(rig) == [("x", "cycles")]


def test_the_same_name_replaces(rig):
    rig.alert("x", lights="a")
    rig.run(0.5)
    rig.alert("x", lights="a", priority=60)
    assert rig.chip().engine_starts == 1
    steady(rig, "x", RED)
    assert (rig.shows("a"), rig.shows("rgb")) == (0, RED)
    assert endings(rig) == [("x", "replaced")] * 2


def test_dismissing_by_lights(rig):
    rig.alert("x", lights=["ab", "c"], effect="off")
    rig.alert("y", lights=["a"], effect="off")
    assert rig.request("dismiss", name="x", lights=["d"]) == {"dismissed": []}
    assert rig.request("dismiss", lights=["a"]) == {"dismissed": ["x", "y"]}
    assert [rig.shows(led) for led in "abc"] == [0, 255, 255]
    assert {name: alert["lights"] for name, alert in rig.get("alerts").items()} == {"x": ["b", "c"]}
    assert rig.request("dismiss", name="gone") == {"dismissed": []}


@pytest.mark.parametrize("before", ["OFF", {"color": "red", "brightness": 9}, {"effect": "sleep"}])
def test_flash_returns_everything(rig, before):
    rig.set("rgb", before)
    rig.run(3)
    saved = rig.bridge.saver.file.path
    state, registers, on_disk = (
        rig.state("rgb"),
        rig.chip().registers(),
        json.loads(saved.read_text()),
    )
    rig.set("rgb", state="ON", flash=2)
    assert {max(sample) for sample in rig.trace("rgb", 1.9)} == {0, 255}
    rig.run(3)
    assert (rig.state("rgb"), json.loads(saved.read_text())) == (state, on_disk)
    assert all(rig.chip().registers()[page] == registers[page] for page in ("pwm", "breath"))


def test_presets_follow_at_once(rig):
    def effect_list():
        return rig.retained["homeassistant/device/hall-panel/config"]["components"]["hall-a"][
            "effect_list"
        ]

    assert rig.request("save_preset", name="My Slow", rise=3.36)["name"] == "my_slow"
    assert effect_list()[-1] == "my_slow"
    assert rig.get("info")["presets"]["my_slow"]["source"] == "saved"
    rig.set("a", effect="My Slow")
    rig.alert("x", lights="b", effect="my_slow")
    rig.request("save_preset", name="my_slow", rise=0.84)
    assert {rig.chip().slot(n).times[0] for n in rig.chip().registers()["breath"][:2]} == {0.84}

    rig.request("delete_preset", name="my_slow")
    rig.run(0.2)
    assert "my_slow" not in effect_list()
    assert (rig.state("a")["effect"], rig.state("a")["breath"]["rise"]) == ("custom", 0.84)
    assert rig.get("alerts")["x"]["effect"] == "custom"
    assert len(rig.chip().breathing()) == 2


def test_identify_blinks_and_goes(rig):
    rig.request("identify", chip="panel")
    assert set(rig.trace("a", 4)) == {0, 255}
    rig.run(1.1)
    assert (rig.get("alerts"), rig.shows("rgb")) == ({}, GREEN)
