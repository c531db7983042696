from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from tests.component.helpers import (
    INDICATOR,
    add_indicator,
    add_light_group,
    call,
    device_of,
    leds_in_alerts,
    stop,
    subentry_of,
)
from tests.component.indicator_form import start, submit, suggested

LOOK = {"brightness_pct": 80, "preset": "breathe", "priority": 60}
STORED = {"rgb_color": [255, 0, 0], "brightness": 204, "preset": "breathe", "priority": 60}
AMBER = {"rgb_color": [255, 160, 0]}


def options(form, field):
    choices = form["data_schema"].schema[field].config["options"]
    return {choice["value"]: choice["label"] for choice in choices}


async def test_door_open_breathe_amber_needs_no_automation(bridge, entry, hass):
    sensor = er.async_get(hass).async_get_or_create("binary_sensor", "test", "door")
    hass.states.async_set(sensor.entity_id, "off", {"device_class": "door"})
    form = await start(hass, entry)
    assert options(form, "lights")["mail"] == "Letter box"
    form = await submit(hass, form, name=" Door open ", lights=["front"], follow=sensor.entity_id)
    assert options(form, "states") == {"off": "Closed", "on": "Open", "unavailable": "Unavailable"}
    assert suggested(form)["states"] == ["on"]

    form = await submit(hass, form, **LOOK, **AMBER, states=[])
    assert form["errors"] == {"states": "no_states"}
    menu = await submit(hass, form, **LOOK, **AMBER, states=["on"], duration={"seconds": 0})
    assert menu["description_placeholders"]["reasons"].startswith("- **Panel**: ")
    form = await submit(hass, menu, next_step_id="look")
    assert (suggested(form)["rgb_color"], suggested(form)["brightness_pct"]) == ([255, 160, 0], 80)
    menu = await submit(hass, form, **LOOK, **AMBER, states=["on"])
    result = await submit(hass, menu, next_step_id="save")

    assert result["title"] == "Door open"
    assert result["data"] == STORED | AMBER | {
        "lights": ["front"],
        "follow": sensor.id,
        "states": ["on"],
    }
    hass.states.async_set(sensor.entity_id, "on")
    await hass.async_block_till_done()
    assert hass.states.get("light.door_open").state == "on"
    assert leds_in_alerts(bridge) == {"door", "status"}


async def test_the_states_of_a_sensor_are_offered(entry, hass):
    hass.states.async_set("sensor.washer", "idle", {"options": ["idle", "done"]})
    form = await start(hass, entry)
    form = await submit(hass, form, name="Washer", lights=["door"], follow="sensor.washer")
    assert {"idle", "done"} <= options(form, "states").keys()
    assert suggested(form)["states"] == []


async def test_a_light_is_mirrored_steadily_by_default(entry, hass):
    form = await start(hass, entry)
    form = await submit(hass, form, name="Desk", lights=["door"], follow="light.desk")
    assert suggested(form)["preset"] == "off"
    assert "states" not in form["data_schema"].schema
    assert (await submit(hass, form, **LOOK))["data"]["follow"] == "light.desk"


async def test_a_name_and_a_light_are_needed(entry, hass):
    form = await submit(hass, await start(hass, entry), name=" ", lights=[])
    assert form["errors"] == {"name": "no_name", "lights": "no_lights"}
    form = await submit(hass, form, name="Plain", lights=["door"])
    assert (await submit(hass, form, **LOOK, duration={"seconds": 30}))["data"]["duration"] == 30


async def test_an_edit_keeps_the_entity_and_applies_at_once(bridge, entry, hass):
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    form = await start(hass, entry, INDICATOR)
    assert suggested(form)["lights"] == ["all"]
    form = await submit(hass, form, name="Letters", lights=["mail"])
    assert suggested(form)["preset"] == "pulse"

    result = await submit(hass, form, **LOOK | {"brightness_pct": 100})

    assert result["reason"] == "reconfigure_successful"
    assert hass.states.get(INDICATOR).name == "Letters"
    assert leds_in_alerts(bridge) == {"mail"}
    assert [alert["priority"] for alert in bridge.alerts().values()] == [60]


