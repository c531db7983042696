import shutil
from datetime import timedelta
from pathlib import Path

import pytest
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from tests.component.helpers import call, leds_in_alerts, restart, until, until_state

FRONT = {"entity_id": "light.hall_panel_front"}


@pytest.fixture
def automate(entry, hass):
    shutil.copytree(Path(__file__).parents[2] / "blueprints", hass.config.path("blueprints"))

    async def create(blueprint, **inputs):
        use = {"path": f"is31fl/{blueprint}.yaml", "input": inputs}
        config = {"automation": {"alias": "Test", "use_blueprint": use}}
        assert await async_setup_component(hass, "automation", config)
        assert hass.states.get("automation.test").state == "on"

    return create


async def become(hass, entity_id, *states):
    for state in states:
        hass.states.async_set(entity_id, state)
        await hass.async_block_till_done()


@pytest.mark.parametrize(
    ("source", "quiet", "ring"),
    [
        ("event.bell", ["2026-01-01", "unavailable", "2026-01-01"], "2026-01-02"),
        ("event.bell", ["unknown"], "2026-01-02"),
        ("binary_sensor.bell", ["on", "off", "unavailable", "off"], "on"),
    ],
)
async def test_alert_on_event(bridge, automate, hass, source, quiet, ring):
    await automate("alert_on_event", source=source, lights=FRONT)
    await become(hass, source, *quiet)
    assert bridge.alerts() == {}
    await become(hass, source, ring)
    assert bridge.alerts()["event_test"]["duration"] == 30
    assert leds_in_alerts(bridge) == {"door", "status"}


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
    await call(hass, "automation.turn_off", entity_id="automation.test")
