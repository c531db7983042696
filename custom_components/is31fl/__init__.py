"""Indicators, actions, presets, repairs and a card for is31fl-bridge.

The LEDs, zones and health entities come from MQTT discovery, and are left alone.
"""

from homeassistant.components import mqtt
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .alert_owner import AlertOwner
from .bridge import Bridge
from .card import async_setup_card
from .const import CONF_BASE_TOPIC, CONF_BRIDGE_ID, DOMAIN, EVENT_BRIDGE_ONLINE, LOGGER
from .issues import async_delete_issues, async_watch_issues
from .logbook import alert_events
from .named_leds import async_enable_named_leds
from .names import async_load_words
from .preset_list import async_list_presets
from .runtime import BridgeEntry, Runtime
from .services import async_setup_services

PLATFORMS = [Platform.LIGHT, Platform.SENSOR]
CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    await async_load_words(hass)
    async_setup_services(hass)
    await async_setup_card(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: BridgeEntry) -> bool:
    """Succeeds while the bridge is offline too: its retained status says when it is back."""
    if not await mqtt.async_wait_for_mqtt_client(hass):
        raise ConfigEntryNotReady(translation_domain=DOMAIN, translation_key="mqtt_unavailable")
    runtime = entry.runtime_data = await _async_connect(hass, entry)
    entry.async_on_unload(runtime.bridge.async_stop)
    runtime.bridge.on_event = alert_events(hass, entry)
    entry.async_on_unload(runtime.bridge.async_add_listener(runtime.owner.async_bridge_changed))
    runtime.owner.async_bridge_changed()
    entry.async_on_unload(async_watch_issues(hass, entry))
    entry.async_on_unload(async_enable_named_leds(hass, runtime.bridge))
    entry.async_on_unload(await async_list_presets(hass, runtime.bridge))
    entry.async_on_unload(entry.add_update_listener(_async_reload))
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    entry.async_create_background_task(
        hass, _async_announce_returns(hass, runtime.bridge), f"{DOMAIN} announce"
    )
    return True


async def async_unload_entry(hass: HomeAssistant, entry: BridgeEntry) -> bool:
    """Leaves the alerts showing, so that a reload changes no light, unless it is disabled."""
    runtime = entry.runtime_data
    unloaded = await hass.config_entries.async_unload_platforms(entry, PLATFORMS)
    if entry.disabled_by:
        if runtime.bridge.available:
            await runtime.owner.async_dismiss_all()
        async_delete_issues(hass, entry)
    await runtime.owner.async_save()
    return unloaded


async def async_remove_entry(hass: HomeAssistant, entry: BridgeEntry) -> None:
    async_delete_issues(hass, entry)
    if not await mqtt.async_wait_for_mqtt_client(hass):
        LOGGER.warning("MQTT is not available, so the alerts on %s stay as they are", entry.title)
        await AlertOwner(hass, entry, _bridge_of(hass, entry)).async_forget()
        return
    runtime = await _async_connect(hass, entry)
    await runtime.owner.async_forget()
    if runtime.bridge.available or not runtime.owner.owned_alerts():
        await _async_clear(runtime)
        return
    LOGGER.warning(
        "%s is offline. These alerts are dismissed if it returns before Home Assistant stops; "
        "otherwise dismiss them with `is31fl-bridge dismiss`: %s",
        entry.title,
        ", ".join(runtime.owner.owned_alerts()),
    )
    hass.async_create_background_task(_async_clear(runtime), f"{DOMAIN} dismiss alerts")


def _bridge_of(hass: HomeAssistant, entry: BridgeEntry) -> Bridge:
    return Bridge(hass, entry.data[CONF_BASE_TOPIC], entry.data[CONF_BRIDGE_ID], entry.title)


async def _async_connect(hass: HomeAssistant, entry: BridgeEntry) -> Runtime:
    bridge = _bridge_of(hass, entry)
    owner = AlertOwner(hass, entry, bridge)
    await owner.async_load()
    await bridge.async_start()
    return Runtime(bridge, owner)


async def _async_clear(runtime: Runtime) -> None:
    try:
        if runtime.owner.owned_alerts():
            await runtime.owner.async_dismiss_all()
    finally:
        runtime.bridge.async_stop()


async def _async_announce_returns(hass: HomeAssistant, bridge: Bridge) -> None:
    """Lets automations catch up on what they could not send during an outage."""
    while True:
        await bridge.async_wait_until(lambda: not bridge.available)
        await bridge.async_wait_until(lambda: bridge.available)
        hass.bus.async_fire(EVENT_BRIDGE_ONLINE, {CONF_BRIDGE_ID: bridge.id})


async def _async_reload(hass: HomeAssistant, entry: BridgeEntry) -> None:
    hass.config_entries.async_schedule_reload(entry.entry_id)
