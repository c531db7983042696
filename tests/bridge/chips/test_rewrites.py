"""What is written to a chip while it breathes by itself."""

from itertools import pairwise

import pytest

from is31fl_bridge import Chip, ManualClock, SimulatedBus
from is31fl_bridge._sim.matrix import VARIANTS
from tests.support.rig import one_chip, with_dialect

LEDS = "leds: {a: SW1/CS1, b: SW1/CS2, c: SW1/CS3, d: SW1/CS4}"
NO_MARKER = one_chip("3733", LEDS, "power_check: false")
SLOW = {"rise": 26.88, "hold": 0, "fall": 26.88, "rest": 107.52}


def page_writes(messages, page):
    """Yield each write to a page's registers, as the page, the register and the data."""
    for message in messages:
        if message.register == 0xFD:
            page = message.data[0]
        elif message.data and message.register < 0xF0:
            yield page, message.register, message.data


@pytest.mark.parametrize("model", VARIANTS)
@pytest.mark.parametrize("others", [{}, {"b": "ON", "c": {"effect": "beacon"}}])
def test_a_healthy_matrix_chip_gets_only_checks_and_its_pwm(make_rig, model, others):
    rig = make_rig(one_chip(model, LEDS))
    rig.request("set", lights={"a": {"effect": "breathe"}, **others})
    rig.wire.clear()
    rig.run(600)
    reads = {message.register for message in rig.wire if message.reads}
    writes = [(message.register, message.data) for message in rig.wire if message.data]
    pwm = bytes(rig.chip().registers()["pwm"])
    assert reads == {0xFE, 0xF1}
    assert len(writes) == 20
    assert all(register == 0 and pwm.startswith(data) for register, data in writes)
    assert (rig.chip().engine_starts, rig.state("a")["engine"]) == (1, "hardware")


def test_a_change_beside_the_breath_does_not_touch_its_engine(make_rig):
    rig = make_rig(one_chip("3733", LEDS))
    rig.set("a", effect="breathe")
    rig.wire.clear()
    rig.set("b", "ON")
    rig.set("c", effect="breathe")
    rig.send("chip/chip/set", {"dimmer": 50})
    rig.run(400)
    assert {register for page, register, _ in page_writes(rig.wire, 1) if page == 3} == {0x01}


@pytest.mark.parametrize("effect", ["pulse", "blink"])
def test_a_healthy_3731_gets_only_checks_and_its_pwm(make_rig, effect):
    rig = make_rig(one_chip("3731", "deghost: true"), with_dialect("mode_write_restarts"))
    rig.set("chip_c1_1", effect=effect)
    rig.wire.clear()
    rig.run(600)
    assert {write[:2] for write in page_writes(rig.wire, 0)} == {(1, 0x24), (2, 0x24)}
    assert rig.chip().engine_starts == 1


def test_a_3731s_unlisted_register_is_written_only_at_its_set_up(make_rig):
    rig = make_rig(one_chip("3731", "deghost: true"))
    rig.set("chip_c1_1", "ON")
    rig.run(100)
    assert [message.register for message in rig.wire].count(0xC2) == 1
    rig.chip().power_cycle()
    rig.run(2)
    assert rig.chip().deghosting


@pytest.mark.parametrize("dialect", [None, "lock_reads_closed"])
def test_a_matrix_chip_with_no_marker_gets_the_whole_of_figure_16_in_the_dark(make_rig, dialect):
    rig = make_rig(one_chip("3733", LEDS) if dialect else NO_MARKER, with_dialect(dialect))
    rig.set("a", effect="beacon")
    rig.wire.clear()
    levels = rig.watch(lambda: rig.shows("a"))
    rig.run(600)
    functions = [write[1:] for write in page_writes(rig.wire, 1) if write[0] == 3]
    updates = [at for at, (register, _) in enumerate(functions) if register == 0x0E]
    assert 40 <= len(updates) <= 50
    for at in updates:
        (first, times), clear, enable, _ = functions[at - 3 : at + 1]
        assert (first, len(times), clear, enable) == (2, 12, (0, b"\1"), (0, b"\3"))
    at_updates = [
        level for level, message in zip(levels, rig.wire, strict=True) if message.register == 0x0E
    ]
    assert set(at_updates) == {0}


@pytest.mark.parametrize(
    "effects",
    [
        ["beacon"],
        [SLOW],
        [{"rise": 0.84, "hold": 0.42, "rest": 0.84, "cycles": 30}],
        ["breathe", "beacon"],
        ["breathe", "beacon", "pulse"],
    ],
)
def test_restarts_with_no_marker_move_no_breath(make_rig, effects):
    no_marker = make_rig(NO_MARKER)
    healthy = make_rig(one_chip("3733", LEDS))
    for rig in (no_marker, healthy):
        rig.set("d", "ON")
        for led, effect in zip("abc", effects, strict=False):
            rig.set(led, effect=effect)
            rig.run(0.7)
    for _ in range(700):
        for rig in (no_marker, healthy):
            rig.run(0.47)
        levels = [[rig.shows(led) for led in "abcd"] for rig in (no_marker, healthy)]
        assert levels[0] == pytest.approx(levels[1], abs=5)
    assert no_marker.chip().engine_starts > healthy.chip().engine_starts


