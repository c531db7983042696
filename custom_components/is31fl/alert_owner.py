"""Tracking of the alerts that this integration raised.

Alerts outlive Home Assistant by design, so an alert whose indicator or entry is gone has to be
dismissed.
"""

import asyncio
from collections.abc import Iterable

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store

from .client import BridgeClient
from .const import DOMAIN, INDICATOR_PREFIX, LOGGER
from .indicator.settings import Indicator
from .registry import find_entity


class AlertOwner:
    """The record of which of a bridge's alerts came from this integration."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, bridge: BridgeClient) -> None:
        self._hass = hass
        self._entry = entry
        self._bridge = bridge
        self._store = Store[list[str]](hass, 1, f"{DOMAIN}.{entry.entry_id}")
        self._action_alerts: set[str] = set()
        self._active: set[str] = set()
        self._was_available = False

    async def async_load(self) -> None:
        """Load the stored names of the alerts that actions raised."""
        self._action_alerts = set(await self._store.async_load() or ())
        self._active = set(self._action_alerts)

    async def async_save(self) -> None:
        """Store the names of the alerts that actions raised, without delay."""
        await self._store.async_save(sorted(self._action_alerts))

    @callback
    def async_record_action_alert(self, name: str) -> None:
        """Remember that an action raised the named alert, to dismiss it if the entry goes."""
        self._set_action_alerts(self._action_alerts | {name})

    @callback
    def async_bridge_changed(self) -> None:
        """Forget the alerts that have ended, and clean up if the bridge has just come online.

        The clean-up dismisses the alerts of deleted and disabled indicators.
        """
        came_online = self._bridge.available and not self._was_available
        self._was_available = self._bridge.available
        if self._bridge.available:
            # Once an alert has ended, another sender may use its name.
            ended = self._active - self._bridge.alerts.keys()
            self._active = set(self._bridge.alerts)
            self._set_action_alerts(self._action_alerts - ended)
        if came_online and (orphans := self._find_orphans()):
            self._entry.async_create_task(self._hass, self._async_dismiss(orphans))

    async def async_dismiss_all(self) -> None:
        """Dismiss every alert of this integration, after waiting for the bridge to be online."""
        await self._bridge.async_wait_until(lambda: self._bridge.available)
        await self._async_dismiss(self.list_owned_alerts())

    async def async_remove_store(self) -> None:
        """Delete the stored alert names."""
        await self._store.async_remove()

    def list_owned_alerts(self) -> list[str]:
        """Return the names of the active alerts that indicators or actions raised."""
        return [
            name
            for name in self._bridge.alerts
            if name.startswith(INDICATOR_PREFIX) or name in self._action_alerts
        ]

    def _find_orphans(self) -> set[str]:
        """Return the alert names that deleted or disabled indicators have left on the bridge.

        For a deleted indicator, the bridge's record of an alert that has ended counts too.
        """
        bridge = self._bridge
        names = {
            name for name in (*bridge.alerts, *bridge.causes) if name.startswith(INDICATOR_PREFIX)
        }
        for indicator in Indicator.list_for_entry(self._entry):
            entity = find_entity(self._hass, Platform.LIGHT, indicator.id, DOMAIN)
            if not (entity and entity.disabled and indicator.alert_name in bridge.alerts):
                names.discard(indicator.alert_name)
        return names

    def _set_action_alerts(self, names: set[str]) -> None:
        """Replace the names of the alerts that actions raised, and save them soon."""
        if names != self._action_alerts:
            self._action_alerts = names
            self._store.async_delay_save(lambda: sorted(self._action_alerts), delay=10)

    async def _async_dismiss(self, names: Iterable[str]) -> None:
        """Dismiss alerts, and make the bridge forget why they were raised.

        Nobody has acknowledged these alerts, so the same cause must be able to raise them again.
        """
        try:
            await asyncio.gather(
                *(self._bridge.async_change_alert("dismiss", name, "") for name in names)
            )
        except HomeAssistantError as error:
            # After an unload, the next load or the removal finds these alerts again.
            if not self._bridge.stopped:
                LOGGER.warning("Could not dismiss the alerts that are no longer in use: %s", error)
