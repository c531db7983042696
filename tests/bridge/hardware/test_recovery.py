"""Loose wires and power cuts, at every point of every exchange."""

import itertools

import pytest

from tests.support.rig import FIVE_CHIPS, PANEL, cut_power, fail, one_chip

RGB = "leds: {rgb: {red: OUT1, green: OUT2, blue: OUT3}, a: OUT4, b: OUT5}"
CONFIGS = {"3733": PANEL, "3196A": one_chip("3196A", RGB), "3235A": one_chip("3235A", RGB)}
EXCHANGES = {
    "start": lambda rig: (rig.chip().power_cycle(), rig.start()),
    "frame": lambda rig: rig.send("request/set", {"lights": {"a": 9, "b": 77}}),
    "breath": lambda rig: rig.send("light/rgb/set", {"effect": "beacon", "color": "cyan"}),
    "self_test": lambda rig: rig.send("request/self_test", {}),
}


def outcome(rig):
    """Return what the chip shows, leaving out how far its breath has come."""
    chip, family = rig.chip(), rig.chip().model[-5:]
    engine = []
    if family == "3196A":
        engine = [chip.times(output)[1:] for output in chip.breathing()]
    if family == "L3733":
        modes = set(chip.registers()["breath"]) - {0}
        engine = [[chip.slot(n).times for n in modes], chip.registers()["function"][0x0F:]]
    peak = tuple(map(max, zip(*rig.trace("rgb", 2.6, step=0.1), strict=True)))
    return rig.shows("a"), rig.shows("b"), peak, chip.breathing(), engine


def play(make_rig, model, exchange, at=None, disruption=None):
    rig = make_rig(CONFIGS[model])
    rig.set("a", brightness=200)
    rig.run(3)
    count = itertools.count()
    rig.on_message = lambda _: next(count) == at and disruption(rig)
    EXCHANGES[exchange](rig)
    rig.on_message = None
    return rig, next(count)


@pytest.mark.parametrize("disruption", [fail, cut_power])
@pytest.mark.parametrize(
    ("model", "exchange"),
    [(m, e) for m in CONFIGS for e in EXCHANGES if e != "self_test" or m == "3733"],
)
def test_a_mishap_at_each_message_in_turn(make_rig, model, exchange, disruption):
    undisturbed, messages = play(make_rig, model, exchange)
    right = outcome(undisturbed)
    assert messages or (model, exchange) == ("3235A", "breath")
    for at in range(messages):
        rig, _ = play(make_rig, model, exchange, at, disruption)
        rig.run(2 if disruption is fail or model == "3733" else 15)
        assert outcome(rig) == right, f"at message {at}"
        assert rig.get(f"chip/{'panel' if model == '3733' else 'chip'}/status") == "online"


def test_a_lost_chip_goes_offline_and_returns_with_the_present_state(make_rig, caplog):
    rig = make_rig(FIVE_CHIPS)
    rig.chip("panel").answering = False
    rig.run(5)
    assert rig.get("chip/panel/status") == "offline"
    assert "no answer" in rig.get("chip/panel/health")["error"]
    for op in ("self_test", "reset"):
        assert rig.try_request(op, chip="panel")["error"]["code"] == "chip_offline"
    (problem,) = rig.get("health")["problems"]
    assert (problem["code"], problem["chip"]) == ("chip_offline", "panel")
    rig.set("front", brightness=77)
    rig.run(60)
    assert rig.shows("first") == 77

    rig.chip("panel").power_cycle()
    rig.chip("panel").answering = True
    rig.run(2)
    assert (rig.get("chip/panel/status"), rig.shows("door")) == ("online", 77)
    assert rig.problems() == []
    assert len(rig.events("chip_lost")) == len(rig.events("chip_restored")) == 1
    assert [each.levelname for each in caplog.records if "health" in each.name] == ["ERROR"]


