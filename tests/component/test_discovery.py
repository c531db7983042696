"""The bridge's discovery in Home Assistant's own MQTT integration, without the component.

Like every test here, these fail on any warning in the log.
"""

import asyncio

import pytest
from homeassistant.components import mqtt as mqtt_api
from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from tests.component.helpers import call, device_of, hall, shed, until, until_state
from tests.support.broker import Broker

MODELS = {"3733": 0x50, "3723": 0x51, "3736A": 0x52, "3196A": 0x64, "3235A": 0x3C}
MATRIX_ENTITIES = {"open", "short", "intb", "resets", "self_test"}
CHIP_ENTITIES = {"connectivity", "problem", "bus_errors", "current", "identify", "dimmer"}
CHIP_ENTITIES |= {"reset", "power"}


@pytest.fixture
async def panel(bridge, discovered, hass):
    await discovered(bridge)
    await until_state(hass, "binary_sensor.panel_problem", "off")
    return bridge


def unique_ids(hass):
    return {entity.unique_id for entity in er.async_get(hass).entities.values()}


def lit(bridge, chip):
    return {key: round(255 * value) for key, value in bridge.simulated(chip)["light"].items()}


async def test_turn_on_reaches_the_registers_of_all_five_chips(run_bridge, hass, discovered):
    chips = {
        f"c{model.lower()}": {"model": model, "bus": "sim", "address": address}
        for model, address in MODELS.items()
    }
    bridge = run_bridge({"id": "five", "gamma": 1, "chips": chips})
    await discovered(bridge)
    for chip, outputs in zip(chips, (192, 192, 96, 6, 28), strict=True):
        await until_state(hass, f"binary_sensor.{chip}_connectivity", "on")
        await call(hass, "light.turn_on", entity_id=f"light.{chip}", brightness=77)
        assert (await until_state(hass, f"light.{chip}", "on")).attributes["brightness"] == 77
        simulated = bridge.simulated(chip)
        pwm = simulated["registers"].get("pwm") or simulated["registers"]["main"]
        assert pwm.count(77) == len(simulated["light"]) == outputs
    # Generated LEDs have an enabled entity only on a chip with at most 32 of them.
    assert len(hass.states.async_entity_ids("light")) == 1 + 5 + 6 + 28


async def test_names_and_unique_ids(panel, hass):
    assert hass.states.get("light.panel_status").name == "Panel Status"
    assert hass.states.get("light.panel").name == "Panel"
    assert unique_ids(hass) == {
        *(f"hall-{light}" for light in ("door", "mail", "status", "left", "right")),
        *(f"hall-{zone}" for zone in ("panel", "bar", "front", "all")),
        *(f"hall-panel-{key}" for key in CHIP_ENTITIES | MATRIX_ENTITIES),
        *(f"hall-bar-{key}" for key in CHIP_ENTITIES),
        *(f"hall-bridge-{key}" for key in ("events", "health", "online", "alerts", "dismiss")),
    }
    bridge_device = device_of(hass, "event.hall_panel_events")
    assert device_of(hass, "light.panel_door").via_device_id == bridge_device.id


async def test_what_a_light_advertises_works(panel, hass):
    status = "light.panel_status"
    await call(hass, "light.turn_on", entity_id=status, rgb_color=[255, 0, 128], brightness=200)
    assert (await until_state(hass, status, "on")).attributes["rgb_color"] == (255, 0, 128)
    assert lit(panel, "panel") == {"SW5/CS1": 200, "SW6/CS1": 100}

    await call(hass, "light.turn_on", entity_id=status, rgb_color=[255, 0, 0], effect="breathe")
    await until(lambda: hass.states.get(status).attributes["effect"] == "breathe")
    assert panel.shown("status")["breath"]

    await call(hass, "light.turn_off", entity_id=status, transition=0.2)
    await until_state(hass, status, "off")
    await until(lambda: not lit(panel, "panel"))

    await call(hass, "light.turn_on", entity_id="light.panel_door", flash="long")
    assert list(await until(panel.alerts)) == ["flash_door"]


async def test_the_dimmer(panel, hass):
    await call(hass, "light.turn_on", entity_id="light.panel_door")
    await call(hass, "number.set_value", entity_id="number.panel_dimmer", value=20)
    await until_state(hass, "number.panel_dimmer", "20")
    assert lit(panel, "panel") == {"SW1/CS1": 51}
    await until(lambda: float(hass.states.get("sensor.panel_estimated_current").state) > 0)


