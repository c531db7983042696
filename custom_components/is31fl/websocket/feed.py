"""The stream of updates to one open card: the layout, the status, and what each LED shows."""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import asdict
from typing import Final

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from .. import names
from ..const import LOGGER
from ..indicator.settings import Indicator
from ..models import Dimmer, Feature, Info, Json
from ..registry import find_enabled_entity_id
from ..runtime import BridgeEntry

_MIN_UPDATE_SECONDS: Final = 0.2
# The feed polls during frames and after a failed snapshot, because no message marks their end.
_POLL_SECONDS: Final = 1


class CardFeed:
    """A feed that asks the bridge what its LEDs show after each change, and tells one card.

    The browser animates breathing effects, so a running effect causes no updates.
    """

    def __init__(
        self, hass: HomeAssistant, entry: BridgeEntry, send: Callable[[Json], None]
    ) -> None:
        self._hass = hass
        self._entry = entry
        self._bridge = entry.runtime_data.bridge
        self._send = send
        self._sent: Json = {}
        self._changed = asyncio.Event()

    async def async_run(self) -> None:
        """Send the card updates until the browser unsubscribes or the entry is unloaded."""
        with ExitStack() as cleanup:
            cleanup.callback(self._send_closed_if_stopped)
            cleanup.callback(self._bridge.async_add_listener(self._on_change))
            cleanup.callback(
                self._hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_change)
            )
            cleanup.callback(
                self._hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._on_change)
            )
            cleanup.callback(await self._bridge.async_subscribe_lights(self._on_change))
            while True:
                self._changed.clear()
                settled = await self._async_update()
                await asyncio.sleep(_MIN_UPDATE_SECONDS)
                if self._is_scrolling():
                    continue
                with suppress(TimeoutError):
                    async with asyncio.timeout(None if settled else _POLL_SECONDS):
                        await self._changed.wait()

    def _is_scrolling(self) -> bool:
        """Return whether any visible alert has scrolling text."""
        alerts = self._bridge.alerts.values()
        return self._bridge.available and any(alert.scrolling and alert.showing for alert in alerts)

    @callback
    def _on_change(self, _: object = None) -> None:
        self._changed.set()

    def _send_closed_if_stopped(self) -> None:
        if self._bridge.stopped:
            self._send({"closed": True})

    async def _async_update(self) -> bool:
        """Send the card whichever of the layout, the status and the LEDs has changed.

        Return False if the caller must poll, because the LEDs show streamed frames or could not be
        read.
        """
        leds: Json | None = {}
        if self._bridge.available:
            try:
                leds = (await self._bridge.async_request("snapshot"))["leds"]
            except HomeAssistantError as error:
                LOGGER.debug("The card got no snapshot: %s", error)
                leds = None
        view = {"layout": self._build_layout(), "status": self._build_status(), "leds": leds or {}}
        if update := {key: part for key, part in view.items() if part != self._sent.get(key)}:
            self._send(update)
        self._sent = view
        return leds is not None and all(led["layer"] != "frame" for led in leds.values())

    def _build_layout(self) -> Json:
        """Return the card's data that rarely changes: names, chips, LEDs and saved zones."""
        bridge = self._bridge
        info = bridge.info
        return {
            "bridge": bridge.id,
            "name": names.get_bridge_name(self._hass, bridge.id, self._entry.title),
            "entry": self._entry.entry_id,
            "chips": [self._build_chip(info, key) for key in info.chips] if info else [],
            "saved_zones": self._build_saved_zones(info)
            if info and Feature.ZONES in info.features
            else None,
        }

    def _build_saved_zones(self, info: Info) -> list[Json]:
        saved = (key for key, light in info.lights.items() if light.saved)
        return [{"id": key, "name": names.get_light_name(self._hass, info, key)} for key in saved]

    def _build_chip(self, info: Info, chip: str) -> Json:
        """Return what the card needs to draw a chip: its name, its entities and its LEDs."""
        hass = self._hass
        id_prefix = f"{self._bridge.id}-{chip}"
        return {
            "id": chip,
            "name": names.get_chip_name(hass, info, chip),
            "model": info.chips[chip].model,
            "dimmer_entity": find_enabled_entity_id(hass, Platform.NUMBER, f"{id_prefix}-dimmer"),
            "power_entity": find_enabled_entity_id(hass, Platform.SWITCH, f"{id_prefix}-power"),
            "leds": [
                {
                    "id": key,
                    "name": names.get_light_name(hass, info, key),
                    "chip": chip,
                    "position": light.position,
                    "outputs": light.outputs,
                    "tint": light.tint,
                    "ceiling": light.ceiling,
                    "entity_id": find_enabled_entity_id(hass, Platform.LIGHT, light.unique_id),
                }
                for key, light in info.lights.items()
                if light.chip == chip
            ],
        }

    def _build_status(self) -> Json:
        """Return the bridge's availability, dimmers, faults and alerts."""
        bridge = self._bridge
        info = bridge.info
        if info is None:
            return {"online": False, "lost_chips": [], "dimmers": {}, "faults": [], "alerts": []}
        indicators = Indicator.list_for_entry(self._entry)
        alerts = sorted(bridge.alerts.items(), key=lambda item: -item[1].priority)
        return {
            "online": bridge.available,
            "lost_chips": [chip for chip, online in bridge.chips_online.items() if not online],
            "dimmers": {chip: asdict(bridge.dimmers.get(chip, Dimmer())) for chip in info.chips},
            "faults": [
                asdict(fault) for health in bridge.health.values() for fault in health.faults or ()
            ],
            "alerts": [
                {
                    "name": name,
                    "title": names.get_alert_title(self._hass, info, indicators, name, alert.title),
                    "color": alert.color,
                    "priority": alert.priority,
                    "showing": alert.showing,
                    "is_picture": alert.is_picture,
                }
                for name, alert in alerts
            ],
        }