def test_steady_leds_with_no_marker_do_not_wait_for_a_slow_breath(make_rig):
    rig = make_rig(NO_MARKER)
    rig.request("set", lights={"a": {"effect": SLOW}, "b": "ON"})
    rig.run(60)
    rig.chip().power_cycle()
    rig.run(15.1)
    assert rig.shows("b") == 255
    rig.run(sum(SLOW.values()))
    assert rig.chip().breathing() == ["SW1/CS1"]


@pytest.mark.parametrize("effect", ["pulse", "blink"])
def test_a_3731_with_no_marker_gets_its_mode_at_the_start_of_a_cycle(make_rig, effect):
    no_marker = make_rig(
        one_chip("3731", "power_check: false"), with_dialect("mode_write_restarts")
    )
    healthy = make_rig(one_chip("3731"))
    for rig in (no_marker, healthy):
        rig.run(3.3)
        rig.set("chip_c1_1", effect=effect)
    traces = [rig.trace("chip_c1_1", 100, step=0.1234) for rig in (no_marker, healthy)]
    assert traces[0] == pytest.approx(traces[1], abs=5)
    assert no_marker.chip().engine_starts > 5


@pytest.mark.parametrize("power_check", ["true", "false"])
def test_times_that_a_cut_has_just_cleared_are_not_latched(make_rig, power_check):
    """The simulator refuses the rest of 0 that a reset leaves, at this frequency."""
    rig = make_rig(one_chip("3723", LEDS, "pwm_frequency: 26.7k", f"power_check: {power_check}"))
    breath = {"rise": 0.28, "hold": 0.28, "rest": 2.24, "engine": "hardware"}
    rig.set("a", effect=breath)
    rig.run(1.2)
    rig.chip().power_cycle()
    rig.set("b", effect=breath | {"rise": 0.56})
    rig.run(16)
    assert rig.chip().breathing() == ["SW1/CS1", "SW1/CS2"]


def test_a_breath_does_not_wait_for_one_that_has_ended(make_rig):
    rig = make_rig(NO_MARKER)
    rig.request("set", lights={"a": {"effect": SLOW}, "b": {"effect": "beacon"}})
    rig.run(60)
    rig.set("a", "OFF")
    rig.chip().power_cycle()
    rig.run(15.1)
    assert rig.chip().breathing() == ["SW1/CS2"]


def test_breaths_that_seldom_start_a_phase_together_never_jump(make_rig):
    rig = make_rig(NO_MARKER)
    rig.set("a", effect={"rise": 13.44, "hold": 0.21, "rest": 0})
    rig.run(20)
    rig.set("b", effect={"rise": 13.44, "hold": 0, "rest": 0.42})
    rig.run(0.1)
    seen = rig.watch(lambda: (rig.now, rig.shows("a"), rig.shows("b")))
    starts = rig.chip().engine_starts
    rig.run(1000)
    for (before, *old), (after, *new) in pairwise(seen):
        assert after > before or new == pytest.approx(old, abs=12)
    assert rig.chip().engine_starts > starts


def library_chip_with_no_marker():
    bus = SimulatedBus(0, ManualClock())
    simulated = bus.add("IS31FL3733", 0x50)
    return Chip("3733", bus, 0x50, power_check=False), simulated, bus.clock


@pytest.mark.parametrize("period", [1, 1.05, 0.3])
def test_the_library_restarts_a_chip_with_no_marker_invisibly(period):
    chip, simulated, clock = library_chip_with_no_marker()
    chip.breathe(["SW1/CS1"], rise=1.68, rest=0.84)
    while clock.monotonic() < 300:
        clock.sleep(period)
        before = simulated.light().get("SW1/CS1", 0)
        chip.check()
        assert simulated.light().get("SW1/CS1", 0) == pytest.approx(before, abs=0.07)
    simulated.power_cycle()
    while clock.monotonic() < 325:
        clock.sleep(period)
        chip.check()
    assert simulated.breathing() == ["SW1/CS1"]


@pytest.mark.parametrize(("end", "light"), [("off", {}), ("on", {"SW1/CS1": 1})])
def test_the_library_never_restarts_a_breath_that_has_ended(end, light):
    chip, simulated, clock = library_chip_with_no_marker()
    chip.breathe(["SW1/CS1"], rise=0.84, rest=0.84, cycles=2, end=end)
    while clock.monotonic() < 300:
        clock.sleep(1)
        chip.check()
    assert (simulated.engine_starts, simulated.light()) == (1, light)
