from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr

from tests.component.helpers import (
    INDICATOR,
    add_indicator,
    call,
    device_of,
    issues,
    leds_in_alerts,
    restart,
    until,
    until_state,
)


async def test_the_first_indicator_covers_every_led_until_it_is_turned_off(bridge, entry, hass):
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    assert hass.states.get(INDICATOR).state == "on"
    assert leds_in_alerts(bridge) == {"door", "mail", "status", "left", "right"}
    assert hass.states.get("light.panel_door").state == "off"

    await call(hass, "light.turn_off", entity_id=INDICATOR)
    assert hass.states.get(INDICATOR).state == "off"
    assert leds_in_alerts(bridge) == set()


async def test_changes_add_up_and_the_defaults_return_after_off(bridge, entry, hass):
    def look():
        shown = bridge.shown("status")
        return list(shown["color"].values())[:3], shown["brightness"], shown["effect"]

    await call(hass, "light.turn_on", entity_id=INDICATOR, rgb_color=[0, 0, 255])
    await call(hass, "light.turn_on", entity_id=INDICATOR, brightness=40)
    await call(hass, "light.turn_on", entity_id=INDICATOR, effect="off")
    assert look() == ([0, 0, 255], 40, "off")
    attributes = hass.states.get(INDICATOR).attributes
    assert (attributes["rgb_color"], attributes["brightness"]) == ((0, 0, 255), 40)

    await call(hass, "light.turn_off", entity_id=INDICATOR)
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    assert look() == ([255, 0, 0], 255, "pulse")


async def test_attributes_say_whether_it_shows_and_on_which_engine(bridge, entry, hass):
    light = await add_indicator(hass, entry, lights=["door"], priority=10)
    await call(hass, "light.turn_on", entity_id=light)
    attributes = hass.states.get(light).attributes
    assert (attributes["showing"], attributes["engine"]) == (True, "hardware")
    assert attributes["supported_color_modes"] == ["brightness"]

    bridge.request("alert", name="above", priority=11)
    await until(lambda: not hass.states.get(light).attributes["showing"])
    assert hass.states.get(light).state == "on"


async def test_the_bridge_is_the_truth(bridge, entry, hass):
    await call(hass, "light.turn_on", entity_id=INDICATOR)
    [name] = bridge.alerts()
    bridge.send(f"alert/{name}/set", "OFF")
    assert await until_state(hass, INDICATOR, "off")


async def test_the_duration_is_the_bridges_to_keep(bridge, entry, hass):
    light = await add_indicator(hass, entry, duration=0.2)
    await call(hass, "light.turn_on", entity_id=light)
    await until_state(hass, light, "off")
    assert bridge.last("event")["reason"] == "duration"


async def test_the_lights_of_an_area_do_not_include_an_indicator(bridge, entry, hass):
    area = ar.async_get(hass).async_create("Hall")
    for light in (INDICATOR, "light.panel_door"):
        dr.async_get(hass).async_update_device(device_of(hass, light).id, area_id=area.id)
    await call(hass, "light.turn_on", area_id=area.id)
    await until_state(hass, "light.panel_door", "on")
    assert bridge.alerts() == {}


async def test_it_still_works_when_its_preset_is_deleted(bridge, entry, hass):
    await call(hass, "is31fl.save_preset", name="slow", rise=3)
    light = await add_indicator(hass, entry, preset="slow")
    assert "slow" in hass.states.get(light).attributes["effect_list"]
    await call(hass, "light.turn_on", entity_id=light)
    await call(hass, "is31fl.delete_preset", name="slow")
    [issue] = await until(lambda: issues(hass))
    assert issue.translation_placeholders["missing"] == "slow"

    await call(hass, "light.turn_on", entity_id=light, brightness=9)
    assert [alert["breath"]["rise"] for alert in bridge.alerts().values()] == [3]

    await call(hass, "light.turn_off", entity_id=light)
    await call(hass, "light.turn_on", entity_id=light)
    assert bridge.shown("door")["effect"] == "pulse"


async def test_it_goes_on_with_the_leds_that_are_left(bridge, entry, hass):
    both = await add_indicator(hass, entry, "Both", lights=["door", "mail"])
    only = await add_indicator(hass, entry, "Only", lights=["mail"])
    await restart(hass, bridge, lambda: bridge.config["chips"]["panel"]["leds"].pop("mail"))

    await call(hass, "light.turn_on", entity_id=both)

    assert leds_in_alerts(bridge) == {"door"}
    assert hass.states.get(only).state == "unavailable"
    assert [issue.translation_key for issue in issues(hass)] == ["indicator_outdated"] * 2
