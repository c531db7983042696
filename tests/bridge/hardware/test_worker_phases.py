"""The chip worker's state machine, stepped by hand."""

from itertools import groupby

import pytest

from is31fl_bridge._hardware.worker import ChipPhase
from tests.support.rig import one_chip

SETTING_UP, RUNNING, SHUT_DOWN, RETRYING, OFFLINE = ChipPhase


@pytest.fixture(params=["3733", "3235A"])
def rig(make_rig, request):
    rig = make_rig(one_chip(request.param, "sdb: GPIO4"))
    rig.set("all", "9")
    rig.run(2)
    return rig


def phases(rig, seconds):
    """Move the clock, and return each phase that the worker is in, with the time that it began."""
    worker, start = rig.bridge.buses.workers["chip"], rig.now
    seen = [(worker.phase, 0.0)]
    rig.run(seconds, lambda: seen.append((worker.phase, round(rig.now - start, 2))))
    return [next(group) for _, group in groupby(seen, lambda each: each[0])]


def names(rig, seconds):
    return [phase for phase, _ in phases(rig, seconds)]


def test_a_chip_is_set_up_and_then_keeps_running(make_rig):
    first = []
    rig = make_rig(
        one_chip("3733"), lambda new: first.append(new.bridge.buses.workers["chip"].phase)
    )
    assert first == [SETTING_UP]
    assert names(rig, 120) == [RUNNING]


def test_a_silent_chip_gets_quick_retries_and_is_then_offline(rig):
    rig.chip().answering = False
    rig.deliver("light/all/set", "10")
    assert phases(rig, 10) == [(RUNNING, 0), (RETRYING, 0), (OFFLINE, 0.15)]
    assert rig.get("chip/chip/status") == "offline"


def test_a_glitch_never_reaches_offline(rig):
    rig.chip().answering = False
    rig.send("light/all/set", "10")
    rig.chip().answering = True
    assert phases(rig, 2) == [(RETRYING, 0), (RUNNING, 0.05)]
    assert rig.heard("chip/chip/status") == ["online"]


def test_an_offline_chip_is_tried_once_a_second_and_returns(rig):
    rig.chip().answering = False
    rig.run(3)
    tried_at = rig.watch(lambda: round(rig.now, 2))
    assert names(rig, 5) == [OFFLINE]
    assert len(set(tried_at)) == 5
    rig.chip().answering = True
    assert names(rig, 1.1) == [OFFLINE, RUNNING]
    assert rig.chip().light()


def test_power_off_shuts_the_chip_down_until_power_on(rig):
    rig.deliver("chip/chip/set", {"power": False})
    assert names(rig, 10) == [RUNNING, SHUT_DOWN]
    assert not rig.chip().sdb.is_high()
    rig.deliver("chip/chip/set", {"power": True})
    assert names(rig, 1) == [SHUT_DOWN, SETTING_UP, RUNNING]
    assert rig.chip().light()


def test_a_chip_that_is_shut_down_can_go_offline_and_return(rig):
    rig.send("chip/chip/set", {"power": False})
    rig.chip().answering = False
    assert names(rig, 3) == [SHUT_DOWN, RETRYING, OFFLINE]
    rig.chip().answering = True
    assert names(rig, 3) == [OFFLINE, SHUT_DOWN]
    assert (rig.get("chip/chip/status"), rig.chip().light()) == ("online", {})


def test_a_reset_sets_the_chip_up_again(rig):
    rig.deliver("request/reset", {"chip": "chip"})
    assert names(rig, 1) == [RUNNING, SETTING_UP, RUNNING]
