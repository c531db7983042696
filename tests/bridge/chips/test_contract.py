"""What every registered model must do, in every dialect. A new model is tested automatically."""

import itertools
import re

import pytest

from is31fl_bridge._chips.registry import MODELS
from is31fl_bridge._sim.dialects import DIALECTS, dialects_of
from tests.support import simulated_user
from tests.support.rig import cut_power, fail, one_chip, with_dialect

PLAIN = [(model, None) for model in MODELS]
EVERY_PAIR = [*PLAIN, *((model, each) for model in MODELS for each in dialects_of(model))]
# For the long tests: the dialects take their models in turn.
EACH_ONCE = [
    *PLAIN,
    *((d.models[n % len(d.models)], name) for n, (name, d) in enumerate(DIALECTS.items())),
]
# In these dialects the light is wrong by default, and the user is told.
UNUSABLE = "refuses_gaps"
NEEDS_A_SETTING = {
    "no_engine": "engine: software",
    "modes_wait_for_restart": "engine: software",
    "registers_read_back": "eeprom_guard: false",
    "unused_read_ff": "eeprom_guard: false",
    "answers_reads": "eeprom_guard: false",
    "other_identity": "address_guard: false",
    "functions_read_zero": "address_guard: false",
}
HARMLESS = {
    ("IS31FL3731", "unused_read_ff"),  # no memory has its addresses
    *((model, "functions_read_zero") for model in ("IS31FL3741", "IS31FL3741A")),  # it has an ID
}
# Under these the datasheets forbid more, such as values that a reset leaves in the registers.
STRICTER_SETTINGS = [
    ("IS31FL3723", "pwm_frequency: 26.7 kHz"),
    ("IS31FL3736A", "pwm_frequency: 25 kHz"),
    ("IS31FL3733", "test_mode_guard: true"),
]


def needs_a_setting(model, dialect):
    return dialect in NEEDS_A_SETTING and (model, dialect) not in HARMLESS


def pairs(cases):
    marked = [
        pytest.param(model, dialect, marks=[pytest.mark.slow] if dialect else [])
        for model, dialect in cases
        if dialect != UNUSABLE
    ]
    return pytest.mark.parametrize(("model", "dialect"), marked)


@pytest.fixture
def make(make_rig, model, dialect):
    """Return a rig factory that adds the setting that the dialect requires."""

    def build(*settings, top=""):
        required = [NEEDS_A_SETTING[dialect]] if needs_a_setting(model, dialect) else []
        return make_rig(top + one_chip(model, *settings, *required), with_dialect(dialect))

    return build


def three_leds(model):
    first, *_, before_last, last = MODELS[model].outputs
    return f"leds: {{a: {first}, b: {before_last}, c: {last}}}"


def start(rig):
    rig.chip().power_cycle()
    rig.start()


def off_and_on(rig):
    for power in (False, True):
        rig.send("chip/chip/set", {"power": power})


def rewrite(rig):
    rig.clock.sleep(31)
    rig.run()


# Each operation, with the levels of a, b and c that must follow it. None is a breath.
OPERATIONS = {
    "start": (start, (200, 0, 0)),
    "frame": (lambda rig: rig.send("request/set", {"lights": {"a": 9, "b": 77}}), (9, 77, 0)),
    "dimmer": (lambda rig: rig.send("chip/chip/set", {"dimmer": 50}), (100, 0, 0)),
    "breath": (lambda rig: rig.send("light/c/set", {"effect": "beacon"}), (200, 0, None)),
    "self_test": (lambda rig: rig.send("request/self_test", {}), (200, 0, 0)),
    "reset": (lambda rig: rig.send("request/reset", {"chip": "chip"}), (200, 0, 0)),
    "power": (off_and_on, (200, 0, 0)),
    "rewrite": (rewrite, (200, 0, 0)),
}


def observed_levels(rig):
    """Return the levels of a, b and c, with None for a c that breathes correctly."""
    steady = rig.shows("a"), rig.shows("b")
    if rig.state("c")["effect"] == "off":
        return (*steady, rig.shows("c"))
    trace = rig.trace("c", 3.6, step=0.1)
    # Most of a beacon is its rest, which tells it from a chip's default times.
    beacon = max(trace) > 250 and trace.count(0) > 14
    return (*steady, None if beacon else trace)


def recovery_time(rig, dialect):
    """Return the seconds to recover from a power loss, which are more with no reliable marker."""
    readable = rig.bridge.config.chips["chip"].spec.notices_power_loss
    return 2 if readable and not re.search("lock|read_zero", dialect or "") else 16


@pairs(EVERY_PAIR)
def test_each_output_lights_alone(make):
    rig = make()
    leds = {name: led for name, led in rig.get("info")["lights"].items() if led["kind"] == "led"}
    assert [led["outputs"]["single"] for led in leds.values()] == rig.chip().outputs
    rig.run(5)
    for name, led in leds.items():
        rig.set(name, "181")
        assert rig.chip().light() == {led["outputs"]["single"]: pytest.approx(181 / 255)}
        rig.set(name, "OFF")


