"""Exact byte counts, address bytes included."""

from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from is31fl_bridge._chips.shared.shadow import Shadow
from tests.support.rig import one_chip


def cost(rig, action):
    rig.wire.clear()
    action()
    return [message.size for message in rig.wire]


def test_one_dot_is_3_bytes_and_all_are_194(make_rig):
    rig = make_rig(one_chip("3733"))
    assert cost(rig, lambda: rig.set("chip_sw3_cs7", "ON")) == [3]
    assert cost(rig, lambda: rig.set("chip_sw3_cs7", "OFF")) == [3]
    assert cost(rig, lambda: rig.set("chip", "100")) == [194]
    assert cost(rig, lambda: rig.set("chip", "100")) == []
    assert cost(rig, lambda: rig.send("light/chip/frame", bytes(range(192)))) == [194]


@pytest.mark.parametrize(
    ("model", "one", "every"),
    [
        ("3731", [3], [146]),
        ("3737", [3], [192]),
        ("3741", [3], [182, 3, 3, 173]),
        ("3218", [3, 3], [20, 3]),
        ("3236", [3, 3], [39]),
    ],
)
def test_the_other_chips_take_their_fewest_bytes(make_rig, model, one, every):
    rig = make_rig(one_chip(model, "current_limit: 2000"))
    assert cost(rig, lambda: rig.set(rig.bridge.compositor.layout.leds[0].id, "ON")) == one
    assert cost(rig, lambda: rig.set("chip", "100")) == every
    assert sum(cost(rig, lambda: rig.set("chip", "99"))) == sum(every)


def test_one_rgb_led_is_9_bytes(rig):
    assert cost(rig, lambda: rig.set("rgb", "ON")) == [3, 3, 3]


@pytest.mark.parametrize("before", ["rewrite", "self_test", "dimmer"])
def test_one_dot_is_still_3_bytes_after_other_pages(rig, before):
    rig.set("b", "ON")
    {
        "rewrite": lambda: rig.run(35),
        "self_test": lambda: rig.request("self_test"),
        "dimmer": lambda: rig.send("chip/panel/set", {"dimmer": 50}),
    }[before]()
    assert cost(rig, lambda: rig.set("a", "ON")) == [3]


@pytest.mark.parametrize("effect", ["breathe", "blink", "beacon", "sleep", {"rise": 0.26}])
def test_keeping_a_3196_on_time_takes_under_half_a_percent_of_a_slow_bus(make_rig, effect):
    rig = make_rig(one_chip("3196A"))
    rig.set("chip", effect=effect)
    rig.wire.clear()
    rig.run(120)
    assert rig.chip().breathing()
    assert sum(message.clocks for message in rig.wire) / 120 < 0.005 * 100_000


@given(st.lists(st.booleans(), min_size=1, max_size=48), st.sampled_from([1, 2, 5, 8, 32, 256]))
def test_any_change_takes_the_fewest_clocks(changed, longest):
    shadow = Shadow(len(changed))
    wanted = bytes(changed)
    list(shadow.changes(0, bytes(len(changed)), longest))
    writes = list(shadow.changes(0, wanted, longest))

    @cache
    def fewest(at):
        if at >= len(changed):
            return 0
        if not changed[at]:
            return fewest(at + 1)
        return min(20 + 9 * size + fewest(at + size) for size in range(1, min(longest, 48) + 1))

    chip = bytearray(len(changed))
    for register, data in writes:
        assert len(data) <= longest
        chip[register : register + len(data)] = data
    assert chip == wanted
    assert sum(20 + 9 * len(data) for _, data in writes) == fewest(0)
