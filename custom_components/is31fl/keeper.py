"""Keeps one indicator's alert on the bridge as it should be, by looking at every chance."""

import asyncio
import math
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any, Final

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_EFFECT, ATTR_RGB_COLOR
from homeassistant.const import ATTR_RESTORED
from homeassistant.core import CALLBACK_TYPE, CoreState, Event, HomeAssistant, State, callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.entity_registry import EVENT_ENTITY_REGISTRY_UPDATED
from homeassistant.helpers.event import async_call_later, async_track_state_change_event
from homeassistant.helpers.start import async_at_started
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN, LOGGER, PICTURES
from .follow import Follower, followed_entity_id, leads_back
from .indicator import Indicator
from .issues import async_report_loop
from .mend import EDITED, Cause, Demand, demand_to_send, digest
from .models import Json
from .names import indicator_name
from .picture import ATTR_URGENT
from .runtime import BridgeEntry

RETRY_SECONDS: Final = 5
# They outlive a reload, which may come while the bridge has yet to hear of a change.
_FOLLOWERS: HassKey[dict[str, Follower]] = HassKey(f"{DOMAIN}_followers")


class IndicatorKeeper:
    """The only sender of an indicator's requests, one at a time."""

    def __init__(self, hass: HomeAssistant, entry: BridgeEntry, indicator: Indicator) -> None:
        self.followed = followed_entity_id(hass, indicator.follow)
        self._hass = hass
        self._entry = entry
        self._bridge = entry.runtime_data.bridge
        self._indicator = indicator
        followers = hass.data.setdefault(_FOLLOWERS, {})
        before = followers.get(indicator.id) or Follower(indicator)
        follower = before if before.indicator.rule == indicator.rule else Follower(indicator)
        follower.indicator, follower.settings_digest = indicator, before.settings_digest
        follower.looked_away = True
        self._follower = followers[indicator.id] = follower
        self._sending = asyncio.Lock()
        self._running = self._mending = self._failing = self._drew_nothing = False
        self._cancel_retry: CALLBACK_TYPE | None = None
        self._cancel_end: CALLBACK_TYPE | None = None

    @property
    def can_show(self) -> bool:
        info = self._bridge.info
        return bool(self._bridge.available and info and self._indicator.present_lights(info))

    @callback
    def async_start(self, entity_id: str) -> CALLBACK_TYPE:
        """Gives the function that stops it."""
        hass, stack = self._hass, ExitStack()
        self._entity_id, self._running = entity_id, True
        stack.callback(self._stop)
        stack.callback(self._bridge.async_add_listener(self._mend_soon))
        stack.callback(hass.bus.async_listen(EVENT_ENTITY_REGISTRY_UPDATED, self._registry_changed))
        if followed := self.followed:
            stack.callback(async_track_state_change_event(hass, followed, self._state_changed))
            stack.callback(async_at_started(hass, self._look_at_state))
        self._look_at_state()
        return stack.close

    async def async_command(self, *, on: bool, look: dict[str, Any]) -> None:
        """A person's or an automation's, which holds until the followed entity changes."""
        try:
            async with self._sending:
                await self._async_send(Demand(on, "command", look))
        finally:
            self._mend_soon()

    @property
    def _recorded(self) -> Cause:
        return Cause.parse(self._bridge.causes.get(self._indicator.alert_name))

    @property
    def _settings_digest(self) -> str:
        each, lights = self._indicator, self._indicator.present_lights(self._bridge.require_info())
        look = [lights, each.color, each.brightness, each.preset, each.priority, each.duration]
        return digest([*look, *self._extras.items()])

    @property
    def _extras(self) -> Json:
        """The picture and `urgent`, if the bridge lists that feature."""
        if PICTURES not in self._bridge.require_info().features:
            return {}
        urgent = {ATTR_URGENT: True} if self._indicator.urgent else {}
        return self._indicator.display.picture(self._follower.reading) | urgent

    def _demand_to_send(self) -> Demand | None:
        if not (self._running and self.can_show):
            return None
        active = self._indicator.alert_name in self._bridge.alerts
        wish, now = self._follower.wish, self._hass.loop.time()
        settings_digest, recorded = self._settings_digest, self._recorded
        if not (active and self._follower.settings_digest):
            self._follower.settings_digest = settings_digest
        recorded = recorded._replace(
            settings_digest=recorded.settings_digest or self._follower.settings_digest
        )
        if active and self._indicator.display.is_gauge and self._follower.reading is None:
            settings_digest = recorded.settings_digest  # what it shows is better than a false 0
        return demand_to_send(wish, settings_digest, recorded, active=active, now=now)

    @callback
    def _state_changed(self, event: Event[Any]) -> None:
        self._observe(event.data["new_state"])

    @callback
    def _look_at_state(self, _: object = None) -> None:
        self._observe(self._hass.states.get(self.followed) if self.followed else None)

    def _observe(self, state: State | None) -> None:
        hass, followed = self._hass, self.followed
        # A group can gain this indicator as a member after the flow has checked it.
        looping = followed is not None and leads_back(hass, followed, self._indicator.id)
        async_report_loop(hass, self._entry, self._indicator, followed if looping else None)
        # Until its integration has loaded, every entity is unavailable.
        loading = (
            state and state.attributes.get(ATTR_RESTORED) and hass.state is not CoreState.running
        )
        if not (looping or loading):
            self._follower.observe(hass, state, hass.loop.time())
        self._mend_soon()

    @callback
    def _registry_changed(self, _: Event[Any]) -> None:
        """The followed entity may have a new id, be deleted, or be back."""
        if followed_entity_id(self._hass, self._indicator.follow) != self.followed:
            self._hass.config_entries.async_schedule_reload(self._entry.entry_id)

    @callback
    def _mend_soon(self, _: object = None) -> None:
        if not self._mending and self._demand_to_send():
            self._mending = True
            self._entry.async_create_task(self._hass, self._async_mend())

    async def _async_mend(self) -> None:
        try:
            async with self._sending:
                while demand := self._demand_to_send():
                    await self._async_send(demand)
            self._failing = False
        except HomeAssistantError as error:
            if self._running and not self._bridge.stopped:
                self._retry_after(error)
            else:
                # Nobody saw what came of it, so the next load asks again.
                self._follower.wish.renew()
        finally:
            self._mending = False

    def _retry_after(self, error: HomeAssistantError) -> None:
        if not self._failing:
            LOGGER.warning("Could not update %s: %s. Trying again", self._entity_id, error)
        self._failing = True
        if self._cancel_retry:
            self._cancel_retry()
        self._cancel_retry = async_call_later(self._hass, RETRY_SECONDS, self._mend_soon)

    async def _async_send(self, demand: Demand) -> None:
        indicator, bridge, look = self._indicator, self._bridge, demand.look
        settings_digest = self._settings_digest
        cause = str(self._follower.wish.cause(settings_digest, self._recorded))
        if not demand.on:
            self._forget_end()
            await bridge.async_change_alert("dismiss", indicator.alert_name, cause)
            return
        info, duration = bridge.require_info(), indicator.duration
        if duration and demand.until < math.inf:  # an event that is sent late gets what is left
            duration = min(duration, max(1, math.ceil(demand.until - self._hass.loop.time())))
        raise_alert = partial(
            bridge.async_change_alert,
            "alert",
            indicator.alert_name,
            cause,
            title=indicator_name(self._hass, indicator),
            lights=indicator.present_lights(info),
            color=look.get(ATTR_RGB_COLOR, indicator.color),
            brightness=look.get(ATTR_BRIGHTNESS, indicator.brightness),
            effect=look.get(ATTR_EFFECT, indicator.present_preset(info)),
            priority=indicator.priority,
            duration=duration,
        )
        extras = self._extras
        try:
            await raise_alert(**extras)
        except ServiceValidationError as error:
            if not extras.keys() - {ATTR_URGENT}:
                raise
            # Its zone may have shrunk, and a warning light must still work.
            await raise_alert(urgent=extras.get(ATTR_URGENT))
            if not self._drew_nothing:
                LOGGER.warning("%s shows a plain colour: %s", self._entity_id, error)
            self._drew_nothing = True
        self._follower.settings_digest = settings_digest
        limited_gauge = indicator.display.is_gauge and not indicator.always_shows
        if limited_gauge and duration and not (demand.why == EDITED and self._cancel_end):
            # Each new reading starts the bridge's own timer again.
            self._forget_end()
            self._cancel_end = async_call_later(self._hass, duration, self._async_end)

    async def _async_end(self, _: object) -> None:
        self._cancel_end = None
        if self._indicator.alert_name in self._bridge.alerts:
            with suppress(HomeAssistantError):  # then the bridge's timer ends it
                await self.async_command(on=False, look={})

    def _forget_end(self) -> None:
        if self._cancel_end:
            self._cancel_end()
        self._cancel_end = None

    def _stop(self) -> None:
        self._forget_end()
        self._running = False
        if self._cancel_retry:
            self._cancel_retry()
