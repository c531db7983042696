import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import label_registry as lr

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
