"""The controller that keeps an indicator's alert on the bridge in its desired state."""

import asyncio
import math
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Any, Final

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_EFFECT, ATTR_RGB_COLOR
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_RESTORED
from homeassistant.core import CALLBACK_TYPE, CoreState, Event, HomeAssistant, State, callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.entity_registry import EVENT_ENTITY_REGISTRY_UPDATED
from homeassistant.helpers.event import async_call_later, async_track_state_change_event
from homeassistant.helpers.start import async_at_started
from homeassistant.util.hass_dict import HassKey

from ..client import BridgeClient
from ..const import ATTR_URGENT, DOMAIN, LOGGER
from ..models import Feature, Json
from .follow import Follower, is_loop, resolve_followed
from .reconcile import EDITED, Cause, Target, compute_digest, reconcile
from .settings import Indicator, get_indicator_name

RETRY_SECONDS: Final = 5
# Followers outlive a reload, because a change may not have reached the bridge by then.
_FOLLOWERS: HassKey[dict[str, Follower]] = HassKey(f"{DOMAIN}_followers")


class IndicatorController:
    """The link that raises and dismisses an indicator's alert, one request at a time.

    It updates the bridge after every change of the bridge or of the followed entity. It calls
    `report_loop` with the followed entity's id if that entity depends on the indicator, and
    otherwise with None.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        bridge: BridgeClient,
        indicator: Indicator,
        report_loop: Callable[[str | None], None],
    ) -> None:
        self.followed = resolve_followed(hass, indicator.follow)
        self._hass = hass
        self._entry = entry
        self._bridge = bridge
        self._report_loop = report_loop
        self._indicator = indicator
        followers = hass.data.setdefault(_FOLLOWERS, {})
        previous = followers.get(indicator.id) or Follower(indicator)
        follower = previous if previous.indicator.rule == indicator.rule else Follower(indicator)
        follower.indicator = indicator
        follower.settings_digest = previous.settings_digest
        follower.may_have_missed_events = True
        followers[indicator.id] = follower
        self._follower = follower
        self._send_lock = asyncio.Lock()
        self._running = False
        self._reconciling = False
        self._failing = False
        self._fallback_logged = False
        self._retry_timer = ExitStack()
        self._cancel_end_timer: CALLBACK_TYPE | None = None

    @property
    def can_show(self) -> bool:
        """Return whether the bridge is available and has any of the indicator's lights."""
        info = self._bridge.info
        return bool(self._bridge.available and info and self._indicator.get_existing_lights(info))

    @callback
    def async_start(self, entity_id: str) -> CALLBACK_TYPE:
        """Start watching the bridge and the followed entity. Return a function that stops this."""
        hass = self._hass
        stack = ExitStack()
        self._entity_id = entity_id
        self._running = True
        stack.callback(self._stop)
        stack.callback(self._bridge.async_add_listener(self._schedule_reconcile))
        stack.callback(
            hass.bus.async_listen(EVENT_ENTITY_REGISTRY_UPDATED, self._on_registry_updated)
        )
        if followed := self.followed:
            stack.callback(async_track_state_change_event(hass, followed, self._on_state_changed))
            stack.callback(async_at_started(hass, self._read_state))
        self._read_state()
        return stack.close

    async def async_command(self, *, on: bool, look: Json) -> None:
        """Raise or dismiss the alert by hand, until the followed entity calls for a change.

        `look` overrides the configured colour, brightness or effect.
        """
        try:
            async with self._send_lock:
                await self._async_send(Target(on=on, reason="command", look=look))
        finally:
            self._schedule_reconcile()

    @property
    def _recorded_cause(self) -> Cause:
        """Return the bridge's record of why the alert was last raised or dismissed."""
        return Cause.parse(self._bridge.causes.get(self._indicator.alert_name))

    @property
    def _settings_digest(self) -> str:
        """Return a checksum of the alert's settings and picture, to tell when they change."""
        indicator = self._indicator
        settings = [
            indicator.get_existing_lights(self._bridge.require_info()),
            indicator.color,
            indicator.brightness,
            indicator.preset,
            indicator.priority,
            indicator.duration,
            *self._picture_fields.items(),
        ]
        return compute_digest(settings)

    @property
    def _picture_fields(self) -> Json:
        """Return the request fields that draw the icon, bar or text and mark the alert urgent.

        They are empty for a bridge that is too old to draw pictures.
        """
        if Feature.PICTURES not in self._bridge.require_info().features:
            return {}
        urgent = {ATTR_URGENT: True} if self._indicator.urgent else {}
        return self._indicator.display.build_picture(self._follower.reading) | urgent

    def _get_pending_target(self) -> Target | None:
        """Return the on or off state that the bridge must be sent now, or None if none is due."""
        if not (self._running and self.can_show):
            return None
        active = self._indicator.alert_name in self._bridge.alerts
        settings_digest = self._settings_digest
        recorded = self._recorded_cause
        if not (active and self._follower.settings_digest):
            self._follower.settings_digest = settings_digest
        if not recorded.settings_digest:
            recorded = replace(recorded, settings_digest=self._follower.settings_digest)
        if active and self._indicator.display.is_gauge and self._follower.reading is None:
            # With no reading, a redraw would replace the last value with a false 0.
            settings_digest = recorded.settings_digest
        now = self._hass.loop.time()
        return reconcile(self._follower.desired, settings_digest, recorded, active=active, now=now)

    @callback
    def _on_state_changed(self, event: Event[Any]) -> None:
        self._observe(event.data["new_state"])

    @callback
    def _read_state(self, _: object = None) -> None:
        """Update the indicator from the followed entity's current state."""
        self._observe(self._hass.states.get(self.followed) if self.followed else None)

    def _observe(self, state: State | None) -> None:
        """Update the indicator from a state of the followed entity, and send any change.

        The state is ignored if the entity is still loading, or depends on this indicator.
        """
        hass = self._hass
        followed = self.followed
        # A group can gain this indicator as a member after the flow has checked it.
        looping = followed is not None and is_loop(hass, followed, self._indicator.id)
        self._report_loop(followed if looping else None)
        # Until its integration has loaded, every entity is unavailable.
        loading = (
            state and state.attributes.get(ATTR_RESTORED) and hass.state is not CoreState.running
        )
        if not (looping or loading):
            self._follower.observe(hass, state, hass.loop.time())
        self._schedule_reconcile()

    @callback
    def _on_registry_updated(self, _: Event[Any]) -> None:
        """Reload the entry if the followed entity was renamed, deleted or restored."""
        if resolve_followed(self._hass, self._indicator.follow) != self.followed:
            self._hass.config_entries.async_schedule_reload(self._entry.entry_id)

    @callback
    def _schedule_reconcile(self, _: object = None) -> None:
        """Start a task that updates the bridge, unless it is up to date or a task is running."""
        if not self._reconciling and self._get_pending_target():
            self._reconciling = True
            self._entry.async_create_task(self._hass, self._async_reconcile())

    async def _async_reconcile(self) -> None:
        """Ask the bridge to raise or dismiss the alert until it matches the desired state.

        After a failure, try again later.
        """
        try:
            async with self._send_lock:
                while target := self._get_pending_target():
                    await self._async_send(target)
            self._failing = False
        except HomeAssistantError as error:
            if self._running and not self._bridge.stopped:
                self._schedule_retry(error)
            else:
                # The outcome of the request is unknown, so the next load sends it again.
                self._follower.desired.start_episode()
        finally:
            self._reconciling = False

    def _schedule_retry(self, error: HomeAssistantError) -> None:
        """Try to update the bridge again after a delay. Log only the first failure in a row."""
        if not self._failing:
            LOGGER.warning("Could not update %s: %s. Trying again", self._entity_id, error)
        self._failing = True
        self._retry_timer.close()
        self._retry_timer.callback(
            async_call_later(self._hass, RETRY_SECONDS, self._schedule_reconcile)
        )

    async def _async_send(self, target: Target) -> None:
        """Raise or dismiss the alert. If the bridge rejects the picture, show a plain colour."""
        indicator = self._indicator
        settings_digest = self._settings_digest
        cause = str(self._follower.desired.build_cause(settings_digest, self._recorded_cause))
        if not target.on:
            self._stop_end_timer()
            await self._bridge.async_change_alert("dismiss", indicator.alert_name, cause)
            return
        info = self._bridge.require_info()
        duration = indicator.duration
        if duration and target.deadline < math.inf:
            # An event that is sent late shows only for the rest of its duration.
            duration = min(duration, max(1, math.ceil(target.deadline - self._hass.loop.time())))
        raise_alert = partial(
            self._bridge.async_change_alert,
            "alert",
            indicator.alert_name,
            cause,
            title=get_indicator_name(self._hass, indicator),
            lights=indicator.get_existing_lights(info),
            color=target.look.get(ATTR_RGB_COLOR, indicator.color),
            brightness=target.look.get(ATTR_BRIGHTNESS, indicator.brightness),
            effect=target.look.get(ATTR_EFFECT, indicator.get_existing_preset(info)),
            priority=indicator.priority,
            duration=duration,
        )
        picture_fields = self._picture_fields
        try:
            await raise_alert(**picture_fields)
        except ServiceValidationError as error:
            if not picture_fields.keys() - {ATTR_URGENT}:
                raise
            # The zone may have become too small for the picture. A warning light must still work.
            await raise_alert(urgent=picture_fields.get(ATTR_URGENT))
            if not self._fallback_logged:
                LOGGER.warning("%s shows a plain colour: %s", self._entity_id, error)
            self._fallback_logged = True
        self._follower.settings_digest = settings_digest
        conditional_gauge = indicator.display.is_gauge and not indicator.always_shows
        already_timed = target.reason == EDITED and self._cancel_end_timer
        if conditional_gauge and duration and not already_timed:
            # Each new reading restarts the bridge's timer, so the duration is also timed here.
            self._stop_end_timer()
            self._cancel_end_timer = async_call_later(self._hass, duration, self._async_end)

    async def _async_end(self, _: object) -> None:
        """Dismiss an alert that shows a value as a bar or text, once its duration is over."""
        self._cancel_end_timer = None
        if self._indicator.alert_name in self._bridge.alerts:
            # If the request fails, the bridge's own timer ends the alert.
            with suppress(HomeAssistantError):
                await self.async_command(on=False, look={})

    def _stop_end_timer(self) -> None:
        if self._cancel_end_timer:
            self._cancel_end_timer()
        self._cancel_end_timer = None

    def _stop(self) -> None:
        self._stop_end_timer()
        self._running = False
        self._retry_timer.close()
