"""Runs the recipes of docs/home-assistant.md as they are written."""

import re
from pathlib import Path

import pytest
import yaml
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_mock_service

from tests.component.helpers import until, until_state

PAGE = (Path(__file__).parents[2] / "docs/home-assistant.md").read_text()
EXAMPLES = [yaml.safe_load(text) for text in re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)]
RECIPES = {example["alias"]: example for example in EXAMPLES if "alias" in example}


@pytest.fixture(name="_recipes")
async def recipes(entry, hass):
    assert await async_setup_component(hass, "automation", {"automation": list(RECIPES.values())})


def test_every_example_has_a_test():
    assert list(RECIPES) == ["Doorbell", "Post", "Washer", "Lamp test"]
    assert len(EXAMPLES) == len(RECIPES) + 1  # the card's, which tests/e2e shows


@pytest.mark.usefixtures("_recipes")
async def test_doorbell(bridge, hass):
    hass.states.async_set("binary_sensor.doorbell", "on")
    [alert] = (await until(bridge.alerts)).values()
    assert (alert["lights"], alert["color"]["b"], alert["duration"]) == (["status"], 255, 30)


@pytest.mark.usefixtures("_recipes")
async def test_post(bridge, hass, caplog):
    hass.states.async_set("binary_sensor.letter_flap", "on")
    await until(bridge.alerts)
    assert bridge.shown("mail")["effect"] == "beacon"
    await until(lambda: "wait for trigger" in caplog.text.lower())
    hass.states.async_set("binary_sensor.letter_box_door", "on")
    await until(lambda: not bridge.alerts())


@pytest.mark.usefixtures("_recipes")
async def test_washer(bridge, hass):
    hass.states.async_set("sensor.washer", "running")
    await until_state(hass, "light.panel_status", "on")
    assert bridge.shown("status")["breath"]["fall"] == 3.36


@pytest.mark.usefixtures("_recipes")
async def test_lamp_test(bridge, hass):
    notes = async_mock_service(hass, "persistent_notification", "create")
    bridge.request("simulate", chip="panel", open=["SW1/CS2"])
    hass.states.async_set("input_boolean.holiday", "on")
    [note] = await until(lambda: notes)
    assert note.data["message"] == "Dead LEDs: mail"


async def test_the_template_of_the_mqtt_page(entry, bridge, hass):
    page = (Path(__file__).parents[2] / "docs/mqtt.md").read_text()
    data = {
        "topic": "is31fl/hall/light/status/set",
        "payload": re.search(r"```jinja\n(.*)", page)[1],
    }
    script = {"tank": {"sequence": [{"action": "mqtt.publish", "data": data}]}}
    assert await async_setup_component(hass, "script", {"script": script})
    hass.states.async_set("sensor.tank", "20")
    await hass.services.async_call("script", "tank", blocking=True)
    state = await until_state(hass, "light.panel_status", "on")
    assert (state.attributes["brightness"], state.attributes["rgb_color"]) == (51, (255, 165, 0))
