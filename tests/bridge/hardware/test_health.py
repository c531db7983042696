"""The self-test, INTB, and what is published of them."""

import pytest

from tests.support.rig import FIVE_CHIPS, PANEL, one_chip, with_dialect

WIRED = PANEL.replace("    leds:", "    intb: GPIO17\n    leds:")


@pytest.mark.parametrize(
    ("chip", "led", "output"),
    [("panel", "mail", "SW12/CS16"), ("keys", "duo", "SW2/CS3"), ("grid", "dot", "SW12/CS8")],
)
@pytest.mark.parametrize("kind", ["open", "short"])
@pytest.mark.parametrize("look", ["OFF", "ON", {"effect": "pulse"}])
def test_a_fault_is_named_and_clears(make_rig, chip, led, output, kind, look):
    rig = make_rig(FIVE_CHIPS)
    rig.set(led, look)
    getattr(rig.chip(chip), kind).update({output, "SW9/CS5"})  # the second has no LED
    result = rig.request("self_test", chip=chip)["chips"][chip]
    assert result[kind] == rig.get(f"chip/{chip}/health")[kind] == [{"led": led, "output": output}]
    assert result["short" if kind == "open" else "open"] == []
    assert rig.problems() == [f"led_{kind}"]

    getattr(rig.chip(chip), kind).clear()
    assert rig.request("self_test", chip=chip)["chips"][chip][kind] == []
    assert rig.problems() == []
    details = {"chip": chip, "fault": kind, "light": led, "output": output}
    for event in ("fault_found", "fault_cleared"):
        assert rig.events(event) == [{"event_type": event, **details}]


def test_chips_that_cannot_tell_say_so(make_rig):
    rig = make_rig(FIVE_CHIPS)
    results = rig.request("self_test")["chips"]
    for chip in ("eyes", "bar"):
        assert results[chip] == {"open": None, "short": None, "tested": None}
        assert rig.get(f"chip/{chip}/health")["intb"] is None


def test_it_runs_at_start_and_on_schedule(make_rig):
    rig = make_rig(f"self_test_interval: 100{PANEL}", lambda rig: rig.chip().open.add("SW1/CS1"))
    assert rig.get("chip/panel/health")["open_names"] == ["a"]
    rig.chip().open.clear()
    rig.run(99)
    assert rig.get("chip/panel/health")["open_names"] == ["a"]
    rig.run(2)
    assert rig.get("chip/panel/health")["open"] == []


@pytest.mark.parametrize(
    "config",
    [
        one_chip(3733, bus="sim:100k"),
        one_chip(3736, bus="sim:100k"),
        one_chip(3723, "pwm_frequency: 1050", bus="sim:400k"),
    ],
)
def test_the_dip_is_short_and_leaves_everything_as_it_was(make_rig, config):
    rig = make_rig(config)
    rig.set("chip_sw1_cs1", brightness=200)
    rig.set("chip_sw12_cs8", effect={"rise": 3.36, "engine": "hardware"})
    rig.run(1)
    before, starts = rig.chip().registers(), rig.chip().engine_starts
    seen = rig.watch(lambda: (rig.now, rig.chip().light()))
    rig.request("self_test")
    dim = [moment for moment, light in seen if light["SW1/CS1"] < 0.7]
    assert 0 < dim[-1] - dim[0] < 0.1
    assert max(light.get("SW5/CS5", 0) for _, light in seen) < 0.003
    assert (rig.chip().registers(), rig.chip().engine_starts) == (before, starts)


@pytest.mark.parametrize(("config", "state"), [(PANEL, "unwired"), (WIRED, "idle")])
def test_interrupts_by_edge_and_by_polling(make_rig, config, state):
    rig = make_rig(config)
    for light, rise in (("a", 0.21), ("b", 0.42), ("c", 0.84)):
        rig.deliver(f"light/{light}/set", {"effect": {"rise": rise, "cycles": 1}})
    rig.run(3)
    flags = [event["flags"] for event in rig.events("interrupt")]
    assert sorted(flags) == [["abm1"], ["abm2"], ["abm3"]]
    health = rig.get("chip/panel/health")
    assert (health["intb"], health["interrupt"]["flags"]) == (state, flags[-1])
    assert rig.chip().intb.is_high()


def test_a_wired_line_saves_the_polling(make_rig):
    rig = make_rig(WIRED)
    rig.run(1)
    rig.wire.clear()
    rig.run(10)
    assert {message.register for message in rig.wire} == {0xFE}


