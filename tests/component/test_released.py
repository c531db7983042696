"""What users have stored or written down. Add to these; never change or remove anything."""

from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.component.helpers import device_of, until_state

TARGET = {"entity_id", "device_id", "area_id", "floor_id", "label_id", "leds"}
BREATH = {"rise", "hold", "fall", "rest", "cycles", "start", "end", "stagger", "engine"}
LOOK = {"rgb_color", "brightness", "preset", *BREATH}
ACTIONS = {
    "alert": {"name", "priority", "duration", *TARGET, *LOOK},
    "dismiss": {"name", *TARGET},
    "breathe": TARGET | LOOK,
    "save_preset": {"name", "config_entry_id", *BREATH},
    "delete_preset": {"name", "config_entry_id"},
    "self_test": {"device_id", "chip"},
}
LIGHT_KEYS = {"brightness_pct", "brightness_step", "brightness_step_pct", "white", "profile"}
LIGHT_KEYS |= {"color_name", "color_temp_kelvin", "hs_color", "xy_color", "rgbw_color"}
LIGHT_KEYS |= {"rgbww_color", "effect", "flash", "transition"}
ACTIONS["alert"] |= {"title", "cause", *LIGHT_KEYS}
ACTIONS["breathe"] |= LIGHT_KEYS
ACTIONS["dismiss"] |= {"forget_cause"}
ACTIONS["alert"] |= {"bar", "text", "icon", "pixels", "direction", "speed", "repeat"}
ACTIONS["alert"] |= {"background", "palette", "urgent"}
ACTIONS |= {"save_zone": {"name", *TARGET}, "delete_zone": {"name", "config_entry_id"}}

ENTRY_OF_0_1 = {
    "version": 1,
    "minor_version": 1,
    "title": "Hall panel",
    "unique_id": "hall",
    "entry_id": "01JQ0000000000000000000000",
    "data": {"base_topic": "is31fl", "bridge_id": "hall"},
    "subentries_data": [
        {
            "subentry_id": "01JQ0000000000000000000001",
            "subentry_type": "indicator",
            "title": "Door open",
            "unique_id": None,
            "data": {
                "lights": ["front"],
                "rgb_color": [255, 160, 0],
                "brightness": 200,
                "preset": "breathe",
                "priority": 60,
                "duration": 600.0,
                "follow": "binary_sensor.door",
                "states": ["on"],
            },
        }
    ],
}


async def test_the_actions_and_their_fields(entry, hass):
    actions = hass.services.async_services_for_domain("is31fl")
    # Newer releases add `exclude` to every target.
    fields = {name: set(map(str, a.schema.schema)) - {"exclude"} for name, a in actions.items()}
    assert fields == ACTIONS


async def test_an_entry_of_version_0_1_loads_with_the_same_ids(bridge, hass, mqtt, hass_storage):
    bridge.request("alert", name="from_an_action", priority=1)
    key = "is31fl.01JQ0000000000000000000000"
    hass_storage[key] = {"version": 1, "key": key, "data": ["from_an_action"]}
    hass.states.async_set("binary_sensor.door", "on")
    entry = MockConfigEntry(domain="is31fl", **ENTRY_OF_0_1)
    entry.add_to_hass(hass)
    await hass.config_entries.async_setup(entry.entry_id)

    state = await until_state(hass, "light.door_open", "on")

    assert {"showing", "engine", "priority", "follows"} <= state.attributes.keys()
    assert er.async_get(hass).async_get(state.entity_id).unique_id == "01JQ0000000000000000000001"
    assert device_of(hass, state.entity_id).identifiers == {
        ("is31fl", "01JQ0000000000000000000001")
    }
    alert = bridge.alerts()["indicator_01jq0000000000000000000001"]
    assert (alert["lights"], alert["brightness"], alert["effect"]) == (["front"], 200, "breathe")
    assert (alert["priority"], alert["duration"]) == (60, 600)
    await hass.config_entries.async_remove(entry.entry_id)
    assert bridge.alerts() == {}


GAUGE_OF_0_2 = {
    "subentry_id": "01JQ0000000000000000000002",
    "subentry_type": "indicator",
    "title": "Tank",
    "unique_id": None,
    "data": {
        "lights": ["front"],
        "rgb_color": [0, 255, 0],
        "brightness": 255,
        "preset": "off",
        "priority": 10,
        "follow": "sensor.tank",
        "show": "bar",
        "minimum": 200.0,
        "maximum": 600.0,
        "direction": "order",
        "urgent": True,
    },
}


async def test_a_gauge_of_version_0_2_loads(bridge, hass, mqtt):
    hass.states.async_set("sensor.tank", "300")
    entry = MockConfigEntry(domain="is31fl", **ENTRY_OF_0_1 | {"subentries_data": [GAUGE_OF_0_2]})
    entry.add_to_hass(hass)
    await hass.config_entries.async_setup(entry.entry_id)

    await until_state(hass, "light.tank", "on")

    alert = bridge.alerts()["indicator_01jq0000000000000000000002"]
    assert (alert["bar"], alert["direction"], alert["urgent"]) == (25, "order", True)
