"""The current limit holds between two frames too, while some registers are new and others old."""

import pytest

from tests.support.rig import one_chip

MARGIN = 1.15  # a tenth above the limit, which the light may be a little below


def total_light(rig):
    return sum(rig.chip().light().values())


@pytest.mark.parametrize("model", ["3733", "3737", "3731", "3741A"])
def test_light_that_moves_across_a_chip_goes_dark_before_it_lights(make_rig, model):
    rig = make_rig(one_chip(model, "current_limit: 100"))
    (bus,) = rig.buses.values()
    bus.max_write = 8  # so that the inside of a burst shows
    size = len(rig.chip().outputs)
    first = b"\xff" * (size // 2) + bytes(size - size // 2)
    rig.send("light/chip/frame", first)
    at_the_limit = total_light(rig)
    seen = rig.watch(lambda: total_light(rig))
    for frame in (first[::-1], first) * 2:
        rig.send("light/chip/frame", frame)
        assert total_light(rig) == pytest.approx(at_the_limit)
    assert max(seen) <= MARGIN * at_the_limit


@pytest.mark.parametrize("model", ["3733", "3731", "3741A"])
def test_a_change_that_cannot_surge_is_written_once(make_rig, model):
    rig = make_rig(one_chip(model, "current_limit: 100"))
    size = len(rig.chip().outputs)
    even = (b"\xff\0" * size)[: size // 2 * 2].ljust(size, b"\0")
    rig.send("light/chip/frame", even)
    rig.wire.clear()
    rig.send("light/chip/frame", b"\0" + even[:-1])
    assert size - 2 <= sum(len(each.data) for each in rig.wire) < size + 20


def milliamps_3741(rig):
    lines = 9 - (rig.chip().registers()["function"][0] >> 4)
    return total_light(rig) * 38.3 * 32 / 36 / lines


@pytest.mark.parametrize(
    ("before", "after", "lit"),
    [
        ([], ["current: 5", "output_current: {SW1/CS1: 38}"], "chip"),
        (["scan_lines: 2"], [], "chip_sw1_cs1..chip_sw2_cs39"),
    ],
)
def test_a_3741_that_was_set_up_otherwise_takes_no_light_until_it_is_right(
    make_rig, before, after, lit
):
    rig = make_rig(one_chip("3741A", *before))
    seen = rig.watch(lambda: milliamps_3741(rig))
    rig.start(one_chip("3741A", *after), lambda rig: rig.deliver(f"light/{lit}/set", "ON"))
    assert 100 < max(seen) <= 505


@pytest.mark.parametrize("model", ["3235A", "3236A"])
def test_outputs_are_enabled_only_once_they_are_within_the_limit(make_rig, model):
    rig = make_rig(one_chip(model, "enabled: false", "current_limit: 100"))
    rig.set("chip", "ON")
    seen = rig.watch(lambda: total_light(rig))
    rig.reload(one_chip(model, "current_limit: 100"))
    assert 0 < max(seen) <= total_light(rig)


@pytest.mark.parametrize(("model", "limit"), [("3236A", 10), ("SN3218", 10), ("3731", 5)])
def test_outputs_that_cannot_dim_further_leave_the_others_less(make_rig, model, limit):
    rig = make_rig(one_chip(model, f"current_limit: {limit}"))
    rig.send("light/chip/frame", b"\xff" * 3 + b"\1" * (len(rig.chip().outputs) - 3))
    assert 0.8 * limit < rig.bridge.compositor.plans["chip"].milliamps <= limit


def test_a_3731_found_on_another_frame_shows_no_unwritten_one(make_rig):
    def left_by_another_program(rig):
        for register, data in ((0xFD, b"\3"), (0, bytes(0xB4)), (0xFD, b"\x0b"), (1, b"\3")):
            rig.chip().write(register, data)
        rig.chip().write(0x0A, b"\1")
        rig.deliver("alert/a/set", {"lights": "chip_c1_1"})

    rig = make_rig(one_chip("3731"), left_by_another_program)
    assert rig.chip().breathing() == ["C1-1"]


@pytest.mark.parametrize("model", ["3733", "3731", "3741A"])
def test_a_low_limit_holds_when_light_moves_a_little_way(make_rig, model):
    rig = make_rig(one_chip(model, "current_limit: 20"))
    (bus,) = rig.buses.values()
    bus.max_write = 1
    size = len(rig.chip().outputs)
    rig.send("light/chip/frame", (bytes(8) + b"\xff" * 8).ljust(size, b"\0"))
    at_the_limit = total_light(rig)
    seen = rig.watch(lambda: total_light(rig))
    rig.send("light/chip/frame", (b"\xff" * 8).ljust(size, b"\0"))
    assert max(seen) <= MARGIN * at_the_limit


def test_the_limit_holds_when_light_moves_as_a_breath_starts(make_rig):
    rig = make_rig(one_chip("3733", "current_limit: 200"))
    (bus,) = rig.buses.values()
    bus.max_write = 8
    top = "chip_sw1_cs1..chip_sw5_cs16"
    bottom = "chip_sw7_cs1..chip_sw11_cs16"
    rig.set(bottom, "ON")
    at_the_limit = total_light(rig)
    seen = rig.watch(lambda: total_light(rig))
    rig.request("set", lights={top: "ON", bottom: "OFF", "chip_sw12_cs1": "pulse"})
    assert rig.chip().breathing() == ["SW12/CS1"]
    assert max(seen) <= MARGIN * at_the_limit


@pytest.mark.parametrize("model", ["3731", "3235A"])
def test_at_the_limit_a_higher_dimmer_is_never_darker(make_rig, model):
    rig = make_rig(one_chip(model, "current_limit: 60"))
    rig.set("chip", "ON")
    seen = []
    for dimmer in range(1, 101):
        rig.send("chip/chip/set", {"dimmer": dimmer})
        seen.append(total_light(rig))
    assert seen == sorted(seen)
