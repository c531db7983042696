"""The record of changes, and questions that must leave it and the runs alone."""

from is31fl_bridge._mqtt.state.light_states import LightStates
from is31fl_bridge._mqtt.state.views import alert_view


def test_the_record_gathers_a_turn_and_is_empty_once_taken(rig):
    rig.deliver("light/ab/set", "ON")
    rig.deliver("alert/leak/set", {"lights": "c"})
    record = rig.bridge.compositor.changes
    changes = record.take()
    assert {led.id for led in changes.leds} == {"a", "b"}
    assert changes.events == [{"event_type": "alert_started", "alert": "leak"}]
    assert (changes.settings, changes.alerts, changes.must_save) == (True, True, True)
    assert not any(vars(record).values())


def test_a_turn_of_the_bridge_leaves_nothing_in_the_record(rig):
    rig.deliver("light/ab/set", {"effect": "pulse"})
    rig.deliver("request/alert", {"name": "leak", "lights": "c"})
    rig.bridge.step()
    assert not any(vars(rig.bridge.compositor.changes).values())


def test_asking_for_a_state_changes_nothing(rig):
    rig.alert("cover", priority=90, effect="off")
    rig.deliver("light/ab/set", {"effect": "pulse"})
    rig.deliver("alert/hidden/set", {"lights": "c"})
    compositor = rig.bridge.compositor
    lights, hidden = compositor.layout.lights, compositor.alerts.active["hidden"]
    runs = (compositor.base_layer.looks[lights["a"]].run, hidden.run)

    def everything():
        return repr(vars(compositor.changes)), [dict(run.engines) for run in runs]

    before = everything()
    assert LightStates(compositor).state(lights["ab"])["effect"] == "pulse"
    assert alert_view(hidden)["effect"] == "pulse"
    assert everything() == before

    rig.run()
    assert rig.state("ab")["engine"] == rig.get("alerts")["hidden"]["engine"] == "hardware"
