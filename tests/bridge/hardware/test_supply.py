"""Weak supplies, and power-loss registers that clear by themselves and look like one."""

import pytest

from tests.support.rig import PANEL, one_chip, with_dialect


def load(rig):
    return sum(rig.chip().light().values())


@pytest.mark.parametrize("silence", [0, 0.03, 0.5])
@pytest.mark.parametrize("supply", [100, 12])
@pytest.mark.parametrize("look", ["ON", {"effect": "breathe"}, {"effect": "blink"}])
@pytest.mark.parametrize("from_the_start", [False, True])
def test_a_weak_supply_gets_a_current_that_it_holds(
    make_rig, silence, supply, look, from_the_start
):
    rig = make_rig(one_chip(3733))
    rig.run(40)
    rig.set("chip", look)
    rig.run(3 * from_the_start)
    rig.chip().supply, rig.chip().silent_after_brown_out = supply, silence
    if from_the_start:
        rig.start()
    rig.run(100)
    resets, loads = rig.get("chip/chip/health")["resets"], []
    for _ in range(100):
        rig.run(0.7)
        loads.append(load(rig))
    assert rig.get("chip/chip/health")["resets"] == resets < 25
    assert 0.5 * supply < max(loads) <= supply
    assert len([each for each in rig.events("chip_restored") if each["reason"] == "reset"]) <= 4
    (problem,) = rig.get("health")["problems"]
    assert (problem["code"], problem["chip"]) == ("power_loss", "chip")
    assert "current_limit" in problem["message"]


@pytest.mark.parametrize("how", ["reload", "reset"])
def test_the_full_current_returns_once_the_supply_is_mended(make_rig, how):
    rig = make_rig(one_chip(3733))
    full = rig.set("chip", "ON") or load(rig)
    rig.chip().supply = 100
    rig.run(200)
    assert rig.problems() == ["power_loss"]
    rig.chip().supply = 200
    rig.reload(rig.body) if how == "reload" else rig.request("reset", chip="chip")
    rig.run(1)
    assert (rig.problems(), load(rig)) == ([], full)


def test_a_bad_contact_is_named_until_it_ends_and_dims_nothing(rig):
    rig.set("a", "ON")
    rig.run(5)
    for _ in range(6):
        rig.chip().power_cycle()
        rig.run(2.1)
        assert rig.shows("a") == 255
    assert (rig.problems(), len(rig.events("chip_restored"))) == (["power_loss"], 2)
    rig.run(152)
    assert (rig.problems(), rig.get("chip/panel/health")["resets"]) == ([], 6)


@pytest.mark.parametrize("gap", [4, 7, 20, 70])
def test_cuts_at_an_even_pace_are_not_taken_for_a_fading_marker(rig, gap):
    rig.set("a", "ON")
    for _ in range(4):
        rig.run(gap - 2)
        rig.chip().power_cycle()
        rig.run(2)
        assert rig.shows("a") == 255
    assert (rig.problems(), rig.get("chip/panel/health")["resets"]) == ([], 4)


@pytest.mark.parametrize(
    ("dialect", "blind"),
    [
        ("lock_reads_closed", True),
        ("lock_reads_open", True),
        ("traffic_closes_lock", True),
        ("much_traffic_closes_lock", True),
        ("lock_closes_at_once", True),
        ("lock_closes_in_a_second", True),
        ("lock_closes_in_seconds", False),
        ("lock_closes_late", False),
    ],
)
def test_a_useless_marker_is_named_and_dims_nothing(make_rig, dialect, blind):
    rig = make_rig(one_chip(3733, bus="sim:100k"), with_dialect(dialect))
    for level in range(100, 130):
        rig.set("chip", brightness=level)
        rig.run(0.3)
    seen = rig.watch(lambda: rig.shows("chip_sw1_cs1"))
    rig.run(400)
    assert set(seen) == {129}
    assert rig.problems() == ["power_loss_unnoticed"] * blind
    assert rig.get("chip/chip/health")["resets"] <= 1


def test_the_owner_can_accept_it(make_rig):
    rig = make_rig(
        PANEL.replace("    leds:", "    power_check: false\n    leds:"),
        with_dialect("lock_reads_closed"),
    )
    rig.set("a", "ON")
    rig.chip().power_cycle()
    rig.run(16)
    assert (rig.shows("a"), rig.problems()) == (255, [])


@pytest.mark.parametrize("bus", ["sim:instant", "sim:100k"])
@pytest.mark.parametrize("effect", ["pulse", "beacon", {"rise": 0.42, "rest": 26.88}])
def test_a_supply_that_fails_only_at_a_breaths_peak(make_rig, bus, effect):
    rig = make_rig(one_chip(3733, bus=bus))
    rig.run(40)
    rig.chip().supply = 60
    rig.set("chip", effect=effect)
    loads = []
    for _ in range(3000):
        rig.run(0.1)
        loads.append(load(rig))
    assert 30 < max(loads[-600:]) <= 60
    assert rig.problems() == ["power_loss"]


def test_real_cuts_in_a_hold_do_not_condemn_a_good_marker(make_rig):
    rig = make_rig(one_chip(3733))
    rig.set("chip", "ON")
    for gap in (5, 1.2, 1.2, 1.2):
        rig.run(gap)
        rig.chip().power_cycle()
    rig.run(20)
    assert rig.problems() == ["power_loss"]


@pytest.mark.parametrize("mended", [False, True])
def test_a_marker_is_tried_again_at_a_reload(make_rig, mended):
    rig = make_rig(PANEL, with_dialect("traffic_closes_lock"))
    rig.run(3)
    rig.chip().traffic_closes_lock = not mended
    rig.reload(rig.body)
    rig.run(3)
    assert rig.problems() == ["power_loss_unnoticed"] * (not mended)


def test_an_outage_is_no_reset_where_the_marker_fades(make_rig):
    rig = make_rig(PANEL, with_dialect("lock_closes_in_seconds"))
    rig.run(100)
    for answering in (False, True) * 2:
        rig.chip().answering = answering
        rig.run(25)
    assert rig.get("chip/panel/health")["resets"] == 1
