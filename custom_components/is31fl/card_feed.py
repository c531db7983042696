"""What one open card is sent: the layout, the status, and what each LED shows."""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import asdict
from typing import Final

from homeassistant.components import mqtt
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from . import names
from .const import LOGGER
from .indicator import Indicator
from .models import Dimmer, Info, Json
from .runtime import BridgeEntry

_SHORTEST_PAUSE: Final = 0.2
# Nothing announces that frames have stopped, or that a failed snapshot would work now.
_LOOK_AGAIN: Final = 1


class CardFeed:
    """Asks for a snapshot after each change. The browser animates breaths, so they cost nothing."""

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
        """Runs until it is cancelled, by the browser or by the entry's unloading."""
        with ExitStack() as cleanup:
            cleanup.callback(self._say_if_closed)
            cleanup.callback(self._bridge.async_add_listener(self._note_change))
            cleanup.callback(
                self._hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._note_change)
            )
            cleanup.callback(
                self._hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._note_change)
            )
            for topic in (f"{self._bridge.topic}/light/+/{leaf}" for leaf in ("state", "frame")):
                cleanup.callback(
                    await mqtt.async_subscribe(self._hass, topic, self._note_change, encoding=None)
                )
            while True:
                self._changed.clear()
                settled = await self._async_update()
                await asyncio.sleep(_SHORTEST_PAUSE)
                if self._scrolls():
                    continue
                with suppress(TimeoutError):
                    async with asyncio.timeout(None if settled else _LOOK_AGAIN):
                        await self._changed.wait()

    def _scrolls(self) -> bool:
        alerts = self._bridge.alerts.values()
        return self._bridge.available and any(a.scrolling and a.showing for a in alerts)

    @callback
    def _note_change(self, _: object = None) -> None:
        self._changed.set()

    def _say_if_closed(self) -> None:
        if self._bridge.stopped:
            self._send({"closed": True})

    async def _async_update(self) -> bool:
        """Send the parts that changed. False if the LEDs may change again without notice."""
        leds: Json | None = {}
        if self._bridge.available:
            try:
                leds = (await self._bridge.async_request("snapshot"))["leds"]
            except HomeAssistantError as error:
                LOGGER.debug("The card got no snapshot: %s", error)
                leds = None
        view = {"layout": self._layout(), "status": self._status(), "leds": leds or {}}
        if update := {key: part for key, part in view.items() if part != self._sent.get(key)}:
            self._send(update)
        self._sent = view
        return leds is not None and all(led["layer"] != "frame" for led in leds.values())

    def _layout(self) -> Json:
        bridge, info = self._bridge, self._bridge.info
        return {
            "bridge": bridge.id,
            "name": names.bridge_name(self._hass, bridge.id, self._entry.title),
            "entry": self._entry.entry_id,
            "chips": [self._chip(info, key) for key in info.chips] if info else [],
            "saved_zones": self._saved_zones(info) if info and "zones" in info.features else None,
        }

    def _saved_zones(self, info: Info) -> list[Json]:
        saved = (key for key, light in info.lights.items() if light.saved)
        return [{"id": key, "name": names.light_name(self._hass, info, key)} for key in saved]

    def _chip(self, info: Info, chip: str) -> Json:
        hass, stem = self._hass, f"{self._bridge.id}-{chip}"
        return {
            "id": chip,
            "name": names.chip_name(hass, info, chip),
            "model": info.chips[chip].model,
            "dimmer_entity": names.enabled_entity_id(hass, Platform.NUMBER, f"{stem}-dimmer"),
            "power_entity": names.enabled_entity_id(hass, Platform.SWITCH, f"{stem}-power"),
            "leds": [
                {
                    "id": key,
                    "name": names.light_name(hass, info, key),
                    "chip": chip,
                    "position": light.position,
                    "outputs": light.outputs,
                    "tint": light.tint,
                    "ceiling": light.ceiling,
                    "entity_id": names.enabled_entity_id(hass, Platform.LIGHT, light.unique_id),
                }
                for key, light in info.lights.items()
                if light.chip == chip
            ],
        }

    def _status(self) -> Json:
        hass, bridge, info = self._hass, self._bridge, self._bridge.info
        if info is None:
            return {"online": False, "lost_chips": [], "dimmers": {}, "faults": [], "alerts": []}
        indicators = Indicator.all_of(self._entry)
        alerts = sorted(bridge.alerts.items(), key=lambda item: -item[1].priority)
        return {
            "online": bridge.available,
            "lost_chips": [chip for chip, online in bridge.chips_online.items() if not online],
            "dimmers": {chip: asdict(bridge.dimmers.get(chip, Dimmer())) for chip in info.chips},
            "faults": [asdict(f) for health in bridge.health.values() for f in health.faults or ()],
            "alerts": [
                {
                    "name": name,
                    "title": names.alert_title(hass, info, indicators, name, alert.title),
                    "color": alert.color,
                    "priority": alert.priority,
                    "showing": alert.showing,
                    "is_picture": alert.is_picture,
                }
                for name, alert in alerts
            ],
        }
