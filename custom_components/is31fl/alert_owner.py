"""Alerts outlive Home Assistant by design, so those that lose their owner must be dismissed."""

import asyncio
from collections.abc import Iterable

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.storage import Store

from .bridge import Bridge
from .const import DOMAIN, INDICATOR_PREFIX, LOGGER
from .indicator import Indicator


class AlertOwner:
    """Knows which of a bridge's alerts came from this integration."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, bridge: Bridge) -> None:
        self._hass = hass
        self._entry = entry
        self._bridge = bridge
        self._store = Store[list[str]](hass, 1, f"{DOMAIN}.{entry.entry_id}")
        self._from_actions: set[str] = set()
        self._active: set[str] = set()
        self._was_available = False

    async def async_load(self) -> None:
        self._from_actions = set(await self._store.async_load() or ())
        self._active = set(self._from_actions)

    async def async_save(self) -> None:
        await self._store.async_save(sorted(self._from_actions))

    @callback
    def async_claim(self, name: str) -> None:
        """Note an alert that an action raised."""
        self._remember(self._from_actions | {name})

    @callback
    def async_bridge_changed(self) -> None:
        returned = self._bridge.available and not self._was_available
        self._was_available = self._bridge.available
        if self._bridge.available:
            # A name that has ended is free, and may next be used by another sender.
            ended = self._active - self._bridge.alerts.keys()
            self._active = set(self._bridge.alerts)
            self._remember(self._from_actions - ended)
        if returned and (orphans := self._orphans()):
            self._entry.async_create_task(self._hass, self._async_dismiss(orphans))

    async def async_dismiss_all(self) -> None:
        """Waits for the bridge if it is offline."""
        await self._bridge.async_wait_until(lambda: self._bridge.available)
        await self._async_dismiss(self.owned_alerts())

    async def async_forget(self) -> None:
        await self._store.async_remove()

    def owned_alerts(self) -> list[str]:
        return [
            name
            for name in self._bridge.alerts
            if name.startswith(INDICATOR_PREFIX) or name in self._from_actions
        ]

    def _orphans(self) -> set[str]:
        """The alerts of indicators that were deleted or disabled, and the causes of the first."""
        registry, bridge = er.async_get(self._hass), self._bridge
        names = {
            name for name in (*bridge.alerts, *bridge.causes) if name.startswith(INDICATOR_PREFIX)
        }
        for indicator in Indicator.all_of(self._entry):
            entity_id = registry.async_get_entity_id(Platform.LIGHT, DOMAIN, indicator.id)
            disabled = entity_id is not None and registry.entities[entity_id].disabled
            if not (disabled and indicator.alert_name in bridge.alerts):
                names.discard(indicator.alert_name)
        return names

    def _remember(self, names: set[str]) -> None:
        if names != self._from_actions:
            self._from_actions = names
            self._store.async_delay_save(lambda: sorted(self._from_actions), delay=10)

    async def _async_dismiss(self, names: Iterable[str]) -> None:
        """Nobody has acknowledged them, so their causes go too, and they can come back."""
        try:
            await asyncio.gather(
                *(self._bridge.async_change_alert("dismiss", n, "") for n in names)
            )
        except HomeAssistantError as error:
            if not self._bridge.stopped:  # the next load, or the removal, finds them again
                LOGGER.warning("Could not dismiss the alerts that are no longer in use: %s", error)