def test_a_line_stuck_low_is_a_fault_and_no_busy_loop(make_rig):
    rig = make_rig(WIRED)
    rig.run(1)
    rig.chip().intb_stuck_low = True
    rig.wire.clear()
    rig.run(20)
    assert rig.get("chip/panel/health")["intb"] == "asserted"
    assert rig.problems() == ["intb_stuck"]
    assert len(rig.wire) < 50
    rig.chip().intb_stuck_low = False
    rig.run(2)
    assert rig.get("chip/panel/health")["intb"] == "idle"
    assert len(rig.events("fault_found")) == len(rig.events("fault_cleared")) == 1


def test_nothing_is_published_that_has_not_changed(make_rig):
    rig = make_rig(FIVE_CHIPS)
    rig.set("all", effect={"rise": 1, "engine": "software"})
    rig.run(6)
    rig.published.clear()
    rig.set("all", effect={"rise": 1, "engine": "software"})
    rig.run(40)
    assert rig.published == []


def test_the_current_alone_is_published_at_most_every_five_seconds(rig):
    rig.published.clear()
    for brightness in range(1, 200):
        rig.set("all", brightness=brightness)
        rig.run(0.1)
    rig.run(5)
    assert len(rig.heard("chip/panel/health")) <= 5
    # Seven outputs, by formula (2) of the datasheet.
    expected = 7 * 199 / 256 * 42 * 255 / 256 / 12.75
    assert rig.get("chip/panel/health")["current_ma"] == round(expected, 1)


def test_the_test_mode_guard(make_rig):
    rig = make_rig(one_chip(3733, "test_mode_guard: true"))
    rig.chip().test_registers[:] = b"\1\1\1\1"
    rig.run(6)
    assert rig.chip().test_registers == bytes(4)


def swap_board(rig, *, open_outputs=()):
    rig.chip().answering = False
    rig.run(5)
    assert rig.get("chip/chip/status") == "offline"
    rig.chip().open = set(open_outputs)
    rig.chip().power_cycle()
    rig.chip().answering = True
    rig.run(3)


@pytest.mark.parametrize("model", ["3733", "3741"])
def test_a_fault_goes_with_its_board(make_rig, model):
    rig = make_rig(one_chip(model), lambda rig: rig.chip().open.add("SW1/CS1"))
    assert rig.problems() == ["led_open"]
    swap_board(rig)
    assert (rig.problems(), len(rig.events("fault_cleared"))) == ([], 1)
    swap_board(rig, open_outputs=["SW2/CS2"])
    assert [each["output"] for each in rig.get("chip/chip/health")["open"]] == ["SW2/CS2"]


def test_a_fault_that_stays_is_not_reported_anew(make_rig):
    rig = make_rig(one_chip(3733), lambda rig: rig.chip().open.add("SW1/CS1"))
    rig.published.clear()
    swap_board(rig, open_outputs=["SW1/CS1"])
    assert all(health["open"] for health in rig.heard("chip/chip/health"))
    assert (rig.problems(), rig.events("fault_found")) == (["led_open"], [])


@pytest.mark.parametrize("off", [{"dimmer": 0}, {"power": False}])
@pytest.mark.parametrize("sdb", ["name: Chip", "sdb: GPIO4"])
def test_a_board_that_must_stay_dark_has_no_result_until_it_may_be_tested(make_rig, off, sdb):
    rig = make_rig(one_chip(3733, sdb), lambda rig: rig.chip().open.add("SW1/CS1"))
    rig.send("chip/chip/set", off)
    swap_board(rig, open_outputs=["SW2/CS2"])
    assert (rig.problems(), rig.get("chip/chip/health")["open"]) == ([], None)
    rig.send("chip/chip/set", {"dimmer": 100, "power": True})
    rig.run(1)
    assert [each["output"] for each in rig.get("chip/chip/health")["open"]] == ["SW2/CS2"]


def test_with_the_interval_off_the_fault_goes_and_no_test_is_run(make_rig):
    rig = make_rig("self_test_interval: off\n" + one_chip(3733))
    rig.chip().open.add("SW1/CS1")
    rig.request("self_test")
    assert rig.problems() == ["led_open"]
    swap_board(rig)
    assert (rig.problems(), rig.get("chip/chip/health")["tested"]) == ([], None)


@pytest.mark.parametrize("same", [False, True])
def test_a_useless_marker_goes_with_its_board_too(make_rig, same):
    rig = make_rig(one_chip(3733), with_dialect("lock_reads_closed"))
    rig.run(3)
    assert rig.problems() == ["power_loss_unnoticed"]
    rig.chip().lock_reads = 0x00 if same else None
    swap_board(rig)
    assert rig.problems() == ["power_loss_unnoticed"] * same
