"""What every model of the registry must do. A new one is tested by being registered."""

import itertools

import pytest

from is31fl_bridge import BusError
from is31fl_bridge._chips.registry import MODELS
from tests.support.rig import one_chip

pytestmark = pytest.mark.parametrize("model", MODELS)


def three_leds(model, *settings):
    first, *_, before_last, last = MODELS[model].outputs
    return one_chip(model, f"leds: {{a: {first}, b: {before_last}, c: {last}}}", *settings)


def start(rig):
    rig.chip().power_cycle()
    rig.start()


OPERATIONS = {
    "start": start,
    "frame": lambda rig: rig.send("request/set", {"lights": {"a": 9, "b": 77}}),
    "dimmer": lambda rig: rig.send("chip/chip/set", {"dimmer": 50}),
    "breath": lambda rig: rig.send("light/c/set", {"effect": "beacon"}),
    "self_test": lambda rig: rig.send("request/self_test", {}),
}


def play(make_rig, model, operation, at=None, mishap=None):
    rig = make_rig(three_leds(model))
    rig.set("a", brightness=200)
    rig.run(3)
    count = itertools.count()
    rig.on_message = lambda _: next(count) == at and mishap(rig)
    OPERATIONS[operation](rig)
    rig.on_message = None
    return rig, next(count)


def seen(rig):
    """What an eye would tell, whatever the phase of a breath."""
    trace = rig.trace("c", 2.6, step=0.1)
    return rig.shows("a"), rig.shows("b"), min(trace), max(trace), rig.chip().breathing()


def test_each_output_lights_alone(make_rig, model):
    rig = make_rig(one_chip(model))
    leds = {name: led for name, led in rig.get("info")["lights"].items() if led["kind"] == "led"}
    assert [led["outputs"]["single"] for led in leds.values()] == rig.chip().outputs
    for name, led in leds.items():
        rig.set(name, "181")
        assert rig.chip().light() == {led["outputs"]["single"]: pytest.approx(181 / 255)}
        rig.set(name, "OFF")


@pytest.mark.parametrize("killed", [False, True])
def test_a_restart_cannot_be_seen(make_rig, model, killed):
    rig = make_rig(f"self_test_interval: off\n{three_leds(model)}")
    rig.request("set", lights={"a": 200, "b": 7})
    rig.run(3)
    lights = rig.watch(rig.chip().light)
    if not killed:
        rig.stop()
    rig.start()
    rig.run(3)
    assert (rig.shows("a"), rig.shows("b")) == (200, 7)
    assert lights
    assert all(light == rig.chip().light() for light in lights)


@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_failure_at_each_message(make_rig, model, operation):
    def fail(_rig):
        raise BusError("no answer")

    undisturbed, messages = play(make_rig, model, operation)
    right = seen(undisturbed)
    for at in range(messages):
        rig, _ = play(make_rig, model, operation, at, fail)
        rig.run(2)
        assert seen(rig) == right, f"at message {at}"
    assert right[0] > 0


def test_a_power_loss_is_mended(make_rig, model):
    rig, _ = play(make_rig, model, "breath")
    right, notices = seen(rig), rig.bridge.config.chips["chip"].spec.notices_power_loss
    rig.chip().power_cycle()
    rig.run(2 if notices else 15)
    assert seen(rig) == right
    assert rig.get("chip/chip/health")["resets"] == notices


def test_the_current_limit_holds(make_rig, model):
    free = make_rig(one_chip(model, "current_limit: 10000"))
    limited = make_rig(one_chip(model, "current_limit: 50"))
    for rig in (free, limited):
        rig.set("chip", "ON")
        rig.run(6)
    share = sum(limited.chip().light().values()) / sum(free.chip().light().values())
    assert 45 < share * free.get("chip/chip/health")["current_ma"] <= 50
    assert 45 < limited.get("chip/chip/health")["current_ma"] <= 50
