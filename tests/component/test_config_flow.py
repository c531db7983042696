import json

import pytest
from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo

from tests.component.helpers import INDICATOR, call, hall, shed, stop, until, until_state

ELSEWHERE = {"base_topic": "leds"}


@pytest.fixture
async def elsewhere(run_bridge, hass, discovered):
    """A search is timed, so it must not begin while new lights keep Home Assistant busy."""
    bridge = run_bridge(hall(mqtt=ELSEWHERE))
    await discovered(bridge)
    return bridge


async def search(hass, topic, source="user", **context):
    flows = hass.config_entries.flow
    form = await flows.async_init("is31fl", context={"source": source, **context})
    return await flows.async_configure(form["flow_id"], {"base_topic": topic})


async def announce(hass, payload):
    message = MqttServiceInfo("is31fl/hall/info", payload, 0, True, "is31fl/+/info", 0)
    return await hass.config_entries.flow.async_init(
        "is31fl", context={"source": "mqtt"}, data=message
    )


async def test_a_bridge_is_found_and_confirmed_with_one_click(bridge, hass, mqtt):
    flows = hass.config_entries.flow
    [flow] = await until(lambda: flows.async_progress_by_handler("is31fl"))
    assert flow["step_id"] == "confirm"
    assert flow["context"]["title_placeholders"] == {"name": "Hall panel"}

    result = await flows.async_configure(flow["flow_id"], {})

    assert result["title"] == "Hall panel"
    assert result["data"] == {"base_topic": "is31fl", "bridge_id": "hall"}
    await until_state(hass, INDICATOR, "off")


async def test_a_bridge_is_not_offered_twice(bridge, entry, hass):
    result = await announce(hass, json.dumps(bridge.last("info")))
    assert result["reason"] == "already_configured"
    assert (await search(hass, "is31fl"))["reason"] == "already_configured"


@pytest.mark.parametrize(
    ("payload", "reason"),
    [
        ("", "not_a_bridge"),
        ("[]", "not_a_bridge"),
        ('{"protocol": 1}', "not_a_bridge"),
        ('{"protocol": 2}', "unknown_protocol"),
    ],
)
async def test_other_messages_are_not_offered(hass, mqtt, payload, reason):
    assert (await announce(hass, payload))["reason"] == reason


async def test_another_base_topic_after_mistakes(elsewhere, hass):
    flows = hass.config_entries.flow
    result = await search(hass, "leds/#")
    assert result["errors"] == {"base_topic": "invalid_topic"}
    result = await flows.async_configure(result["flow_id"], {"base_topic": "nothing"})
    assert result["errors"] == {"base_topic": "no_bridge"}

    result = await flows.async_configure(result["flow_id"], {"base_topic": " leds/ "})

    assert result["data"] == {"base_topic": "leds", "bridge_id": "hall"}
    await until_state(hass, INDICATOR, "off")
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    assert elsewhere.shown("door")["layer"] == "alert"


async def test_a_search_names_a_protocol_that_is_not_known(elsewhere, hass):
    elsewhere.send("info", elsewhere.last("info") | {"protocol": 2}, retain=True)
    elsewhere.wait("info", {"protocol": 2})
    assert (await search(hass, "leds"))["errors"] == {"base_topic": "unknown_protocol"}


async def test_one_of_several_bridges_is_picked(elsewhere, run_bridge, hass, discovered):
    await discovered(run_bridge(shed(mqtt=ELSEWHERE)))
    form = await search(hass, "leds")
    result = await hass.config_entries.flow.async_configure(form["flow_id"], {"bridge_id": "shed"})
    assert result["title"] == "Shed"
    assert (await search(hass, "leds"))["title"] == "Hall panel"


async def test_the_flow_asks_for_mqtt_first(hass):
    result = await hass.config_entries.flow.async_init("is31fl", context={"source": "user"})
    assert result["reason"] == "mqtt_unavailable"


async def test_reconfigure_follows_the_bridge_to_another_topic(
    bridge, entry, hass, run_bridge, discovered
):
    await discovered(run_bridge(shed(mqtt={"base_topic": "other"})))
    await stop(hass, bridge)
    bridge.config["mqtt"] = ELSEWHERE
    bridge.start()

    result = await search(hass, "other", "reconfigure", entry_id=entry.entry_id)
    assert result["errors"] == {"base_topic": "other_bridge"}
    result = await hass.config_entries.flow.async_configure(result["flow_id"], ELSEWHERE)

    assert result["reason"] == "reconfigure_successful"
    assert entry.data == {"base_topic": "leds", "bridge_id": "hall"}
    await until_state(hass, INDICATOR, "off")


async def test_without_mqtt_the_entry_waits_and_cannot_be_reconfigured(entry, hass, mqtt):
    await hass.config_entries.async_unload(entry.entry_id)
    await hass.config_entries.async_set_disabled_by(mqtt.entry_id, ConfigEntryDisabler.USER)
    await hass.config_entries.async_setup(entry.entry_id)

    assert entry.state is ConfigEntryState.SETUP_RETRY
    context = {"source": "reconfigure", "entry_id": entry.entry_id}
    result = await hass.config_entries.flow.async_init("is31fl", context=context)
    assert result["reason"] == "mqtt_unavailable"
