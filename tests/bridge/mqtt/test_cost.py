"""No input costs more than its size, and no request can hide an alert."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from is31fl_bridge._validate.hints import suggest
from tests.support.rig import PANEL

SLOW_WIRE = PANEL.replace("sim:instant", "sim:100k")


@pytest.mark.parametrize("part", ["payloads", "config"])
@pytest.mark.slow
def test_the_parsers_under_a_cap_on_cpu_and_memory(part, tmp_path):
    command = [sys.executable, "-m", "tests.support.fuzz", part, tmp_path]
    root = Path(__file__).parents[3]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-300:] + done.stderr[-2000:]
    assert int(re.search(r"(\d+) inputs", done.stdout)[1]) > 300


def test_a_mistyped_name_is_not_compared_with_every_led(make_rig):
    chips = "".join(
        f"  c{n}: {{model: 3733, bus: sim:instant, address: {80 + n}}}\n" for n in range(16)
    )
    rig = make_rig(f"chips:\n{chips}")
    assert "did you mean c15_sw12_cs7?" in rig.send("light/c15_ws12_cs7/set", "ON")["message"]

    # A name with two typos is found only by comparing it with the LEDs one by one. That search
    # succeeds if the right LED is listed first, but must give up before it reaches the last.
    intended = "c15_sw12_cs7"
    others = [name for name in rig.get("info")["lights"] if name != intended]
    assert suggest("c15_ws12_sc7", [intended, *others]) == f"; did you mean {intended}?"
    assert suggest("c15_ws12_sc7", [*others, intended]) != f"; did you mean {intended}?"


@pytest.mark.parametrize("effect", ["off", "pulse"])
@pytest.mark.parametrize(
    ("op", "fields"),
    [
        ("self_test", {}),
        ("reset", {"chip": "panel"}),
        ("identify", {}),
        ("reload", {}),
        ("set", {"lights": {"all": {"flash": 2}}}),
    ],
)
def test_no_request_hides_an_alert(make_rig, op, fields, effect):
    def mean_light(requests_a_second):
        rig = make_rig(SLOW_WIRE)
        rig.alert("leak", lights="a", effect=effect, priority=0)
        rig.run(1)
        began, sent, total, last, shown = rig.now, 0, 0, rig.now, rig.shows("a")

        def look(*_):
            nonlocal total, last, shown
            total, last, shown = total + shown * (rig.now - last), rig.now, rig.shows("a")

        rig.on_message, sleep = look, rig.clock.sleep
        rig.clock.sleep = lambda seconds: (look(), sleep(seconds))
        while rig.now < began + 6:
            while sent < (rig.now - began) * requests_a_second:
                rig.deliver(f"request/{op}", fields)
                sent += 1
            rig.run(1 / 75)
        assert len(rig.heard(f"response/{op}")) >= sent / 3
        return total / (rig.now - began)

    assert mean_light(75) >= 0.9 * mean_light(0)


def test_one_identify_shows_over_an_alert(rig):
    rig.alert("leak", effect="off")
    rig.request("identify", light="a")
    assert set(rig.trace("a", 2)) == {0, 255}


def test_flashes_cannot_use_up_the_room_for_alerts(make_rig):
    chips = "".join(
        f"  c{n}: {{model: 3733, bus: sim:instant, address: {80 + n}}}\n" for n in (0, 1)
    )
    rig = make_rig(f"chips:\n{chips}")
    leds = [name for name, light in rig.get("info")["lights"].items() if light["kind"] == "led"]
    rig.request("set", lights={led: {"flash": 100} for led in leds[:256]})
    assert rig.request("alert", name="leak")["showing"]


def test_costly_requests_wait_their_turn_and_an_alert_does_not(rig, monkeypatch):
    monkeypatch.setattr(
        "is31fl_bridge._mqtt.handlers.light_requests.snapshot_view",
        lambda *_: rig.clock.sleep(0.05),
    )
    began = rig.now
    for number in range(200):
        rig.deliver("request/snapshot", {"id": number})
    rig.alert("leak", effect="off")
    assert (rig.shows("a"), rig.now - began < 1) == (255, True)
    rig.run(30)
    assert [answer["id"] for answer in rig.heard("response/snapshot")] == list(range(200))


def test_answers_that_nobody_takes_stay_small_and_push_out_no_event(make_rig):
    rig = make_rig("chips: {panel: {model: 3733, bus: 'sim:instant'}}")
    rig.deliver("alert/leak/set", "ON")
    rig.bridge.step()
    for op in ["plan"] * 1100 + ["snapshot"] * 200:
        rig.deliver(f"request/{op}", {})
    waiting = rig.bridge.outbox.take()
    assert sum(len(payload) for _, payload, _ in waiting) < 4.1 * 2**20
    assert any("alert_started" in payload for _, payload, _ in waiting)


def test_an_leds_state_goes_out_before_planning_but_takes_no_answer_with_it(make_rig):
    rig = make_rig()
    rig.deliver("light/a/set", "ON")
    assert rig.bridge.publish_before_planning()
    assert [topic for topic, *_ in rig.bridge.outbox.take()] == ["is31fl/hall/light/a/state"]
    rig.deliver("request/identify", {"id": 1})
    rig.deliver("light/a/set", "OFF")
    assert not rig.bridge.publish_before_planning()