async def test_the_buttons_the_health_sensors_and_the_event(panel, hass):
    def event():
        return hass.states.get("event.hall_panel_events").attributes

    assert hass.states.get("binary_sensor.bar_problem").state == "unknown"
    assert hass.states.get("sensor.panel_interrupt_line").state == "unwired"
    panel.request("simulate", chip="panel", open=["SW1/CS2"], short=["SW1/CS1"])

    await call(hass, "button.press", entity_id="button.panel_self_test")

    await until_state(hass, "binary_sensor.panel_problem", "on")
    for sensor, name in (("open", "Letter box"), ("shorted", "Door")):
        state = await until_state(hass, f"sensor.panel_{sensor}_leds", "1")
        assert state.attributes["leds"] == [name]

    await call(hass, "button.press", entity_id="button.bar_identify")
    await until(lambda: event()["event_type"] == "alert_started")
    assert panel.shown("left")["alert"] == event()["alert"]


async def test_a_lost_chip_and_a_stopped_bridge(panel, hass):
    panel.request("simulate", chip="panel", answering=False)
    await until_state(hass, "binary_sensor.panel_connectivity", "off")
    await until_state(hass, "light.panel_door", "unavailable")
    await until_state(hass, "binary_sensor.panel_problem", "on")
    assert int(hass.states.get("sensor.panel_bus_errors").state) > 0
    assert hass.states.get("light.bar_left").state == "off"

    panel.request("simulate", chip="panel", answering=True)
    await until_state(hass, "light.panel_door", "off")
    panel.request("simulate", chip="panel", power_cycle=True)
    await until(lambda: hass.states.get("sensor.panel_resets").state not in ("0", "unknown"))

    assert hass.states.get("binary_sensor.hall_panel_connectivity").state == "on"
    panel.stop()
    await until(
        lambda: {state.state for state in hass.states.async_all()} == {"unavailable", "off"}
    )
    assert [s.name for s in hass.states.async_all() if s.state == "off"] == [
        "Hall panel Connectivity"
    ]


async def test_alerts_can_be_seen_and_ended_on_the_bridges_device(panel, hass):
    panel.request("alert", name="Front door")
    panel.request("alert", name="items")
    state = await until_state(hass, "sensor.hall_panel_alerts", "2")
    assert state.attributes["names"] == ["Front door", "items"]
    await call(hass, "button.press", entity_id="button.hall_panel_dismiss_alerts")
    assert (await until_state(hass, "sensor.hall_panel_alerts", "0")).attributes["names"] == []


async def test_a_scene_with_leds_and_their_chip(panel, hass):
    lights = {"light.panel_door": 40, "light.panel_letter_box": 200}
    for light, brightness in lights.items():
        await call(hass, "light.turn_on", entity_id=light, brightness=brightness)
    await until(lambda: hass.states.get("light.panel").attributes["brightness"] == 120)
    assert await async_setup_component(hass, "scene", {})
    await hass.async_block_till_done()
    await call(hass, "scene.create", scene_id="before", snapshot_entities=[*lights, "light.panel"])
    await call(hass, "light.turn_off", entity_id="light.panel")
    await until(lambda: all(hass.states.is_state(light, "off") for light in lights))

    await call(hass, "scene.turn_on", entity_id="scene.before")

    await until(
        lambda: len([each for each in panel.heard("light/panel/set") if "brightness" in each])
    )
    assert lit(panel, "panel") == {"SW1/CS1": 40, "SW1/CS2": 200}


async def test_the_power_switch_the_reset_button_and_the_bridges_problem(panel, hass):
    await call(hass, "light.turn_on", entity_id="light.panel_door")
    assert hass.states.get("switch.panel_power").state == "on"
    await call(hass, "switch.turn_off", entity_id="switch.panel_power")
    await until_state(hass, "switch.panel_power", "off")
    assert lit(panel, "panel") == {}
    await call(hass, "switch.turn_on", entity_id="switch.panel_power")
    await until_state(hass, "switch.panel_power", "on")
    await call(hass, "button.press", entity_id="button.panel_reset")
    await until(lambda: panel.last("response/reset"))
    assert lit(panel, "panel") == {"SW1/CS1": 255}

    await until_state(hass, "binary_sensor.hall_panel_problem", "off")
    panel.request("simulate", chip="bar", answering=False)
    state = await until_state(hass, "binary_sensor.hall_panel_problem", "on")
    assert [each["chip"] for each in state.attributes["problems"]] == ["bar"]


async def test_the_audio_entities(run_bridge, hass, discovered):
    bridge = run_bridge(shed())
    await discovered(bridge)
    await until_state(hass, "switch.lamp_audio_mode", "off")
    await call(hass, "switch.turn_on", entity_id="switch.lamp_audio_mode")
    await call(hass, "number.set_value", entity_id="number.lamp_audio_gain", value=6)
    await call(hass, "select.select_option", entity_id="select.lamp_automatic_gain", option="slow")
    await until_state(hass, "select.lamp_automatic_gain", "slow")
    assert hass.states.get("switch.lamp_audio_mode").state == "on"
    assert hass.states.get("number.lamp_audio_gain").state == "6"
    settings = {"dimmer": 100, "audio": True, "audio_gain": 6, "agc": "slow"}
    assert bridge.last("chip/lamp/state") == settings


