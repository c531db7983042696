"""A 3196A whose clock is slow or fast, and whose power losses cannot be detected."""

import itertools

import pytest

from tests.support.rig import one_chip, with_dialect

EYES = one_chip("3196A", "leds: {left: {red: OUT1, green: OUT2, blue: OUT3}, x: OUT4, y: OUT5}")
CLOCKS = [0.92, 0.97, 1, 1.03, 1.08]
NO_REST = {"rise": 0.52, "hold": 0.26}
STAGGERED = {"rise": 0.52, "hold": 0.26, "rest": 2.08, "stagger": 0.52}
STEP = 0.02


@pytest.fixture
def make(make_rig):
    def build(clock, dialect=None):
        rig = make_rig(EYES, with_dialect(dialect))
        rig.chip().oscillator = clock
        return rig

    return build


def flashes(trace):
    """Return the seconds that each complete flash was above a tenth of the peak."""
    runs = [(lit, len(list(run))) for lit, run in itertools.groupby(each > 25 for each in trace)]
    return [count * STEP for lit, count in runs[:-1] if lit]


def assert_all_whole(trace, at_least):
    lengths = flashes(trace)[1:]
    assert len(lengths) >= at_least
    assert max(lengths) - min(lengths) < 2.5 * STEP, lengths


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    ("effect", "period"),
    [
        ("breathe", 5.46),
        ("pulse", 1.82),
        ("beacon", 2.6),
        ("sleep", 12.22),
        ("blink", 1.04),
        (NO_REST, 1.4),
    ],
)
def test_no_breath_is_cut_while_it_is_lit(make, clock, effect, period):
    rig = make(clock)
    rig.set("x", effect=effect)
    assert_all_whole(rig.trace("x", 50, STEP), 50 / period - 2.5)
    assert rig.chip().engine_starts > 2


@pytest.mark.parametrize("clock", [0.92, 1, 1.08])
@pytest.mark.parametrize(
    "effects",
    [
        {"left": "breathe", "x": "pulse"},
        {"left": "sleep", "x": "blink"},
        {"left": STAGGERED, "x": "beacon"},
        {"x": "pulse", "y": {"rise": 0.52, "hold": 0.26, "rest": 1.3}},
    ],
)
def test_neither_of_two_different_breaths_is_cut_while_it_is_lit(make, clock, effects):
    rig = make(clock)
    rig.request("set", lights={light: {"effect": each} for light, each in effects.items()})
    outputs = rig.chip().breathing()
    samples = []
    assert len(outputs) == 2 + 2 * ("left" in effects)
    for _ in range(3500):
        samples.append(rig.chip().light())
        rig.run(STEP)
    for output in outputs:
        assert_all_whole([255 * light.get(output, 0) for light in samples], 3)
    assert rig.chip().engine_starts > 2


@pytest.mark.parametrize("dialect", [None, "holds_from_next_cycle"])
@pytest.mark.parametrize("clock", [0.92, 0.97, 1, 1.08])
@pytest.mark.parametrize("cycles", [1, 2, 3, 11])
@pytest.mark.parametrize("effect", ["blink", "pulse", "beacon"])
def test_every_counted_flash_shows(make, dialect, clock, cycles, effect):
    rig = make(clock, dialect)
    rig.alert("bell", lights="x", effect=effect, cycles=cycles)
    assert rig.get("alerts")["bell"]["engine"] == "hardware"
    lengths = flashes(rig.trace("x", 3 * cycles + 2, STEP))
    assert len(lengths) == cycles
    assert max(lengths) - min(lengths) < 2.5 * STEP
    assert rig.get("alerts") == {}


@pytest.mark.parametrize("clock", [0.92, 1, 1.08])
@pytest.mark.parametrize("cycles", [1, 2, 7])
@pytest.mark.parametrize("end", ["off", "on"])
@pytest.mark.parametrize("rest", [0.52, 2.08])
def test_a_staggered_breath_counts_alike_on_each_colour(make, clock, cycles, end, rest):
    rig = make(clock)
    rig.set("left", effect={**STAGGERED, "rest": rest, "cycles": cycles, "end": end}, color="white")
    trace = rig.trace("left", 4 * cycles + 5, STEP)
    assert [len(flashes(color)) for color in zip(*trace, strict=True)] == [cycles] * 3
    assert trace[-1] == (255 * (end == "on"),) * 3


@pytest.mark.parametrize(
    "effect", ["color_cycle", "breathe", {"rise": 2.08, "stagger": 2.08, "engine": "hardware"}]
)
@pytest.mark.parametrize("after", [0.5, 4, 9.9])
def test_after_a_power_cut_it_is_dark_and_then_right(make, effect, after):
    rig = make(1, "runs_without_update")
    rig.set("left", effect=effect, color="white")
    rig.set("x", "40")
    rig.run(after)
    rig.chip().power_cycle()
    red = [sample[0] for sample in rig.trace("left", 30, STEP)]
    assert min(flashes(red)[1:]) > 2.5
    assert rig.shows("x") == 40


@pytest.mark.parametrize("effect", ["pulse", "blink", NO_REST])
@pytest.mark.parametrize("after", [2.3, 2.9, 4.2, 5.1])
def test_a_bridge_that_stops_leaves_no_breath_held(make, effect, after):
    rig = make(1)
    rig.set("x", effect=effect)
    rig.run(after)
    rig.stop()
    rig.clock.sleep(20)
    levels = set()
    for _ in range(40):
        rig.clock.sleep(0.05)
        levels.add(rig.shows("x"))
    assert (min(levels) < 10, max(levels)) == (True, 255)


def test_a_late_bridge_waits_for_another_rest(make):
    rig = make(1)
    rig.set("x", effect="breathe")
    rig.clock.sleep(7.5)
    rig.run()
    assert (rig.chip().engine_starts, rig.shows("x") > 200) == (1, True)
    assert_all_whole(rig.trace("x", 30, STEP), 4)
    assert rig.chip().engine_starts > 1


DISTURBANCES = {
    "a neighbour stops": ("pulse", lambda rig: rig.set("x", "OFF")),
    "a neighbour starts": ("off", lambda rig: rig.set("x", effect="pulse")),
    "a reload": ("off", lambda rig: rig.reload(rig.body)),
}


@pytest.mark.parametrize(("before", "disturb"), DISTURBANCES.values(), ids=DISTURBANCES)
@pytest.mark.parametrize(("effect", "cycles"), [("blink", 2), ("blink", 3), ("pulse", 3)])
def test_a_disturbance_adds_no_flash(make, before, disturb, effect, cycles):
    for tenths in range(2, 26, 2):
        rig = make(1)
        rig.set("x", effect=before)
        rig.alert("bell", lights="left", effect=effect, cycles=cycles)
        trace = rig.trace("left", tenths / 10, 0.05)
        disturb(rig)
        trace += rig.trace("left", 7, 0.05)
        assert len(flashes([red for red, _, _ in trace])) == cycles, f"after {tenths / 10} s"
