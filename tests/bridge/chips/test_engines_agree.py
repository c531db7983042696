"""The chip's engine and the bridge's software frames give the same simulated light over time."""

import pytest

from tests.support.rig import one_chip

MATRIX = {"rise": 0.84, "hold": 0.42, "fall": 1.68, "rest": 0.84}
ONE_SHOT = {"rise": 1.04, "hold": 0.52, "fall": 2.08, "rest": 0.78}
RGB = {
    "3733": "leds: {x: {red: SW1/CS1, green: SW2/CS1, blue: SW3/CS1}}",
    "3196A": "leds: {x: {red: OUT1, green: OUT2, blue: OUT3}}",
}
STEP = 0.04


def both_engines(make_rig, model, breath, seconds, **look):
    traces = []
    for engine in ("auto", "software"):
        rig = make_rig(one_chip(model, RGB[model]))
        rig.run(1 - rig.now % 1 + 1e-4)  # samples then fall just after frames
        rig.set("x", effect={**breath, "engine": engine}, **look)
        assert bool(rig.chip().breathing()) == (engine == "auto")
        traces.append(rig.trace("x", seconds, STEP))
    return traces


@pytest.mark.parametrize(
    ("model", "breath", "look"),
    [
        *(
            ("3733", {**MATRIX, "start": start, "cycles": 2, "end": end}, {})
            for start in MATRIX
            for end in ("off", "on")
        ),
        ("3733", MATRIX, {"brightness": 60, "color": "magenta"}),
        ("3196A", ONE_SHOT, {"brightness": 200, "color": "orange"}),
        ("3196A", {**ONE_SHOT, "start": "rest", "cycles": 2, "end": "on"}, {}),
        ("3196A", {**ONE_SHOT, "stagger": 0.52, "rest": 2.08, "cycles": 2}, {}),
    ],
)
def test_times_that_the_chip_has_give_the_same_light(make_rig, model, breath, look):
    hardware, software = both_engines(make_rig, model, breath, 12, **look)
    peak = max(map(max, software))
    assert peak >= 60
    for ours, theirs in zip(software, hardware, strict=True):
        assert ours == pytest.approx(theirs, abs=0.04 * peak)


@pytest.mark.parametrize("model", RGB)
def test_other_times_stay_within_the_tolerance(make_rig, model):
    breath = {"rise": 1, "hold": 2, "fall": 2, "rest": 4}
    measured = []
    for trace in both_engines(make_rig, model, breath, 12, color=[255, 240, 0]):
        red = [sample[0] for sample in trace]
        top = red.index(max(red))
        falls = next(at for at in range(top, len(red)) if red[at] < red[top])
        dark = red.index(0, falls)
        rises = next(at for at in range(dark, len(red)) if red[at])
        measured.append(([top, falls - top, dark - falls, rises - dark], trace[top]))
    (hardware_times, hardware_peak), (software_times, software_peak) = measured
    assert [steps * STEP for steps in software_times] == pytest.approx([1, 2, 2, 4], abs=0.15)
    assert hardware_times == pytest.approx(software_times, rel=0.25)
    assert hardware_peak == pytest.approx(software_peak, rel=0.1)


def test_software_runs_at_50_frames_a_second_and_rests_between(make_rig):
    rig = make_rig(one_chip("3235A"))
    rig.set("chip_out1", effect={"rise": 1, "hold": 2, "rest": 2})
    rig.run(0.5)
    for seconds, frames in [(0.4, 20), (0.2, None), (1.8, 0)]:
        rig.wire.clear()
        rig.run(seconds)
        assert frames in (None, len([message for message in rig.wire if message.register == 0x25]))


def test_software_keeps_exact_step_across_chips(make_rig):
    rig = make_rig(one_chip("3733") + "  other: {model: 3196A, bus: 'sim2:instant'}\n")
    rig.set("all", brightness=100, effect={"rise": 0.5, "engine": "software"})
    for _ in range(40):
        rig.run(0.137)
        assert rig.shows("chip_sw1_cs1") == rig.shows("other_out1")
