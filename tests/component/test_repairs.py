import json
import signal
from pathlib import Path

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from pytest_homeassistant_custom_component.common import async_capture_events
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from custom_components.is31fl.logbook import async_describe_events
from tests.component.helpers import (
    INDICATOR,
    call,
    device_of,
    hall,
    issues,
    restart,
    stop,
    until,
    until_state,
)

STATUS = "sensor.hall_panel_status"
TEXTS = json.loads(
    (Path(__file__).parents[2] / "custom_components/is31fl/translations/en.json").read_text()
)


@pytest.fixture
async def fix(hass_client, entry):
    """Open an issue's fix flow, and return a function that submits it."""
    client = await hass_client()

    async def post(path, body):
        return await (await client.post(f"/api/repairs/issues/fix{path}", json=body)).json()

    async def begin(issue):
        form = await post("", {"handler": "is31fl", "issue_id": issue.issue_id})
        assert form["description_placeholders"] == issue.translation_placeholders
        return lambda: post(f"/{form['flow_id']}", {})

    return begin


@pytest.mark.parametrize("kind", ["open", "short"])
async def test_a_fault_names_the_led_and_its_output_and_clears_itself(bridge, entry, hass, kind):
    bridge.break_leds("panel", **{kind: ["SW1/CS2"]})
    [issue] = await until(lambda: issues(hass))
    names = issue.translation_placeholders
    assert issue.translation_key == f"led_{kind}"
    assert (names["led"], names["output"], names["chip"]) == ("Letter box", "SW1/CS2", "Panel")

    bridge.break_leds("panel")
    await until(lambda: not issues(hass))


async def test_the_fix_flow_tests_again(bridge, hass, fix):
    bridge.break_leds("panel", open=["SW1/CS2"])
    submit = await fix(*await until(lambda: issues(hass)))
    assert (await submit())["errors"] == {"base": "still_faulty"}

    bridge.request("simulate", chip="panel", open=[])

    assert (await submit())["type"] == "create_entry"
    assert issues(hass) == []


async def test_the_fix_flow_says_when_it_cannot_test(bridge, entry, hass, fix):
    bridge.break_leds("panel", open=["SW1/CS2"])
    submit = await fix(*await until(lambda: issues(hass)))
    await stop(hass, bridge)
    assert (await submit())["errors"] == {"base": "cannot_test"}
    await hass.config_entries.async_unload(entry.entry_id)
    assert (await submit())["errors"] == {"base": "cannot_test"}


async def test_a_dead_row_is_one_issue(second_bridge, hass, fix):
    second_bridge.break_leds("grid", open=[f"SW1/CS{column}" for column in range(1, 13)])
    [issue] = await until(lambda: issues(hass))
    assert (issue.translation_key, issue.translation_placeholders["count"]) == ("many_faults", "12")
    submit = await fix(issue)
    assert (await submit())["errors"] == {"base": "still_faulty"}

    second_bridge.request("simulate", chip="grid", open=["SW1/CS1"])

    assert (await submit())["type"] == "create_entry"
    await until(lambda: [issue.translation_key for issue in issues(hass)] == ["led_open"])


async def test_an_ignored_fault_stays_ignored(bridge, entry, hass):
    bridge.break_leds("panel", open=["SW1/CS2"])
    [issue] = await until(lambda: issues(hass))
    ir.async_ignore_issue(hass, "is31fl", issue.issue_id, ignore=True)
    await hass.config_entries.async_reload(entry.entry_id)
    await stop(hass, bridge)
    assert [bool(issue.dismissed_version) for issue in issues(hass)] == [True]


async def test_names_stay_text(run_bridge, hass, install):
    config = hall()
    config["chips"]["panel"]["leds"]["door"]["name"] = "<b>[x](y) *z*"
    bridge = run_bridge(config)
    await install(bridge)
    bridge.break_leds("panel", open=["SW1/CS1"])
    [issue] = await until(lambda: issues(hass))
    assert issue.translation_placeholders["led_text"] == r"\<b\>\[x\](y) \*z\*"


async def test_a_lost_chip_is_reported_until_it_answers(bridge, entry, hass):
    bridge.request("simulate", chip="panel", answering=False)
    await until(lambda: issues(hass) and issues(hass)[0].translation_placeholders["reason"])
    assert [issue.translation_key for issue in issues(hass)] == ["chip_lost"]
    with pytest.raises(HomeAssistantError, match="A chip of Hall panel is offline"):
        await call(hass, "is31fl.self_test", chip="panel")

    bridge.request("simulate", chip="panel", answering=True)
    await until(lambda: not issues(hass))


