import re
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

import pytest
import voluptuous as vol
import yaml
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from tests.component.helpers import (
    add_indicator,
    become,
    call,
    hall,
    restart,
    stop,
    until,
    until_state,
)
from tests.component.indicator_form import start, submit, suggested

ROOT = Path(__file__).parents[2]
GAUGE = {"lights": ["wall"], "preset": "off", "follow": "sensor.tank"}
LOOK = {"brightness_pct": 100, "preset": "off", "priority": 10, "rgb_color": [0, 255, 0]}


@pytest.fixture
def bridge(run_bridge):
    config = hall()
    config["chips"]["wall"] = {"board": "adafruit_rgb_matrix_13x9", "bus": "sim"}
    return run_bridge(config)


def only_alert(bridge):
    return next(iter(bridge.alerts().values()), {})


@pytest.mark.parametrize(
    "picture",
    [
        {"bar": 40, "direction": "up", "background": "clear", "urgent": True},
        {"text": "<b>21</b>", "speed": 5, "repeat": 3},
        {"icon": "bell"},
        {"pixels": ["a."], "palette": {"a": {"r": 1, "g": 2, "b": 3}}},
    ],
)
async def test_the_action_takes_each_picture_and_leaves_it_steady(bridge, entry, hass, picture):
    await call(hass, "is31fl.alert", entity_id="light.wall", **picture)
    assert only_alert(bridge).items() >= (picture | {"effect": "off"}).items()


async def test_a_bar_keeps_the_order_of_its_leds_and_takes_ranges(bridge, entry, hass):
    leds = ["wall_r1_c10", "wall_r1_c1..wall_r1_c2", "hall/door"]
    await call(hass, "is31fl.alert", leds=leds, bar=50, direction="order", background=False)
    assert only_alert(bridge)["lights"] == ["wall_r1_c10", "wall_r1_c1", "wall_r1_c2", "door"]


async def test_a_bad_picture_is_the_callers_mistake(entry, hass):
    with pytest.raises(vol.Invalid, match="Give one of bar, text"):
        await call(hass, "is31fl.alert", leds="wall", bar=1, icon="bell")
    with pytest.raises(ServiceValidationError, match="needs 5 rows"):
        await call(hass, "is31fl.alert", leds="front", text="a")


async def test_the_forms_icons_are_the_bridges(bridge):
    fields = yaml.safe_load((ROOT / "custom_components/is31fl/services.yaml").read_text())
    selector = fields["alert"]["fields"]["picture"]["fields"]["icon"]["selector"]
    assert selector["select"]["options"] == bridge.last("info")["icons"]


async def test_a_gauge_follows_a_number_with_no_event_and_no_stale_value(bridge, entry, hass):
    await become(hass, "sensor.tank", "300")
    gauge = await add_indicator(hass, entry, **GAUGE, show="bar", minimum=200, maximum=600)
    assert only_alert(bridge)["bar"] == 25
    await become(hass, "sensor.tank", "400", "9000")
    assert (only_alert(bridge)["bar"], len(bridge.heard("event"))) == (100, 1)
    for no_value in ("unavailable", "nan", "full"):
        await become(hass, "sensor.tank", "500", no_value)
        assert bridge.alerts() == {}
    await become(hass, "sensor.tank", "500")
    await until_state(hass, gauge, "on")
    await call(hass, "light.turn_off", entity_id=gauge)
    await restart(hass, bridge)
    assert bridge.alerts() == {}
    await become(hass, "sensor.tank", "200")
    assert only_alert(bridge)["bar"] == 0


async def test_with_a_limit_a_new_value_does_not_undo_an_acknowledgement(bridge, entry, hass):
    gauge = await add_indicator(hass, entry, **GAUGE, show="text", below=20)
    await become(hass, "sensor.tank", "50", "19", "18", unit_of_measurement="%")
    assert only_alert(bridge)["text"] == "18%"
    await until_state(hass, gauge, "on")
    await call(hass, "light.turn_off", entity_id=gauge)
    await become(hass, "sensor.tank", "17", unit_of_measurement="%")
    assert bridge.alerts() == {}


async def test_text_is_the_state_as_a_dashboard_shows_it(bridge, entry, hass):
    assert await async_setup_component(hass, "binary_sensor", {})
    await become(hass, "binary_sensor.door", "on", device_class="door")
    await add_indicator(hass, entry, **GAUGE | {"follow": "binary_sensor.door"}, show="text")
    assert only_alert(bridge)["text"] == "Open"


async def test_an_icon_that_no_longer_fits_is_a_plain_colour(
    bridge, entry, hass, expected_warnings
):
    expected_warnings.append("shows a plain colour")
    for lights, icon in (("wall", "bell"), ("front", None)):
        light = await add_indicator(
            hass, entry, lights=[lights], show="icon", icon="bell", urgent=True
        )
        await call(hass, "light.turn_on", entity_id=light)
        alert = list(bridge.alerts().values())[-1]
        assert (alert.get("icon"), alert["urgent"]) == (icon, True)


async def test_the_form_makes_a_gauge(bridge, entry, hass):
    await become(hass, "number.volume", "3", min=0, max=12)
    form = await submit(hass, await start(hass, entry), name="Volume", lights=["wall"], show="bar")
    assert form["errors"] == {"follow": "nothing_to_show"}
    first = {"name": "Volume", "follow": "number.volume"}
    form = await submit(hass, form, **first, lights=["front"], show="text")
    assert form["errors"] == {"show": "too_small"}
    form = await submit(hass, form, **first, lights=["wall"], show="bar")
    assert suggested(form).items() >= {"maximum": 12, "preset": "off", "priority": 10}.items()
    form = await submit(hass, form, **LOOK, minimum=12, maximum=12)
    assert form["errors"] == {"maximum": "no_range"}
    await submit(hass, form, **LOOK, minimum=0, maximum=12, direction="up")
    assert only_alert(bridge).items() >= {"bar": 25, "direction": "up"}.items()


