"""Bridge configs and small steps that the component's tests share."""

import asyncio
import copy

from homeassistant.config_entries import ConfigSubentry
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir

from custom_components.is31fl.indicator.settings import DEFAULTS

INDICATOR = "light.hall_panel_indicator"

_HALL = {
    "id": "hall",
    "name": "Hall panel",
    "gamma": 1,
    "chips": {
        "panel": {
            "name": "Panel",
            "model": "IS31FL3733",
            "bus": "sim",
            "address": 0x50,
            "leds": {
                "door": {"name": "Door", "output": "SW1/CS1"},
                "mail": {"name": "Letter box", "output": "SW1/CS2"},
                "status": {
                    "name": "Status",
                    "red": "SW5/CS1",
                    "green": "SW4/CS1",
                    "blue": "SW6/CS1",
                },
            },
        },
        "bar": {
            "name": "Bar",
            "model": "IS31FL3235A",
            "bus": "sim",
            "address": 0x3C,
            "leds": {"left": "OUT1", "right": "OUT2"},
        },
    },
    "zones": {"front": {"name": "Front", "leds": ["door", "status"]}},
}


def hall(**changes):
    return copy.deepcopy(_HALL) | changes


def shed(**changes):
    """Return the config of a second bridge, which also has a `door`, and some disabled LEDs."""
    chips = {
        "lamp": {
            "name": "Lamp",
            "model": "IS31FL3196A",
            "bus": "sim",
            "address": 0x64,
            "leds": {"door": {"name": "Door", "red": "OUT1", "green": "OUT2", "blue": "OUT3"}},
        },
        "grid": {"name": "Grid", "model": "IS31FL3723", "bus": "sim", "address": 0x50},
    }
    return {"id": "shed", "name": "Shed", "chips": chips} | changes


async def until(condition):
    """Let Home Assistant run until `condition` returns a true value, and return that value."""
    async with asyncio.timeout(20):
        while not (result := condition()):  # noqa: ASYNC110 - it may depend on another process
            await asyncio.sleep(0.01)
    return result


async def until_state(hass, entity_id, value):
    await until(lambda: hass.states.is_state(entity_id, value))
    return hass.states.get(entity_id)


async def become(hass, entity_id, *states, **attributes):
    """Set an entity to each state in turn, and let Home Assistant react to each."""
    for state in states:
        hass.states.async_set(entity_id, state, attributes)
        await hass.async_block_till_done()


async def call(hass, action, **data):
    domain, name = action.split(".")
    has_response = domain == "is31fl"
    return await hass.services.async_call(
        domain, name, data, blocking=True, return_response=has_response
    )


async def restart(hass, bridge, between=lambda: None):
    """Restart a bridge, and wait until the component has seen it go and come back."""
    client = entry_of(hass, bridge).runtime_data.bridge
    await stop(hass, bridge)
    between()
    bridge.start()
    await until(lambda: client.available)
    await hass.async_block_till_done()


async def stop(hass, bridge):
    bridge.stop()
    await until(lambda: not entry_of(hass, bridge).runtime_data.bridge.available)


async def add_indicator(hass, entry, name="Test", **settings):
    """Store an indicator as its dialog would, and return its entity id."""
    subentry = ConfigSubentry(
        data=DEFAULTS | settings, subentry_type="indicator", title=name, unique_id=None
    )
    hass.config_entries.async_add_subentry(entry, subentry)
    await hass.async_block_till_done()
    return er.async_get(hass).async_get_entity_id("light", "is31fl", subentry.subentry_id)


async def add_light_group(hass, members):
    flow = hass.config_entries.flow
    result = await flow.async_init("group", context={"source": "user"})
    result = await flow.async_configure(result["flow_id"], {"next_step_id": "light"})
    result = await flow.async_configure(result["flow_id"], {"name": "Group", "entities": members})
    await hass.async_block_till_done()
    return result["result"]


def entry_of(hass, bridge):
    return hass.config_entries.async_entry_for_domain_unique_id("is31fl", bridge.config["id"])


def subentry_of(hass, entry, entity_id):
    return entry.subentries[er.async_get(hass).async_get(entity_id).unique_id]


def device_of(hass, entity_id):
    return dr.async_get(hass).async_get(er.async_get(hass).async_get(entity_id).device_id)


def issues(hass):
    return [issue for issue in ir.async_get(hass).issues.values() if issue.domain == "is31fl"]


def leds_in_alerts(bridge):
    leds = bridge.request("snapshot")["leds"]
    return {led for led, shown in leds.items() if shown["layer"] == "alert"}
