"""Chips that share an SDB line or a clock, and the power setting."""

import pytest

from tests.support.rig import FIVE_CHIPS, one_chip


def two_chips(first, second):
    return f"gamma: 1\nchips:\n  one: {{{first}}}\n  two: {{{second}}}\n"


def sharing_sdb(model, bus):
    return two_chips(
        "model: 3733, address: 0x5F, bus: 'sim:instant', sdb: GPIO4",
        f"model: {model}, bus: '{bus}:instant', sdb: GPIO4",
    )


def synced(bus="sim", model="3733"):
    addresses = {"3733": ("0x50", "0x51"), "3196A": ("0x64", "0x65")}[model]
    return two_chips(
        f"model: {model}, bus: 'sim:instant', address: {addresses[0]}, sync: master",
        f"model: {model}, bus: '{bus}:instant', address: {addresses[1]}, sync: slave",
    )


@pytest.mark.parametrize("model", ["3733", "3196A", "3235A"])
@pytest.mark.parametrize("bus", ["sim", "sim_other"])
def test_no_chip_wakes_with_its_old_contents(make_rig, model, bus):
    rig = make_rig(sharing_sdb(model, bus))
    rig.run(0.1)
    rig.set("all", "ON")
    line, at_rise = rig.chip("one").sdb, []
    assert line is rig.chip("two").sdb
    line.drive(high=False)
    line.on_rise.append(lambda: at_rise.append([rig.chip(n).light() for n in ("one", "two")]))
    rig.start()
    rig.run(0.1)
    assert at_rise == [[{}, {}]]
    rig.set("all", "9")
    assert rig.chip("one").light()
    assert rig.chip("two").light()


def test_an_absent_chip_does_not_keep_the_line_low(make_rig):
    def prepare(rig):
        rig.chip("two").answering = False
        rig.chip("one").sdb.drive(high=False)

    rig = make_rig(sharing_sdb("3235A", "sim"), prepare)
    rig.set("one", "9")
    rig.run(0.3)
    assert rig.chip("one").light()


def test_a_line_that_falls_is_raised_again(make_rig):
    rig = make_rig(one_chip("3235A", "sdb: GPIO4"))
    rig.set("chip_out1", "9")
    rig.chip().sdb.drive(high=False)
    rig.run(1.1)
    assert rig.shows("chip_out1") == 9


@pytest.mark.parametrize("bus", ["sim", "sim_other"])
@pytest.mark.parametrize("outage", [0, 0.4, 3.5])
@pytest.mark.parametrize("master_first", [False, True])
def test_a_slave_is_set_up_before_its_master_in_recovery(make_rig, bus, outage, master_first):
    rig = make_rig(synced(bus))
    rig.set("all", "9")
    rig.run(3.3)
    master, slave = rig.chip("one"), rig.chip("two")
    for chip in (master, slave):
        chip.answering = False
        rig.run(outage / 2)
    for chip in (master, slave):
        chip.power_cycle()
        chip.answering = True
    seen = rig.watch(lambda: (master.sends_clock(), slave.registers()["function"][0] >> 6))
    if master_first:
        rig.send("chip/one/set", {"dimmer": 99})
    rig.run(2)
    assert seen[-1] == (True, 2)
    assert (True, 0) not in seen


def test_a_3196_slave_knows_it_before_its_master_wakes(make_rig):
    rig = make_rig(synced(model="3196A"))
    rig.set("all", "9")
    rig.run(3.3)
    for name in ("one", "two"):
        rig.chip(name).power_cycle()
    seen = rig.watch(
        lambda: (
            rig.chip("one").registers()["main"][0],
            rig.chip("two").registers()["main"][4] >> 7,
        )
    )
    rig.run(11)
    assert (seen[-1], (1, 0) in seen) == ((1, 1), False)


def test_a_slave_reports_nothing_while_its_master_is_offline(make_rig):
    rig = make_rig(synced(), lambda rig: rig.chip("two").open.add("SW1/CS1"))
    rig.run(0.2)
    assert len(rig.get("chip/two/health")["open"]) == 1
    rig.chip("one").answering = False
    rig.chip("one").power_cycle()
    rig.run(3)
    result = rig.request("self_test", chip="two")["chips"]["two"]
    assert (result["open"], "master" in result["untested"]) == (None, True)
    assert rig.get("chip/two/health")["open"] is None
    assert rig.problems() == ["chip_offline", "master_offline"]
    rig.chip("one").answering = True
    rig.run(3)
    assert rig.problems() == ["led_open"]
    assert rig.events("fault_cleared") == []


@pytest.mark.parametrize("model", ["3733", "3196A", "3235A"])
@pytest.mark.parametrize("sdb", [False, True])
def test_power_off_keeps_every_state_and_survives_a_restart(make_rig, model, sdb):
    rig = make_rig(one_chip(model, *["sdb: GPIO4"] * sdb))
    rig.set("chip", brightness=90, effect="pulse")
    assert rig.send("chip/chip/set", {"power": "OFF"}) is None
    chip = rig.chip()
    seen = rig.watch(chip.light)
    rig.set("chip", brightness=70)
    rig.run(40)
    chip.power_cycle()
    rig.run(3)
    rig.start()
    rig.run(3)
    page = chip.registers()["function" if model == "3733" else "main"]
    assert (any(seen), page[0] & 1, chip.sdb.high) == (False, 0, not sdb)
    assert (rig.state("chip")["state"], rig.get("chip/chip/state")["power"]) == ("ON", False)
    assert (rig.get("chip/chip/status"), rig.get("chip/chip/health")["current_ma"]) == ("online", 0)

    rig.send("chip/chip/set", {"power": True})
    led = rig.get("info")["lights"]["chip"]["leds"][0]
    trace = rig.trace(led, 3)
    assert (min(trace), max(trace), rig.problems()) == (0, 70, [])


def test_power_off_leaves_a_shared_line_and_a_needed_clock(make_rig):
    for config in (sharing_sdb("3235A", "sim"), synced()):
        rig = make_rig(config)
        rig.set("all", "9")
        rig.run(0.1)
        rig.send("chip/one/set", {"power": False})
        rig.run(70)
        assert (bool(rig.chip("one").light()), bool(rig.chip("two").light())) == (False, True)


@pytest.mark.parametrize(
    ("chip", "led", "message"),
    [("panel", "door", (0x11, 1)), ("eyes", "lid", (0xFF, 0)), ("bar", "first", (0x4F, 0))],
)
def test_reset_uses_the_register_and_shows_what_was_shown(make_rig, chip, led, message):
    rig = make_rig(FIVE_CHIPS)
    rig.set(led, "77")
    before = rig.chip(chip).registers()
    rig.wire.clear()
    assert rig.request("reset", chip=chip) == {"chip": chip}
    assert [(each.register, each.reads) for each in rig.wire].count(message) == 1
    assert (rig.chip(chip).registers(), rig.shows(led)) == (before, 77)
    rig.run(2)
    assert rig.get(f"chip/{chip}/health")["resets"] == 0
    assert "chip is missing" in rig.try_request("reset")["error"]["message"]


def test_a_power_cut_just_before_power_off_is_no_busy_loop(make_rig):
    rig = make_rig(one_chip(3733, "sdb: GPIO4"))
    rig.set("chip", "9")
    rig.run(5.3)
    rig.chip().power_cycle()
    rig.send("chip/chip/set", {"power": False})
    rig.run(1.1)
    (thread,) = rig.bridge.buses.threads.values()
    assert (thread.step() > rig.now, rig.chip().sdb.high) == (True, False)
