import json
import shutil
import time
from datetime import timedelta
from pathlib import Path

import pytest
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from tests.component.helpers import become, call, leds_in_alerts, restart, until, until_state

FRONT = {"entity_id": "light.hall_panel_front"}


@pytest.fixture
async def automate(entry, hass, expected_warnings):
    # A jump of the clock also ends MQTT's wait for a packet that is under way.
    expected_warnings.append("No ACK from MQTT server")
    shutil.copytree(Path(__file__).parents[2] / "blueprints", hass.config.path("blueprints"))
    file = Path(hass.config.path("configuration.yaml"))

    async def create(blueprint, **inputs):
        """Set up the automation, or edit it on a second call."""
        use = {"path": f"is31fl/{blueprint}.yaml", "input": inputs}
        config = {"automation": {"id": "1", "alias": "Test", "use_blueprint": use}}
        if "automation" in hass.config.components:
            await hass.async_add_executor_job(file.write_text, json.dumps(config))
            await call(hass, "automation.reload")
        assert await async_setup_component(hass, "automation", config)
        await hass.async_block_till_done()
        assert hass.states.get("automation.test").state == "on"

    yield create
    await call(hass, "automation.turn_off", entity_id="automation.test")


@pytest.mark.parametrize(
    ("source", "quiet", "ring"),
    [
        ("event.bell", ["2026-01-01", "unavailable", "2026-01-01"], "2026-01-02"),
        ("event.bell", ["unknown"], "2026-01-02"),
        ("binary_sensor.bell", ["on", "off", "unavailable", "off"], "on"),
        ("binary_sensor.bell", ["on", "unavailable", "unknown", "on", "off"], "on"),
        ("button.bell", ["unknown"], "2026-01-02T10:00:00+00:00"),
    ],
)
async def test_alert_on_event(bridge, automate, hass, source, quiet, ring):
    await automate("alert_on_event", source=source, lights=FRONT)
    await become(hass, source, *quiet)
    assert bridge.alerts() == {}
    await become(hass, source, ring)
    assert bridge.alerts()["event_test"]["duration"] == 30
    assert leds_in_alerts(bridge) == {"door", "status"}


async def test_a_binary_sensors_first_press_rings(bridge, automate, hass):
    await become(hass, "binary_sensor.bell", "unknown")
    await automate("alert_on_event", source="binary_sensor.bell", lights=FRONT)
    await become(hass, "binary_sensor.bell", "on")
    assert list(bridge.alerts()) == ["event_test"]


async def test_alert_while_state(bridge, automate, hass):
    await automate("alert_while_state", source="sensor.washer", state="done", lights=FRONT)
    await become(hass, "sensor.washer", "running", "done", "unavailable")
    assert leds_in_alerts(bridge) == {"door", "status"}
    await become(hass, "sensor.washer", "idle")
    assert bridge.alerts() == {}


async def test_alert_while_state_catches_up_after_an_outage(
    bridge, automate, hass, expected_warnings
):
    expected_warnings.append("Hall panel is offline")
    await automate("alert_while_state", source="binary_sensor.leak", lights=FRONT)
    await restart(hass, bridge, lambda: hass.states.async_set("binary_sensor.leak", "on"))
    assert list(await until(bridge.alerts)) == ["while_test"]


async def test_dim_at_night(bridge, automate, hass, monkeypatch):
    dimmer = "number.panel_dimmer"
    await until_state(hass, dimmer, "100")
    dusk, dawn = (dt_util.now().replace(microsecond=0) + timedelta(hours=h) for h in (1, 9))
    times = {"night_starts": str(dusk.time()), "night_ends": str(dawn.time())}
    await automate("dim_at_night", dimmers=[dimmer], **times)

    for moment, level in ((dusk, 10), (dawn, 100)):
        with monkeypatch.context() as patch:
            patch.setattr(dt_util, "now", lambda _zone=None, moment=moment: moment)
            async_fire_time_changed(hass, moment)
            await until_state(hass, dimmer, str(level))
        assert bridge.last("chip/panel/state")["dimmer"] == level


async def a_minute_passes(hass):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=61))
    await hass.async_block_till_done()


