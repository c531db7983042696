from importlib.util import find_spec

import pytest
from homeassistant.core import ServiceCall
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import label_registry as lr

from custom_components.is31fl.services.targets import resolve_lights
from tests.component.helpers import INDICATOR, add_light_group, call, device_of, leds_in_alerts

DOOR = "light.panel_door"
SHED_DOOR = "light.lamp_door"


@pytest.fixture
def foreign(hass):
    light = er.async_get(hass).async_get_or_create("light", "test", "desk")
    hass.states.async_set(light.entity_id, "off")
    return light.entity_id


async def test_an_entity_is_found_after_a_rename(bridge, entry, hass):
    er.async_get(hass).async_update_entity(DOOR, new_entity_id="light.renamed")
    await hass.async_block_till_done()
    await call(hass, "is31fl.alert", entity_id="light.renamed")
    assert leds_in_alerts(bridge) == {"door"}


async def test_a_device_stands_for_all_its_leds(bridge, entry, hass):
    chip = device_of(hass, DOOR)
    await call(hass, "is31fl.alert", device_id=chip.id)
    assert leds_in_alerts(bridge) == {"door", "mail", "status"}
    await call(hass, "is31fl.alert", device_id=chip.via_device_id)
    assert leds_in_alerts(bridge) == {"door", "mail", "status", "left", "right"}


@pytest.mark.parametrize("kind", ["area", "label", "group"])
async def test_a_collection_reaches_across_bridges_and_skips_other_lights(
    bridge, second_bridge, hass, foreign, kind
):
    members = [DOOR, SHED_DOOR, foreign, INDICATOR]
    if kind == "area":
        target = {"area_id": ar.async_get(hass).async_create("Doors").id}
        change = target
    elif kind == "label":
        label = lr.async_get(hass).async_create("Doors").label_id
        target = {"label_id": label}
        change = {"labels": {label}}
    else:
        await add_light_group(hass, members)
        target = {"entity_id": "light.group"}
        change = {}
    for member in members:
        if kind == "area" and member == INDICATOR:  # it has the name and area of its device
            dr.async_get(hass).async_update_device(device_of(hass, member).id, **change)
        else:
            er.async_get(hass).async_update_entity(member, **change)

    answer = await call(hass, "is31fl.alert", **target)

    assert answer.keys() == {"hall", "shed"}
    assert leds_in_alerts(bridge) == leds_in_alerts(second_bridge) == {"door"}


async def test_an_area_reaches_the_lights_of_its_devices(bridge, entry, hass):
    area = ar.async_get(hass).async_create("Hall")
    dr.async_get(hass).async_update_device(device_of(hass, DOOR).id, area_id=area.id)
    await call(hass, "is31fl.alert", area_id=area.id)
    assert leds_in_alerts(bridge) == {"door", "mail", "status"}


async def test_ids_reach_leds_with_no_enabled_entity(bridge, second_bridge, hass):
    assert hass.states.get("light.grid_sw1_cs1") is None
    await call(hass, "is31fl.alert", leds=["grid_sw1_cs1", "hall/door"])
    assert leds_in_alerts(second_bridge) == {"grid_sw1_cs1"}
    assert leds_in_alerts(bridge) == {"door"}

    with pytest.raises(ServiceValidationError, match="hall/door, shed/door"):
        await call(hass, "is31fl.alert", leds="door")

    await call(hass, "is31fl.dismiss", entity_id="all")
    assert bridge.alerts() == second_bridge.alerts() == {}


async def test_a_wrong_target_is_refused_whole(bridge, entry, hass, foreign):
    targets = [
        ({"entity_id": [DOOR, foreign]}, "not_a_light"),
        ({"entity_id": INDICATOR}, "not_a_light"),
        ({"entity_id": "light.missing"}, "not_a_light"),
        ({"leds": ["door", "dor"]}, "unknown_id"),
        ({"leds": "shed/door"}, "unknown_id"),
        ({"area_id": "empty"}, "no_lights"),
        ({}, "no_lights"),
    ]
    for target, key in targets:
        with pytest.raises(ServiceValidationError) as caught:
            await call(hass, "is31fl.alert", **target)
        assert caught.value.translation_key == key
    assert bridge.alerts() == {}


@pytest.mark.skipif(
    not find_spec("homeassistant.helpers.target"),
    reason="This release cannot resolve a target apart from its call",
)
async def test_excluded_leds_are_taken_out_of_a_target(bridge, entry, hass):
    def resolve(exclude, **target):
        # The call is built by hand, because the tested releases' schemas reject `exclude`.
        action = ServiceCall(hass, "is31fl", "alert", {**target, "exclude": exclude})
        return set(resolve_lights(action)[entry.runtime_data.bridge])

    registry = er.async_get(hass)
    lights = {
        key: registry.async_get_entity_id("light", "mqtt", light["unique_id"])
        for key, light in bridge.last("info")["lights"].items()
    }
    label = lr.async_get(hass).async_create("Doors").label_id
    registry.async_update_entity(DOOR, labels={label})
    front = [lights["front"]]

    assert resolve({"entity_id": [DOOR]}, entity_id=front) == {"status"}
    assert resolve({"label_id": [label]}, entity_id=front) == {"status"}
    assert resolve({"entity_id": front}, entity_id="all") == {"mail", "left", "right"}
    assert resolve({"device_id": [device_of(hass, DOOR).id]}, entity_id="all") == {"left", "right"}
    # A zone with no excluded LED stays whole, and a whole chip's light excludes no LED.
    assert resolve({"entity_id": [lights["mail"]]}, entity_id=front) == {"front"}
    assert resolve({"entity_id": [lights["panel"]]}, entity_id=front) == {"front"}
    # The field `leds` is no part of the target, so nothing is excluded from it.
    assert resolve({"entity_id": [DOOR]}, leds=["door"]) == {"door"}

    with pytest.raises(ServiceValidationError) as caught:
        resolve({"entity_id": front}, entity_id=[DOOR])
    assert caught.value.translation_key == "no_lights"