async def test_a_restart_of_the_bridge_is_no_lost_chip(bridge, entry, hass):
    raised = []
    hass.bus.async_listen(ir.EVENT_REPAIRS_ISSUE_REGISTRY_UPDATED, raised.append)
    await restart(hass, bridge)
    assert raised == []


async def test_an_unknown_protocol_is_reported_until_it_matches(bridge, entry, hass):
    info = bridge.last("info")
    bridge.send("info", info | {"protocol": 2})
    await until_state(hass, INDICATOR, "unavailable")
    assert [issue.translation_key for issue in issues(hass)] == ["unknown_protocol"]
    with pytest.raises(HomeAssistantError, match="protocol version 2"):
        await call(hass, "is31fl.alert", entity_id="light.panel_door")

    bridge.send("info", info | {"a_newer_key": 1})
    await until_state(hass, INDICATOR, "off")
    assert issues(hass) == []


async def test_diagnostics_have_the_registers_and_no_secret(run_bridge, hass, install, hass_client):
    bridge = run_bridge(hall(mqtt={"username": "leds", "password": "hunter2"}))
    entry = await install(bridge)
    bridge.request("set", lights={"door": {"brightness": 77}})
    await until(lambda: bridge.simulated("panel")["light"])

    report = await get_diagnostics_for_config_entry(hass, hass_client, entry)
    assert report["registers"]["panel"]["registers"]["pwm"][0] == 77
    assert report["indicators"][0]["lights"] == ["all"]
    assert "hunter2" not in str(report)

    await stop(hass, bridge)
    report = await get_diagnostics_for_config_entry(hass, hass_client, entry)
    assert report["registers"] == {"error": "Hall panel is offline"}


async def test_a_fault_uses_the_names_that_the_user_gave(bridge, entry, hass):
    bridge.break_leds("panel", open=["SW4/CS1"])
    [issue] = await until(lambda: issues(hass))
    title = TEXTS["issues"][issue.translation_key]["title"].format(**issue.translation_placeholders)
    assert title == "The green of Status does not light (open circuit at SW4/CS1)"
    er.async_get(hass).async_update_entity("light.panel_status", name="Mood")
    await until(lambda: issues(hass)[0].translation_placeholders["led"] == "The green of Mood")


async def test_a_bridge_that_stays_offline(bridge, entry, hass, monkeypatch):
    monkeypatch.setattr("custom_components.is31fl.issues.OFFLINE_SECONDS", 0)
    await stop(hass, bridge)
    assert [issue.translation_key for issue in await until(lambda: issues(hass))] == [
        "bridge_offline"
    ]
    assert device_of(hass, STATUS).model == "Offline"
    bridge.start()
    await until(lambda: not issues(hass))


async def test_each_problem_of_the_bridge(bridge, entry, hass):
    file = bridge.folder / "bridge.yaml"
    good = file.read_text()
    file.write_text(good.replace("SW1/CS1", "*<b>*"))
    bridge.signal(signal.SIGHUP)
    [issue] = await until(lambda: issues(hass))
    assert (issue.translation_key, hass.states.get(STATUS).state) == ("invalid_config", "problem")
    assert r"\*\<b\>\*" in issue.translation_placeholders["message"]
    file.write_text(good)
    bridge.request("reload")
    await until(lambda: not issues(hass))

    bridge.send(
        "health", {"problems": [{"code": "of_a_newer_bridge", "message": "x", "chip": "bar"}]}
    )
    assert [issue.translation_key for issue in await until(lambda: issues(hass))] == ["problem"]


async def test_the_integrations_devices_lead_to_the_bridges(entry, hass):
    home = device_of(hass, "sensor.hall_panel_alerts")
    for device in (device_of(hass, STATUS), device_of(hass, INDICATOR)):
        assert (device.via_device_id, device.configuration_url.rpartition("/")[2]) == (home.id,) * 2


async def test_activity_names_the_alert(bridge, entry, hass):
    events = async_capture_events(hass, "is31fl_alert")
    describers = []
    async_describe_events(hass, lambda _domain, _event, describe: describers.append(describe))
    await call(hass, "is31fl.alert", leds="status", duration=0.1)
    await until(lambda: len(events) == 2)
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    await call(hass, "light.turn_on", entity_id=INDICATOR, brightness=9)
    await call(hass, "light.turn_on", entity_id="light.panel_door", flash="long")
    await call(hass, "light.turn_off", entity_id=INDICATOR)
    await until(lambda: len(events) >= 5)
    assert [describers[0](event)["message"] for event in events] == [
        "The alert Status started",
        "The alert Status expired",
        "The alert Hall panel indicator started",
        "The alert Flash of Door started",
        "The alert Hall panel indicator was dismissed",
    ]
    assert events[0].data["entity_id"] == "sensor.hall_panel_alerts"
