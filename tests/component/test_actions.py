import asyncio
import signal

import pytest
import voluptuous as vol
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.service import SERVICE_DESCRIPTION_CACHE

from tests.component.helpers import (
    call,
    device_of,
    entry_of,
    leds_in_alerts,
    stop,
    until,
    until_state,
)

DOOR = "light.panel_door"


async def error_of(hass, action, kind=ServiceValidationError, **data):
    with pytest.raises(HomeAssistantError) as caught:
        await call(hass, f"is31fl.{action}", **data)
    assert type(caught.value) is kind
    assert str(caught.value) != caught.value.translation_key, "it has no translation"
    return caught.value.translation_key


async def test_an_alert_takes_every_field_and_returns_the_plan(bridge, entry, hass):
    answer = await call(
        hass,
        "is31fl.alert",
        entity_id="light.panel_status",
        name="Front door",
        rgb_color=[0, 0, 255],
        brightness=200,
        preset="beacon",
        cycles=90,
        priority=80,
        duration={"minutes": 2},
    )
    alert = bridge.alerts()["front_door"]
    assert (alert["lights"], alert["color"]) == (["status"], {"r": 0, "g": 0, "b": 255})
    assert (alert["brightness"], alert["effect"], alert["cycles"]) == (200, "beacon", 90)
    assert (alert["priority"], alert["duration"]) == (80, 120)
    assert answer["hall"]["plan"]["chips"]["panel"]["engine"] == "hardware"


async def test_the_default_name_comes_from_the_target(bridge, entry, hass):
    for leds in (["door"], ["door", "mail"], ["mail", "door"], ["door"], ["door", "status"]):
        await call(hass, "is31fl.alert", leds=leds)
    assert len(bridge.alerts()) == 3
    assert bridge.alerts()["on_door"]["effect"] == "pulse"


async def test_breath_fields_stand_alone_or_change_a_preset(bridge, entry, hass):
    async def breath(**fields):
        answer = await call(hass, "is31fl.alert", entity_id=DOOR, **fields)
        return answer["hall"]["breath"]

    pulse = await breath()
    assert await breath(preset="pulse", rest=5) == pulse | {"rest": 5}
    assert await breath(engine="software") == pulse | {"engine": "software"}
    assert await breath(rise=2) == pulse | {"rise": 2, "hold": 0, "fall": 2, "rest": 0}
    assert await breath(preset=False) is None


async def test_dismiss_by_name_by_lights_and_by_both(bridge, entry, hass):
    await call(hass, "is31fl.alert", name="a", leds=["door", "mail"])
    await call(hass, "is31fl.alert", name="b", leds=["mail", "status", "left"])
    answer = await call(hass, "is31fl.dismiss", name="b", leds="status")
    assert answer == {"hall": {"dismissed": ["b"]}}
    assert leds_in_alerts(bridge) == {"door", "mail", "left"}
    await call(hass, "is31fl.dismiss", entity_id="light.panel_letter_box")
    assert leds_in_alerts(bridge) == {"door", "left"}
    await call(hass, "is31fl.dismiss", name="a")
    assert leds_in_alerts(bridge) == {"left"}


async def test_breathe_sets_the_lights_own_state(bridge, entry, hass):
    answer = await call(hass, "is31fl.breathe", entity_id=DOOR)
    assert answer["hall"]["plans"]["door"]["engine"] == "hardware"
    assert (await until_state(hass, DOOR, "on")).attributes["effect"] == "breathe"

    await call(hass, "is31fl.breathe", entity_id=DOOR, rise=0.05, cycles=1, end=False)
    await until_state(hass, DOOR, "off")
    assert bridge.alerts() == {}


async def test_presets_go_to_the_chosen_bridge(bridge, second_bridge, hass):
    shed = entry_of(hass, second_bridge).entry_id
    assert await error_of(hass, "save_preset", name="slow", rise=3) == "choose_bridge"
    assert (
        await error_of(hass, "delete_preset", name="x", config_entry_id="?") == "bridge_not_loaded"
    )

    answer = await call(hass, "is31fl.save_preset", name="Slow", rise=3, config_entry_id=shed)
    assert answer["shed"]["breath"]["fall"] == 3
    assert second_bridge.request("plan", effect="slow")["chips"]
    assert "slow" not in bridge.last("info")["presets"]

    await call(hass, "is31fl.delete_preset", name="slow", config_entry_id=shed)
    assert await error_of(hass, "alert", leds="grid", preset="slow") == "unknown_preset"


async def test_self_test_returns_the_faults(bridge, second_bridge, hass):
    bridge.request("simulate", chip="panel", open=["SW1/CS2"])
    for target in ({"chip": "panel"}, {"device_id": device_of(hass, DOOR).id}):
        answer = await call(hass, "is31fl.self_test", **target)
        assert list(answer) == ["hall"]
        assert list(answer["hall"]["chips"]) == ["panel"]
        assert answer["hall"]["chips"]["panel"]["open"] == [{"led": "mail", "output": "SW1/CS2"}]
    assert (await call(hass, "is31fl.self_test"))["shed"]["chips"]["grid"]["open"] == []