async def test_a_saved_zone_is_an_entity_until_it_is_deleted(bridge, entry, hass):
    await call(hass, "is31fl.save_zone", name="Top row", leds="wall_r1_c1..wall_r1_c13")
    await until_state(hass, "light.hall_panel_top_row", "off")
    await call(hass, "is31fl.delete_zone", name="Top row")
    await until(lambda: not er.async_get(hass).async_get("light.hall_panel_top_row"))
    await until(lambda: not bridge.get("light/top_row/state"))


async def test_an_led_that_gets_a_name_is_enabled(bridge, entry, hass):
    registry = er.async_get(hass)
    named, other = (
        registry.async_get_entity_id("light", "mqtt", f"hall-wall_r1_c{n}") for n in "12"
    )
    assert registry.async_get(named).disabled
    bridge.config["chips"]["wall"]["leds"] = {"wall_r1_c1": {"name": "Post"}}
    await restart(hass, bridge)
    await until(lambda: not registry.async_get(named).disabled)
    assert registry.async_get(other).disabled


async def test_the_manuals_automations(bridge, entry, hass):
    blocks = re.findall(
        r"```yaml\n(alias.*?)```", (ROOT / "docs/pictures.md").read_text(), re.DOTALL
    )
    automations = {"automation": list(map(yaml.safe_load, blocks))}
    assert await async_setup_component(hass, "automation", automations)
    await until(lambda: hass.states.get("notify.wall_text"))
    await become(hass, "sensor.washer", "done")
    await become(hass, "binary_sensor.rain", "on")
    await until(lambda: len(bridge.alerts()) == len(blocks) == 2)
    shown = {each.get("text") or each["icon"] for each in bridge.alerts().values()}
    assert shown == {"Washer done", "cloud"}


async def test_a_gauge_whose_entity_is_removed_goes_dark(bridge, entry, hass):
    await become(hass, "sensor.tank", "30")
    gauge = await add_indicator(hass, entry, **GAUGE, show="text")
    hass.states.async_remove("sensor.tank")
    await until(lambda: bridge.alerts() == {})
    await until_state(hass, gauge, "off")
    await call(hass, "light.turn_on", entity_id=gauge)
    assert only_alert(bridge)["text"] == "?"


@pytest.mark.parametrize("no_number", ["nan", "inf", float("nan")], ids=repr)
async def test_a_bar_with_no_number_leaves_the_alert_as_it_was(bridge, entry, hass, no_number):
    await call(hass, "is31fl.alert", entity_id="light.wall", name="tank", bar=20)
    with pytest.raises(ServiceValidationError, match="bar"):
        await call(hass, "is31fl.alert", entity_id="light.wall", name="tank", bar=no_number)
    assert only_alert(bridge)["bar"] == 20


async def test_text_has_no_noise_and_is_in_local_time(bridge, entry, hass):
    await become(hass, "sensor.tank", "21.399999618530273", unit_of_measurement="°C")
    await add_indicator(hass, entry, **GAUGE, show="text")
    assert only_alert(bridge)["text"] == "21.4°C"
    await become(hass, "sensor.tank", "0.00123456")
    assert only_alert(bridge)["text"] == "0.00123"
    await become(hass, "sensor.tank", "2026-12-24T06:30:00+00:00", device_class="timestamp")
    assert only_alert(bridge)["text"] == "2026-12-23 22:30"


async def test_a_warning_keeps_its_bar_while_there_is_no_reading(bridge, entry, hass):
    await become(hass, "sensor.tank", "95")
    await add_indicator(hass, entry, **GAUGE, show="bar", above=90)
    await become(hass, "sensor.tank", "unavailable")
    hass.data["is31fl_followers"].clear()  # as a restart of Home Assistant does
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.async_block_till_done()
    assert only_alert(bridge)["bar"] == 95


async def test_new_readings_do_not_put_off_the_end_of_a_warning(bridge, entry, hass):
    await add_indicator(hass, entry, **GAUGE, show="text", above=1000, duration=20)
    await become(hass, "sensor.tank", "1100", "1101")
    assert only_alert(bridge)["text"] == "1101"
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=21))
    await hass.async_block_till_done()
    await become(hass, "sensor.tank", "1102")
    assert bridge.alerts() == {}


async def test_the_form_wants_a_number_for_a_bar_and_knows_a_counters_range(bridge, entry, hass):
    await become(hass, "cover.blind", "open")
    await become(hass, "counter.cups", "3", minimum=1, maximum=10)
    bar = {"name": "Cups", "lights": ["wall"], "show": "bar"}
    form = await submit(hass, await start(hass, entry), **bar, follow="cover.blind")
    assert form["errors"] == {"follow": "not_a_number"}
    form = await submit(hass, form, **bar, follow="counter.cups")
    assert suggested(form).items() >= {"minimum": 1, "maximum": 10}.items()


async def test_the_form_goes_on_with_an_icon_when_the_bridge_has_gone(bridge, entry, hass):
    first = {"name": "Bell", "lights": ["wall"], "show": "icon"}
    form = await start(hass, entry)
    with patch.object(
        entry.runtime_data.bridge, "async_request", side_effect=HomeAssistantError
    ) as request:
        form = await submit(hass, form, **first)
    request.assert_awaited_once()
    assert suggested(form)["icon"] == "bell"
    await stop(hass, bridge)
    done = await submit(hass, form, **LOOK | {"preset": "pulse"}, icon="door")
    assert done["data"]["icon"] == "door"