# A 3741 whose current cannot be read dips for a moment, rather than risk going over its limit.
@pairs([(m, d) for m, d in EVERY_PAIR if not ("3741" in m and d == "functions_read_zero")])
@pytest.mark.parametrize("killed", [False, True])
def test_a_restart_cannot_be_seen(make, model, killed):
    rig = make(three_leds(model), top="self_test_interval: off\n")
    rig.request("set", lights={"a": 200, "b": 7})
    rig.run(5)
    lights = rig.watch(rig.chip().light)
    if not killed:
        rig.stop()
    rig.start()
    rig.run(35)
    assert (rig.shows("a"), rig.shows("b")) == (200, 7)
    assert lights
    assert all(light == rig.chip().light() for light in lights)


@pairs(EACH_ONCE)
@pytest.mark.parametrize("fault", [fail, cut_power])
@pytest.mark.slow
def test_recovery_from_a_fault_at_each_message(make, model, dialect, fault):
    inject_at_each_message(make(three_leds(model)), fault, dialect)


@pytest.mark.parametrize(("model", "setting"), STRICTER_SETTINGS)
@pytest.mark.slow
def test_a_power_cut_at_each_message_breaks_no_rule_of_a_setting(make_rig, model, setting):
    def breathe(rig):  # a beacon, in times that the fast engine has too
        times = {"rise": 0.28, "hold": 0.28, "fall": 0.28, "rest": 2.24}
        rig.send("light/c/set", {"effect": times | {"engine": "hardware"}})

    rig = make_rig(one_chip(model, three_leds(model), setting))
    inject_at_each_message(rig, cut_power, None, OPERATIONS | {"breath": (breathe, (200, 0, None))})


def inject_at_each_message(rig, fault, dialect, operations=OPERATIONS):
    for name, (operation, expected) in operations.items():
        for at in itertools.count():
            rig.request(
                "set", lights={"a": 200, "b": "OFF", "c": {"state": "OFF", "effect": "off"}}
            )
            rig.send("chip/chip/set", {"dimmer": 100})
            rig.run(3)  # until it is saved
            rig.clock.sleep(15)  # This keeps the faults from counting as a brown-out loop.
            rig.run(1)
            count = itertools.count()
            rig.on_message = lambda _, count=count, at=at: next(count) == at and fault(rig)
            operation(rig)
            rig.on_message = None
            if next(count) <= at:
                break
            rig.run(recovery_time(rig, dialect) if fault is cut_power or dialect else 2)
            assert observed_levels(rig) == expected, f"{name}, at message {at}"
            assert rig.get("chip/chip/status") == "online"
        assert observed_levels(rig) == expected


@pairs(EVERY_PAIR)
def test_a_power_loss_is_recovered_and_no_false_alarm_repeats(make, model):
    rig = make(three_leds(model))
    rig.request("set", lights={"a": 200, "c": {"effect": "beacon"}})
    for level in range(20):
        rig.set("b", brightness=level + 1)
        rig.run(0.1 * level)
    rig.set("b", "OFF")
    rig.clock.sleep(0.5)
    rig.run(2 if rig.state("c")["engine"] == "software" else 150)
    false_alarms = rig.get("chip/chip/health")["resets"]
    assert false_alarms == len(rig.events("chip_restored")) <= 1

    rig.chip().power_cycle()
    readable = rig.bridge.config.chips["chip"].spec.notices_power_loss
    notices = readable and "power_loss_unnoticed" not in rig.problems()
    rig.run(2 if notices else 16)
    assert rig.get("chip/chip/health")["resets"] - false_alarms == notices
    assert observed_levels(rig) == (200, 0, None)
    assert "power_loss" not in rig.problems()


@pairs(EVERY_PAIR)
def test_the_current_limit_holds(make):
    free = make("current_limit: 10000")
    limited = make("current_limit: 50")
    for rig in (free, limited):
        rig.set("chip", "ON")
        rig.run(6)
    share = sum(limited.chip().light().values()) / sum(free.chip().light().values())
    assert 45 < share * free.get("chip/chip/health")["current_ma"] <= 50
    assert 45 < limited.get("chip/chip/health")["current_ma"] <= 50


@pairs(EVERY_PAIR)
@pytest.mark.parametrize("effect", ["off", "pulse"])
def test_upkeep_takes_under_half_a_percent_of_a_slow_bus(make, model, dialect, effect):
    rig = make()
    rig.set("chip", effect=effect)
    if rig.state("chip").get("engine") == "software":
        rig.set("chip", effect="off")
    rig.run(5)
    rig.wire.clear()
    rig.run(120)
    # Unreadable, the largest chip has 702 registers to be rewritten every 15 seconds.
    share = 0.0055 if "3741" in model and dialect == "functions_read_zero" else 0.005
    assert 0 < sum(message.clocks for message in rig.wire) / 120 < share * 100_000


@pytest.mark.parametrize(("model", "dialect"), EVERY_PAIR)
def test_the_light_is_right_or_the_owner_is_told(make_rig, model, dialect):
    rig = make_rig(one_chip(model, three_leds(model)), with_dialect(dialect))
    rig.set("b", effect="beacon")
    rig.run(1)
    rig.set("c", effect="beacon")
    rig.set("b", "OFF")
    rig.set("a", "200")
    rig.run(5)
    is_right = observed_levels(rig) == (200, 0, None)
    rig.start()
    rig.run(5)
    is_right &= observed_levels(rig) == (200, 0, None) and rig.get("chip/chip/status") == "online"
    assert is_right == (dialect != UNUSABLE and not needs_a_setting(model, dialect))
    if not is_right:
        assert (
            rig.problems()
            or "differs" in simulated_user.verify(rig.bridge.config, dialect).values()
        )
    assert dialect or not rig.problems()
