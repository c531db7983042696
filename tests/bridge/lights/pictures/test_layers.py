"""A picture among the other layers, over time, and through a restart."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from is31fl_bridge._service import saved_state
from tests.support.rig import one_chip

PICTURES = [
    {"bar": 33.3, "direction": "up", "background": "#222", "urgent": True},
    {"text": "Grüße", "speed": 3, "repeat": 9},
    {"icon": "sun", "effect": "pulse", "background": "clear"},
    {"pixels": ["a.b"], "palette": {"a": "#111"}, "lights": "chip_r3_c3..chip_r4_c9"},
]


def test_a_clear_background_shows_what_is_below_as_that_changes(panel, pwm):
    panel.alert("top", bar=50, background="clear", priority=60)
    panel.set("chip", "7")
    assert pwm(panel)[0] == [255] * 8 + [7] * 8
    panel.alert("low", brightness=20, effect="off")
    panel.send("alert/top/set/bar", "25")
    assert pwm(panel)[0] == [255] * 4 + [20] * 12
    panel.alert("low", "OFF")
    panel.alert("top", "OFF")
    assert pwm(panel) == [[7] * 16] * 12


def test_a_hidden_text_costs_nothing_and_comes_back_where_it_would_be(make_panel, pwm):
    hidden, open_ = make_panel(), make_panel()
    for rig in (hidden, open_):
        rig.alert("x", text="Washer done")
    hidden.alert("cover", effect="off", priority=90, duration=2)
    assert hidden.bridge.compositor.deadline == pytest.approx(hidden.now + 2)
    for rig in (hidden, open_):
        rig.run(2.04)
    assert pwm(hidden) == pwm(open_)
    assert any(map(any, pwm(hidden)))


def test_a_changing_reading_scrolls_on_and_another_text_starts_again(panel, lit):
    panel.alert("x", text="Outside 21.5")
    panel.run(1)
    before = lit(panel)
    panel.alert("x", text="Outside 9")
    assert lit(panel) == before
    panel.alert("x", text="Inside 9")
    assert {row.lstrip(".") for row in lit(panel)} == {"#", ""}


@pytest.mark.parametrize("asked", PICTURES)
@pytest.mark.parametrize("rebooted", [False, True])
def test_a_picture_outlives_a_crash(panel, monkeypatch, asked, rebooted):
    panel.request("alert", name="x", **asked)
    before = panel.get("alerts"), panel.chip().registers()["pwm"]
    if rebooted:
        monkeypatch.setattr(saved_state, "boot_id", lambda: "another")
    panel.chip().power_cycle()
    panel.start()
    assert (panel.get("alerts"), panel.chip().registers()["pwm"]) == before
    assert panel.problems() == []
    panel.alert("x", before[0]["x"])
    assert len(panel.events("alert_started")) == 1


def test_a_text_whose_zone_has_shrunk_is_cut_off(panel):
    panel.request("alert", name="x", text="Washer", lights="chip")
    panel.reload(one_chip("3733", "grid: {columns: 16, rows: 2, output: SW1/CS1}"))
    panel.run(1)
    assert panel.chip().light()


def test_a_stopped_bridge_leaves_the_start_of_an_endless_text(panel, lit):
    panel.alert("x", text="HHHH")
    panel.stop()
    assert lit(panel)[3] == "####.####.####.#"


def test_a_lively_gauge_spares_the_disk_and_is_saved_in_the_end(panel):
    for second in range(600):
        panel.request("alert", name="x", bar=second % 100, cause=str(second))
        panel.run(1)
    assert panel.bridge.saver.file.writes < 70
    panel.run(30)
    panel.start()
    assert (panel.get("alerts")["x"]["bar"], panel.get("causes")) == (99, {"x": "599"})


@pytest.mark.parametrize("model", ["3733", "3741", "3731", "3235A", "3196A"])
@pytest.mark.parametrize(
    ("control", "other"), [({"dimmer": 20}, 40), ({"dimmer": 0}, 0), ({"power": False}, 0)]
)
def test_an_urgent_alert_alone_ignores_the_dimmer_and_the_power(make_rig, model, control, other):
    rig = make_rig(one_chip(model, "sdb: GPIO4"))
    first, second, *_ = (led.id for led in rig.bridge.compositor.layout.leds)
    rig.set("chip", "OFF")
    rig.set(second, "200")
    rig.send("chip/chip/set", control)
    rig.run(2)
    seen = rig.watch(lambda: rig.shows(second))
    rig.alert("x", lights=first, urgent=True, duration=3)
    assert max(rig.trace(first, 2)) == 255
    assert rig.shows(second) == pytest.approx(other, abs=1)
    rig.run(2)
    assert (rig.shows(first), rig.shows(second)) == pytest.approx((0, other), abs=1)
    assert max(seen) <= other + 1


def test_the_current_limit_holds_for_an_urgent_alert(make_rig):
    rig = make_rig(one_chip("3733", "current_limit: 100"))
    rig.send("chip/chip/set", {"dimmer": 1})
    rig.alert("x", urgent=True, effect="off")
    rig.run(6)
    assert 90 < rig.get("chip/chip/health")["current_ma"] <= 100


def test_a_lights_own_icon_is_no_picture(panel):
    panel.alert("x", {"friendly_name": "Lamp", "icon": "mdi:led-on", "brightness": 9})
    assert "icon" not in panel.get("alerts")["x"]


STEPS = st.one_of(
    st.tuples(
        st.sampled_from("abc"),
        st.builds(
            lambda picture, more: picture | more,
            st.sampled_from([{}, {"bar": 0}, {"bar": 70}, {"text": "Washer"}, {"icon": "door"}]),
            st.fixed_dictionaries(
                {"effect": st.just("off"), "brightness": st.sampled_from([90, 255])},
                optional={
                    "background": st.sampled_from(["clear", "#444"]),
                    "priority": st.sampled_from([10, 90]),
                    "lights": st.just("chip_r2_c2..chip_r9_c9"),
                    "duration": st.just(0.5),
                },
            ),
        ),
    ),
    st.tuples(st.sampled_from("abc"), st.just("OFF")),
)


@settings(max_examples=40)
@given(st.lists(STEPS, max_size=10))
def test_every_led_shows_the_top_alert_that_draws_on_it(make_panel, steps):
    rig = make_panel()
    rig.set("chip", "7")
    for name, asked in steps:
        rig.send(f"alert/{name}/set", asked)
        rig.run(0.2)
        compositor, registers = rig.bridge.compositor, rig.chip().registers()["pwm"]
        ranked = sorted(compositor.alerts.active.values(), key=lambda each: each.settings.priority)
        for led in compositor.layout.leds:
            tops = [each.look_of(led) for each in ranked if led in each.covers]
            assert registers[led.places[0]] == (tops[-1].peaks(led.profile)[0] if tops else 7)