async def test_an_event_that_is_repeated_after_an_outage_rings_once(bridge, automate, hass):
    await automate("alert_on_event", source="event.bell", lights=FRONT, duration=20)
    pressed = (dt_util.utcnow() - timedelta(seconds=1)).isoformat()
    await become(hass, "event.bell", "unavailable", pressed)
    assert bridge.request("dismiss", all=True)["dismissed"] == ["event_test"]
    await become(hass, "event.bell", "unavailable", "unknown", pressed)
    assert bridge.alerts() == {}


async def test_alert_while_unavailable(bridge, automate, hass):
    await automate("alert_while_state", source="button.nas", state="unavailable", lights=FRONT)
    await become(hass, "button.nas", "unknown", "unavailable")
    assert bridge.alerts()["while_test"]["title"] == "Test"
    await become(hass, "button.nas", "unknown")
    assert bridge.alerts() == {}


async def test_alert_while_state_follows_an_edit(bridge, automate, hass):
    inputs = {"source": "sensor.washer", "lights": FRONT}
    await automate("alert_while_state", state="done", **inputs)
    await become(hass, "sensor.washer", "done")
    await automate("alert_while_state", state="done", priority=9, **inputs)
    assert bridge.alerts()["while_test"]["priority"] == 9
    await automate("alert_while_state", state="idle", **inputs)
    assert bridge.alerts() == {}


@pytest.mark.parametrize(("seen", "missed"), [("off", "on"), ("on", "off")])
async def test_alert_while_state_catches_up_with_a_missed_change(
    bridge, automate, hass, seen, missed
):
    await automate("alert_while_state", source="binary_sensor.leak", lights=FRONT)
    await become(hass, "binary_sensor.leak", seen)
    await call(hass, "automation.turn_off", entity_id="automation.test")
    await become(hass, "binary_sensor.leak", missed)
    await call(hass, "automation.turn_on", entity_id="automation.test")
    await a_minute_passes(hass)
    assert bool(bridge.alerts()) == (missed == "on")


async def test_alert_while_state_leaves_a_dismissed_alert_alone(bridge, automate, hass):
    await automate("alert_while_state", source="binary_sensor.leak", lights=FRONT)
    await become(hass, "binary_sensor.leak", "on")
    await call(hass, "is31fl.dismiss", name="while_test")
    await a_minute_passes(hass)
    await restart(hass, bridge)
    await become(hass, "binary_sensor.leak", "unavailable", "on")
    assert bridge.alerts() == {}
    await become(hass, "binary_sensor.leak", "off", "unavailable", "on")
    assert bridge.request("dismiss", all=True)["dismissed"] == ["while_test"]

    await call(hass, "automation.turn_off", entity_id="automation.test")
    await become(hass, "binary_sensor.leak", "off")
    await call(hass, "automation.turn_on", entity_id="automation.test")
    await become(hass, "binary_sensor.leak", "on")
    assert list(bridge.alerts()) == ["while_test"]


async def test_alert_while_state_stops_retrying_once_dismissed(bridge, automate, hass):
    hass.states.async_set("binary_sensor.leak", "on", timestamp=time.time() - 3600)
    await automate("alert_while_state", source="binary_sensor.leak", lights=FRONT)
    await a_minute_passes(hass)
    assert bridge.request("dismiss", all=True)["dismissed"] == ["while_test"]
    await until_state(hass, "sensor.hall_panel_alerts", "0")
    last_run = hass.states.get("automation.test").attributes["last_triggered"]
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(minutes=3))
    await hass.async_block_till_done()
    assert hass.states.get("automation.test").attributes["last_triggered"] == last_run


async def test_dim_at_night_follows_an_edit_but_keeps_a_manual_setting(bridge, automate, hass):
    dimmer = "number.panel_dimmer"
    await until_state(hass, dimmer, "100")
    dusk, dawn = (dt_util.now().replace(microsecond=0) + timedelta(hours=h) for h in (-1, 9))
    inputs = {"dimmers": [dimmer], "night_starts": str(dusk.time()), "night_ends": str(dawn.time())}
    await automate("dim_at_night", **inputs)
    await a_minute_passes(hass)
    await until_state(hass, dimmer, "10")
    await automate("dim_at_night", night_level=20, **inputs)
    await until_state(hass, dimmer, "20")
    await call(hass, "number.set_value", entity_id=dimmer, value=55)
    await until_state(hass, dimmer, "55")
    await a_minute_passes(hass)
    assert bridge.last("chip/panel/state")["dimmer"] == 55