@pytest.mark.parametrize("op", ["reset", "self_test"])
def test_a_request_tries_an_offline_chip_again_at_once(make_rig, op):
    rig = make_rig(PANEL)
    rig.chip().answering = False
    rig.run(5)
    rig.chip().answering = True
    rig.request(op, chip="panel")
    assert rig.get("chip/panel/status") == "online"


def test_a_refused_reset_is_not_carried_out_later(make_rig):
    rig = make_rig(PANEL)
    rig.set("a", brightness=200)
    rig.chip().answering = False
    rig.run(5)
    assert not rig.try_request("reset", chip="panel")["ok"]
    rig.chip().answering = True
    levels = rig.watch(lambda: rig.shows("a"))
    rig.run(3)
    assert levels
    assert 0 not in levels


@pytest.mark.parametrize(
    ("chip", "led", "within"),
    [
        ("panel", "door", 2),
        ("keys", "key", 2),
        ("grid", "dot", 2),
        ("eyes", "lid", 30),
        ("bar", "first", 30),
    ],
)
def test_a_silent_power_loss_is_mended(make_rig, chip, led, within):
    rig = make_rig(FIVE_CHIPS)
    rig.set(led, brightness=90)
    rig.run(0.3)
    before = rig.chip(chip).registers()
    rig.chip(chip).power_cycle()
    rig.run(within)
    assert rig.chip(chip).registers() == before
    assert rig.get(f"chip/{chip}/health")["resets"] == (within == 2)


def test_rewrites_cannot_be_seen(make_rig):
    rig = make_rig(FIVE_CHIPS)
    rig.set("all", brightness=90)
    seen = rig.watch(lambda: [rig.chip(chip).light() for chip in ("panel", "eyes", "bar")])
    rig.run(70)
    assert max(len(message.data) for message in rig.wire[-len(seen) :]) == 192
    assert all(each == seen[0] for each in seen)


def test_a_breathing_3196_is_rewritten_only_in_its_rest(make_rig):
    rig = make_rig(CONFIGS["3196A"])
    rig.set("rgb", effect="sleep")
    starts = rig.chip().engine_starts
    at_restart = []
    rig.on_message = lambda m: m.register == 0x26 and at_restart.append(rig.shows("rgb"))
    rig.run(100)
    assert rig.chip().engine_starts > starts
    assert set(at_restart) == {(0, 0, 0)}


def test_a_chip_whose_lock_is_no_marker_raises_no_false_alarms(make_rig):
    rig = make_rig(prepare=lambda rig: setattr(rig.chip(), "traffic_closes_lock", True))
    for brightness in range(1, 20):
        rig.set("a", brightness=brightness)
        rig.run(1)
    assert rig.get("chip/panel/health")["resets"] == 0
    assert rig.problems() == ["power_loss_unnoticed"]
    rig.chip().power_cycle()
    rig.run(16)
    assert rig.shows("a") == 19


def test_a_dark_chip_shuts_down_and_wakes(make_rig):
    rig = make_rig(FIVE_CHIPS)
    rig.run(61)
    assert not rig.chip("panel").registers()["function"][0] & 1
    assert rig.chip("eyes").registers()["main"][0] == rig.chip("bar").registers()["main"][0] == 0
    rig.set("front", brightness=5)
    assert [rig.shows(led) for led in ("door", "lid", "first")] == [5, 5, 5]


@pytest.mark.parametrize("left", ["off", "breathe", "pulse", "sleep", "color_cycle"])
@pytest.mark.parametrize("offset", [0, 1.3, 2.9])
def test_a_breathing_3196_recovers_whatever_its_other_group_does(make_rig, left, offset):
    rig = make_rig(CONFIGS["3196A"])
    rig.set("rgb", effect=left)
    rig.run(offset)
    rig.set("a", effect="breathe")
    breathing = rig.chip().breathing()
    rig.chip().power_cycle()
    rig.run(15 if left == "off" else 26)
    assert "OUT4" in breathing
    assert rig.chip().breathing() == breathing
