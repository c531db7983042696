import pytest

from tests.support.rig import FIVE_CHIPS, PANEL, one_chip


def test_bytes_follow_the_zones_order_across_chips(make_rig):
    rig = make_rig(FIVE_CHIPS)
    assert rig.send("light/back/frame", bytes(range(1, 16))) is None
    shown = [rig.shows(led) for led in ("door", "status", "first", "lid", "duo", "quad", "left")]
    assert shown == [1, (2, 3, 4), 5, 6, (7, 8), (9, 10, 11, 12), (13, 14, 15)]


def test_frames_lie_between_the_own_state_and_alerts(rig):
    rig.set("ab", effect="pulse")
    rig.alert("x", lights="b", effect="off", brightness=7, duration=1)
    rig.send("light/ab/frame", b"\x10\x20")
    assert (rig.shows("a"), rig.shows("b"), rig.chip().breathing()) == (16, 7, [])
    rig.run(2.9)
    assert (rig.shows("a"), rig.shows("b")) == (16, 32)
    rig.run(0.2)
    assert rig.chip().breathing() == ["SW1/CS1", "SW1/CS2"]


def test_overlapping_streams(rig):
    rig.send("light/ab/frame", b"\1\2")
    rig.run(2)
    rig.send("light/b/frame", b"\3")
    assert (rig.shows("a"), rig.shows("b")) == (1, 3)
    rig.run(2)
    assert (rig.shows("a"), rig.shows("b")) == (0, 3)


def test_gamma_dimmer_and_limit_apply(make_rig):
    rig = make_rig(PANEL.replace("gamma: 1", ""))
    rig.send("chip/panel/set", {"dimmer": 50})
    rig.send("light/ab/frame", b"\x80\xff")
    assert (rig.shows("a"), rig.shows("b")) == (28, 128)
    rig = make_rig(one_chip("3235A", "current_limit: 322"))
    rig.send("light/chip/frame", b"\xff" * 28)
    assert rig.shows("chip_out1") == 127


def test_the_wrong_length_is_told_the_right_one(rig):
    assert "has 7 bytes" in rig.send("light/panel/frame", b"\xff" * 6)["message"]
    assert rig.chip().light() == {}


def test_the_newest_frame_wins(make_rig):
    rig = make_rig(one_chip("3733", bus="sim:100k"))
    rig.wire.clear()
    for level in range(1, 101):
        rig.deliver("light/chip/frame", bytes([level]) * 192)
        rig.bridge.step()
    rig.run()
    assert [message.data for message in rig.wire if message.data] == [bytes([100]) * 192]


def test_a_full_bus_lowers_the_frame_rate_and_keeps_the_timing(make_rig):
    chips = "".join(
        f"  c{n}: {{model: 3733, bus: 'sim:100k', address: {0x50 + n}}}\n" for n in range(4)
    )
    rig = make_rig(f"gamma: 1\nchips:\n{chips}")
    rig.run(1)
    started = rig.now
    rig.deliver(
        "light/all/set",
        {"brightness": 150, "effect": {"rise": 5, "cycles": 1, "engine": "software"}},
    )
    rig.deliver("alert/x/set", {"lights": "c3_sw1_cs1", "effect": "off", "duration": 6})
    rig.chip("c2").power_cycle()
    rig.wire.clear()
    seen = []
    rig.run(
        11,
        lambda: seen.append((rig.now - started, rig.shows("c2_sw1_cs1"), rig.shows("c3_sw1_cs1"))),
    )

    frames = [
        len([m for m in rig.wire if m.address == 0x50 + n and m.size > 150]) for n in (0, 1, 3)
    ]
    assert 80 < min(frames) <= max(frames) < 160
    assert max(seen, key=lambda sample: sample[1])[0] == pytest.approx(5, abs=0.2)
    assert {alert for at, _, alert in seen if 0.3 < at < 5.9} == {255}
    assert rig.get("chip/c2/health")["resets"] == 1
    assert rig.state("c0")["state"] == "OFF"