async def test_what_leaves_the_config_leaves_home_assistant(panel, run_bridge, hass, discovered):
    await discovered(run_bridge(shed()))
    before = unique_ids(hass)
    bar = device_of(hass, "light.bar_left")
    panel.stop()
    leds = panel.config["chips"]["panel"]["leds"]
    leds["post"] = leds.pop("mail")
    leds["door"]["name"] = "Front door"
    del panel.config["chips"]["bar"]

    panel.start()

    gone = {"hall-mail", "hall-left", "hall-right", "hall-bar", "hall-all"}
    gone |= {f"hall-bar-{key}" for key in CHIP_ENTITIES}
    await until(lambda: unique_ids(hass) == before - gone | {"hall-post"})
    await until(lambda: dr.async_get(hass).async_get(bar.id) is None)
    assert (await until_state(hass, "light.panel_door", "off")).name == "Panel Front door"


async def test_odd_names_rgbw_and_a_zone_with_an_area(run_bridge, hass, discovered):
    names = ["Küche", "Kjøkken 2.5", "厨房", "lamp #1", "room/lamp", "{{ 1 / 0 }}"]
    config = hall(zones={"porch": {"name": "Porch", "area": "Garden", "leds": ["quad"]}})
    leds = {name: f"OUT{number}" for number, name in enumerate(names, start=5)}
    quad = {"red": "OUT1", "green": "OUT2", "blue": "OUT3", "white": "OUT4"}
    config["chips"]["bar"]["leds"] = leds | {"quad": quad}
    bridge = run_bridge(config)
    await discovered(bridge)

    shown = {state.name for state in hass.states.async_all("light")}
    assert {f"Bar {name}" for name in names} <= shown
    porch = er.async_get(hass).async_get_entity_id("light", "mqtt", "hall-porch")
    assert device_of(hass, porch).area_id == "garden"
    await call(hass, "light.turn_on", entity_id="light.bar_quad", rgbw_color=[255, 0, 0, 100])
    await until(lambda: lit(bridge, "bar") == {"OUT1": 255, "OUT4": 100})


class TestABrokerWithASizeLimit:
    @pytest.fixture
    def broker(self, socket_enabled, tmp_path):  # noqa: ARG002
        with Broker(tmp_path, "allow_anonymous true\nmax_packet_size 7000") as broker:
            yield broker

    async def test_entities_keep_their_settings_as_they_move_between_parts(
        self, run_bridge, hass, discovered
    ):
        config = hall()
        leds = config["chips"]["bar"]["leds"] = {f"dot{n}": f"OUT{n}" for n in range(2, 21)}
        bridge = run_bridge(config)
        await discovered(bridge)
        assert "homeassistant/device/hall-bar--2/config" in bridge.last("info")["discovery_topics"]
        registry = er.async_get(hass)
        for number in range(2, 21):
            registry.async_update_entity(f"light.bar_dot{number}", name=f"Mine {number}")
        await hass.async_block_till_done()
        before = {
            key: (each.id, each.device_id, each.name) for key, each in registry.entities.items()
        }
        assert len({each.device_id for key, each in registry.entities.items() if "bar" in key}) == 1

        bridge.stop()
        del leds["dot20"], before["light.bar_dot20"]
        config["chips"]["bar"]["leds"] = {"first": "OUT1"} | leds
        await hass.async_add_executor_job(bridge.start)
        await discovered(bridge)

        after = {
            key: (each.id, each.device_id, each.name) for key, each in registry.entities.items()
        }
        assert after.pop("light.bar_first")
        assert after == before


async def test_a_chip_keeps_its_entities_when_its_disabled_leds_go(
    run_bridge, hass, discovered, expected_warnings
):
    expected_warnings.append("No device components to cleanup")
    config = hall()
    named = config["chips"]["panel"].pop("leds")
    bridge = run_bridge({key: each for key, each in config.items() if key != "zones"})
    await discovered(bridge)
    await until_state(hass, "light.panel", "off")
    # Home Assistant's birth message repeats all discovery, which would hide the failure.
    born = asyncio.Event()
    await mqtt_api.async_subscribe(hass, "homeassistant/status", callback(lambda _: born.set()))
    await born.wait()
    await asyncio.sleep(2)
    bridge.config["chips"]["panel"]["leds"] = named
    bridge.stop()
    bridge.start()
    await asyncio.sleep(3)  # The entities exist at first, even if they are about to go.
    await until_state(hass, "light.panel_door", "off")
    await until_state(hass, "light.panel", "off")
