"""The IS31FL LED bridge integration: indicators, actions, presets, repairs and a card.

The entities of LEDs, zones and health come from MQTT discovery, not from this integration.
"""

from pathlib import Path

from homeassistant.components import frontend, mqtt
from homeassistant.components.http import StaticPathConfig
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType
from homeassistant.loader import async_get_integration

from .alert_owner import AlertOwner
from .client import BridgeClient
from .const import CONF_BASE_TOPIC, CONF_BRIDGE_ID, DOMAIN, EVENT_BRIDGE_ONLINE, LOGGER
from .issues import async_delete_issues, async_watch_issues
from .logbook import create_event_forwarder
from .named_leds import async_enable_named_leds
from .runtime import BridgeEntry, Runtime
from .services.actions import async_setup_services
from .services.preset_options import async_offer_presets
from .translate import async_load_texts
from .websocket.commands import async_setup_websocket

PLATFORMS = [Platform.LIGHT, Platform.SENSOR]
CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the actions and the dashboard card, which all bridges share."""
    await async_load_texts(hass)
    async_setup_services(hass)
    await _async_serve_card(hass)
    async_setup_websocket(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: BridgeEntry) -> bool:
    """Connect to one bridge and set up its entities.

    This succeeds even while the bridge is offline, because its retained status shows when it is
    back.
    """
    if not await mqtt.async_wait_for_mqtt_client(hass):
        raise ConfigEntryNotReady(translation_domain=DOMAIN, translation_key="mqtt_unavailable")
    runtime = await _async_connect(hass, entry)
    entry.runtime_data = runtime
    entry.async_on_unload(runtime.bridge.async_stop)
    runtime.bridge.on_event = create_event_forwarder(hass, entry)
    entry.async_on_unload(runtime.bridge.async_add_listener(runtime.owner.async_bridge_changed))
    runtime.owner.async_bridge_changed()
    async_watch_issues(hass, entry)
    entry.async_on_unload(async_enable_named_leds(hass, runtime.bridge))
    entry.async_on_unload(await async_offer_presets(hass, runtime.bridge))
    entry.async_on_unload(entry.add_update_listener(_async_reload))
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    entry.async_create_background_task(
        hass, _async_fire_online_events(hass, runtime.bridge), f"{DOMAIN} announce"
    )
    return True


async def async_unload_entry(hass: HomeAssistant, entry: BridgeEntry) -> bool:
    """Unload one bridge's entry, and dismiss the alerts it raised if it is being disabled.

    Otherwise the alerts stay, so a reload changes no LED.
    """
    runtime = entry.runtime_data
    unloaded = await hass.config_entries.async_unload_platforms(entry, PLATFORMS)
    if entry.disabled_by:
        if runtime.bridge.available:
            await runtime.owner.async_dismiss_all()
        async_delete_issues(hass, entry)
    await runtime.owner.async_save()
    return unloaded


async def async_remove_entry(hass: HomeAssistant, entry: BridgeEntry) -> None:
    """Delete a removed entry's issues and storage, and dismiss the alerts that it raised."""
    async_delete_issues(hass, entry)
    if not await mqtt.async_wait_for_mqtt_client(hass):
        LOGGER.warning("MQTT is not available, so the alerts on %s stay as they are", entry.title)
        await AlertOwner(hass, entry, _create_client(hass, entry)).async_remove_store()
        return
    runtime = await _async_connect(hass, entry)
    await runtime.owner.async_remove_store()
    if runtime.bridge.available or not runtime.owner.list_owned_alerts():
        await _async_dismiss_and_stop(runtime)
        return
    LOGGER.warning(
        "%s is offline. These alerts are dismissed if it returns before Home Assistant stops; "
        "otherwise dismiss them with `is31fl-bridge dismiss`: %s",
        entry.title,
        ", ".join(runtime.owner.list_owned_alerts()),
    )
    hass.async_create_background_task(_async_dismiss_and_stop(runtime), f"{DOMAIN} dismiss alerts")


async def _async_serve_card(hass: HomeAssistant) -> None:
    """Serve the dashboard card's JavaScript, and load it on every page."""
    # The version in the URL keeps a browser from mixing the modules of two releases.
    url = f"/{DOMAIN}/{(await async_get_integration(hass, DOMAIN)).version}"
    folder = Path(__file__).parent / "frontend"
    await hass.http.async_register_static_paths(
        [StaticPathConfig(url, str(folder), cache_headers=False)]
    )
    frontend.add_extra_js_url(hass, f"{url}/register.js")


def _create_client(hass: HomeAssistant, entry: BridgeEntry) -> BridgeClient:
    return BridgeClient(hass, entry.data[CONF_BASE_TOPIC], entry.data[CONF_BRIDGE_ID], entry.title)


async def _async_connect(hass: HomeAssistant, entry: BridgeEntry) -> Runtime:
    """Subscribe to an entry's bridge, and load the stored names of the alerts raised on it."""
    bridge = _create_client(hass, entry)
    owner = AlertOwner(hass, entry, bridge)
    await owner.async_load()
    await bridge.async_start()
    return Runtime(bridge, owner)


async def _async_dismiss_and_stop(runtime: Runtime) -> None:
    """Dismiss this integration's alerts once the bridge is online, and then unsubscribe."""
    try:
        if runtime.owner.list_owned_alerts():
            await runtime.owner.async_dismiss_all()
    finally:
        runtime.bridge.async_stop()


async def _async_fire_online_events(hass: HomeAssistant, bridge: BridgeClient) -> None:
    """Fire `is31fl_bridge_online` each time the bridge comes back online.

    Automations use it to send what they could not send during the outage.
    """
    while True:
        await bridge.async_wait_until(lambda: not bridge.available)
        await bridge.async_wait_until(lambda: bridge.available)
        hass.bus.async_fire(EVENT_BRIDGE_ONLINE, {CONF_BRIDGE_ID: bridge.id})


async def _async_reload(hass: HomeAssistant, entry: BridgeEntry) -> None:
    hass.config_entries.async_schedule_reload(entry.entry_id)