async def test_mistakes_are_translated_and_change_nothing(bridge, entry, hass):
    mistakes = {
        "reserved_name": ("alert", {"leds": "door", "name": "Indicator 1"}),
        "unknown_preset": ("alert", {"leds": "door", "preset": "nope"}),
        "no_such_preset": ("alert", {"leds": "door", "preset": "nope", "rest": 1}),
        "steady_with_breath": ("breathe", {"leds": "door", "preset": "off", "rise": 1}),
        "invalid_value": ("breathe", {"leds": "door", "rise": 0.001}),
        "nothing_to_dismiss": ("dismiss", {}),
        "read_only": ("delete_preset", {"name": "pulse"}),
        "not_a_chip": ("self_test", {"device_id": "nope"}),
        "unknown_id": ("self_test", {"chip": "door"}),
    }
    for key, (action, data) in mistakes.items():
        assert await error_of(hass, action, **data) == key
    for data in ({"rise": "nan"}, {"rgb_color": [1, 2]}, {"priority": 101}, {"duration": -1}):
        with pytest.raises(vol.Invalid):
            await call(hass, "is31fl.alert", leds="door", **data)
    assert bridge.alerts() == {}
    assert bridge.shown("door")["state"] == "OFF"


async def test_a_silent_bridge_times_out_and_its_late_answer_is_harmless(
    bridge, entry, hass, monkeypatch
):
    bridge.signal(signal.SIGSTOP)
    with monkeypatch.context() as patch:
        patch.setattr("custom_components.is31fl.client.REQUEST_TIMEOUT", 0.1)
        assert await error_of(hass, "alert", HomeAssistantError, leds="door") == "timeout"
    bridge.signal(signal.SIGCONT)
    assert (await call(hass, "is31fl.alert", leds="mail"))["hall"]["name"] == "on_mail"


async def test_unloading_ends_a_request_that_waits(bridge, entry, hass):
    bridge.signal(signal.SIGSTOP)
    waiting = asyncio.create_task(error_of(hass, "alert", HomeAssistantError, leds="door"))
    await until(lambda: bridge.heard("request/alert"))
    await hass.config_entries.async_unload(entry.entry_id)
    assert await waiting == "bridge_not_loaded"
    assert await error_of(hass, "alert", leds="door") == "no_bridge"


async def test_an_offline_bridge_does_not_hold_back_another(bridge, second_bridge, hass):
    await call(hass, "is31fl.alert", leds="grid", name="in_shed")
    await stop(hass, second_bridge)

    assert await error_of(hass, "alert", HomeAssistantError, leds="all", name="a") == "offline"
    assert list(bridge.alerts()) == ["a"]
    assert await call(hass, "is31fl.dismiss", name="a") == {"hall": {"dismissed": ["a"]}}
    assert await error_of(hass, "dismiss", HomeAssistantError, name="in_shed") == "offline"


@pytest.mark.parametrize("action", ["alert", "breathe"])
@pytest.mark.parametrize(
    ("fields", "color", "brightness"),
    [
        ({"color_name": "dark orange", "brightness_pct": 20}, [255, 140, 0], 51),
        ({"hs_color": [240, 100]}, [0, 0, 255], 255),
        ({"xy_color": [0.7, 0.3]}, [255, 0, 0], 255),
        ({"color_temp_kelvin": 6600}, [255, 255, 255], 255),
        ({"rgbw_color": [255, 0, 0, 255]}, [255, 128, 128], 255),
        ({"white": 40, "transition": 1}, [255, 255, 255], 40),
    ],
)
async def test_the_keys_of_a_light(bridge, entry, hass, action, fields, color, brightness):
    await call(hass, f"is31fl.{action}", leds="status", effect="Beacon", **fields)
    shown = bridge.shown("status")
    assert (list(shown["color"].values()), shown["brightness"]) == (color, brightness)
    assert shown["effect"] == "beacon"


async def test_a_flash_and_a_profile(bridge, entry, hass):
    answer = (await call(hass, "is31fl.alert", leds="status", flash="long"))["hall"]
    assert (answer["effect"], answer["duration"], answer["title"]) == ("blink", 10, "Status")
    assert (await call(hass, "is31fl.alert", leds="status", profile="relax"))["hall"][
        "brightness"
    ] == 144
    assert await error_of(hass, "alert", leds="door", profile="nothing") == "no_such_profile"


async def test_the_forms_list_saved_presets_and_their_defaults_are_true(bridge, entry, hass):
    await call(hass, "is31fl.save_preset", name="Slow one", rise=3)
    # Home Assistant's checks of a form import every entity platform, and some need more packages.
    forms = {
        action: hass.data[SERVICE_DESCRIPTION_CACHE]["is31fl", action]
        for action in ("alert", "delete_preset")
    }
    fields = forms["alert"]["fields"]
    saved = {"value": "slow_one", "label": "Slow one"}
    assert saved in fields["preset"]["selector"]["select"]["options"]
    assert forms["delete_preset"]["fields"]["name"]["selector"]["select"]["options"] == [saved]

    ticked = {key: each["default"] for key, each in fields.items() if "default" in each}
    assert ticked.keys() == {"rgb_color", "brightness_pct", "priority"}
    for asked in ({"entity_id": DOOR}, {"entity_id": DOOR, "bar": 50}):
        plain = (await call(hass, "is31fl.alert", **asked))["hall"]
        assert (await call(hass, "is31fl.alert", **asked, **ticked))["hall"] == plain


@pytest.mark.parametrize(
    ("fields", "kind"),
    [
        ({"rgb_color": [255, 255, 255], "color_name": "red"}, "colour"),
        ({"brightness_pct": 100, "brightness": 9}, "brightness"),
        ({"preset": "pulse", "effect": "blink"}, "effect"),
    ],
)
async def test_two_fields_for_one_thing_are_refused_plainly(entry, hass, fields, kind):
    with pytest.raises(vol.Invalid, match=f"Give the {kind} in one field only"):
        await call(hass, "is31fl.alert", entity_id=DOOR, **fields)
