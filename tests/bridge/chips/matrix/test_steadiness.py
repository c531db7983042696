"""Nothing shows that was not asked for."""

import pytest

from tests.support.rig import PANEL, one_chip, with_dialect

UNTESTED = f"self_test_interval: off{PANEL}"


def exact(rig, output):
    return 255 * rig.chip().light().get(output, 0)


@pytest.mark.parametrize("peak", [13, 20, 90])
@pytest.mark.parametrize("duration", [None, 60])
@pytest.mark.parametrize("killed", [False, True])
def test_a_dim_breath_leaves_a_steady_led_alone(make_rig, peak, duration, killed):
    rig = make_rig(UNTESTED)
    rig.set("a", brightness=10)
    seen = rig.watch(lambda: exact(rig, "SW1/CS1"))
    rig.alert("dim", lights="b", brightness=peak, effect="breathe", duration=duration)
    rig.run(3)
    if not killed:
        rig.stop()
    rig.start()
    rig.run(3)
    assert rig.chip().breathing() == ["SW1/CS2"]
    rig.alert("dim", "OFF")
    assert 7 < min(seen) <= max(seen) < 10.3


@pytest.mark.parametrize("offset", [0.3, 1.1, 2.0])
def test_no_rewrite_moves_a_second_breath(make_rig, offset):
    rig = make_rig()
    undisturbed = make_rig()
    for each in (rig, undisturbed):
        each.set("a", effect="breathe")
        each.run(offset)
        each.set("b", effect="beacon")
    for _ in range(700):
        rig.run(0.47)
        undisturbed.clock.sleep(0.47)
        assert rig.chip().light() == pytest.approx(undisturbed.chip().light(), abs=0.02)


@pytest.mark.parametrize("off", [{"dimmer": 0}, {"power": False}])
@pytest.mark.parametrize("sdb", ["name: Chip", "sdb: GPIO4"])
def test_the_self_test_waits_while_the_chip_must_be_dark(make_rig, off, sdb):
    rig = make_rig(f"self_test_interval: 20\n{one_chip(3733, sdb)}")
    rig.set("chip_sw1_cs1", "ON")
    rig.send("chip/chip/set", off)
    rig.chip().open.add("SW2/CS2")
    seen = rig.watch(rig.chip().light)
    result = rig.request("self_test")["chips"]["chip"]
    rig.run(30)
    rig.start()
    rig.run(2)
    assert (result["open"], "dimmer" in result["untested"], any(seen)) == (None, True, False)
    rig.send("chip/chip/set", {"dimmer": 1, "power": True})
    rig.run(1)
    assert rig.problems() == ["led_open"]


def test_faults_are_found_without_auto_increment(make_rig):
    rig = make_rig(PANEL, with_dialect("reads_do_not_increment"))
    rig.chip().open.add("SW5/CS1")
    rig.chip().short.add("SW1/CS2")
    result = rig.request("self_test")["chips"]["panel"]
    assert [[each["led"] for each in result[kind]] for kind in ("open", "short")] == [
        ["rgb"],
        ["b"],
    ]


@pytest.mark.parametrize("dialect", ["refuses_fault_read", "faults_read_ff"])
def test_a_chip_that_gives_no_result_keeps_its_light_and_says_so(make_rig, dialect):
    rig = make_rig(PANEL, with_dialect(dialect))
    rig.set("a", "200")
    result = rig.request("self_test")["chips"]["panel"]
    assert (rig.shows("a"), result["open"], "verify" in result["untested"]) == (200, None, True)
    seen = rig.watch(lambda: rig.shows("a"))
    rig.run(100)
    assert set(seen) == {200}
    assert (rig.problems(), rig.get("chip/panel/status")) == (["self_test_failed"], "online")


@pytest.mark.parametrize(
    ("settings", "gcc", "note"),
    [
        (["set_resistor: 10k"], 128, "held to the datasheet's 42 mA"),
        (["set_resistor: 15k"], 192, "held to the datasheet's 42 mA"),
        (["set_resistor: 10k", "current: 60"], 183, "above the datasheet's 42 mA"),
        (["set_resistor: 10k", "current: 42"], 128, None),
        (["set_resistor: 40k"], 255, None),
    ],
)
def test_no_default_is_above_the_datasheets_current(make_rig, cli, settings, gcc, note):
    rig = make_rig(one_chip(3733, *settings))
    assert rig.chip().registers()["function"][1] == gcc
    out = cli("check", "-c", rig.folder / "is31fl.yaml").out
    assert note in out if note else "note:" not in out