async def test_an_edit_can_stop_the_following(entry, hass):
    light = await add_indicator(hass, entry, follow="sensor.washer", states=["done"], duration=5)
    form = await submit(hass, await start(hass, entry, light), name="Test", lights=["door"])
    await submit(hass, form, **LOOK)
    assert subentry_of(hass, entry, light).data == STORED | {"lights": ["door"]}


async def test_it_cannot_follow_itself_by_any_way(entry, hass):
    await add_light_group(hass, [INDICATOR, "light.panel_door"])
    follows_the_group = await add_indicator(hass, entry, follow="light.group")
    form = await start(hass, entry, INDICATOR)
    for way in (INDICATOR, "light.group", follows_the_group):
        form = await submit(hass, form, name="Loop", lights=["all"], follow=way)
        assert form["errors"] == {"follow": "follows_itself"}
    form = await submit(hass, form, name="Loop", lights=["all"], follow="light.panel_door")
    assert form["step_id"] == "look"


async def test_the_dialog_needs_the_bridge(bridge, entry, hass):
    await stop(hass, bridge)
    assert (await start(hass, entry))["reason"] == "offline"


async def test_the_default_look_breathes_in_hardware(bridge, entry, hass):
    form = await submit(hass, await start(hass, entry), name="New", lights=["status"])
    assert options(form, "preset")["off"] == "Steady"
    assert (await submit(hass, form, **suggested(form)))["type"] == "create_entry"
    await call(hass, "light.turn_on", entity_id="light.new")
    assert bridge.shown("status")["engine"] == "hardware"


async def test_a_single_colour_led_needs_no_colour_and_a_chip_with_no_engine_is_named(entry, hass):
    form = await submit(hass, await start(hass, entry), name="New", lights=["left"])
    assert "rgb_color" not in form["data_schema"].schema
    assert "to Bar" in form["description_placeholders"]["note"]


async def test_the_names_are_those_given_in_home_assistant(entry, second_bridge, hass):
    er.async_get(hass).async_update_entity("light.panel_door", name="Porch")
    er.async_get(hass).async_update_entity("light.bar_left", name="Porch")
    dr.async_get(hass).async_update_device(device_of(hass, "light.bar").id, name_by_user="Shelf")
    labels = options(await start(hass, entry), "lights")
    assert [labels[key] for key in ("door", "left", "bar")] == [
        "Porch (Panel)",
        "Porch (Shelf)",
        "Shelf",
    ]


async def test_a_number_gets_limits(entry, hass):
    hass.states.async_set("sensor.co2", "612", {"unit_of_measurement": "ppm"})
    form = await submit(
        hass, await start(hass, entry), name="Air", lights=["door"], follow="sensor.co2"
    )
    for answers, errors in (
        ({}, {"above": "no_threshold"}),
        ({"above": 5, "below": 9}, {"below": "always_on"}),
        ({"above": 5, "hysteresis": -1}, {"hysteresis": "negative"}),
        ({"above": 5, "duration": {"hours": 9000}}, {"duration": "too_long"}),
    ):
        form = await submit(hass, form, **LOOK, **answers)
        assert form["errors"] == errors
    data = (await submit(hass, form, **LOOK, above=1000, hysteresis=100))["data"]
    assert (data["above"], data["hysteresis"]) == (1000, 100)


async def test_an_event_needs_a_duration(entry, hass):
    form = await submit(
        hass, await start(hass, entry), name="Bell", lights=["door"], follow="event.bell"
    )
    assert suggested(form)["duration"] == {"hours": 0, "minutes": 0, "seconds": 30}
    assert (await submit(hass, form, **LOOK))["errors"] == {"duration": "no_duration"}


async def test_an_edit_keeps_a_brightness_that_is_no_whole_percentage(entry, hass):
    light = await add_indicator(hass, entry, brightness=200, lights=["door"])
    form = await submit(hass, await start(hass, entry, light), name="Test", lights=["door"])
    await submit(hass, form, **suggested(form))
    assert subentry_of(hass, entry, light).data["brightness"] == 200
