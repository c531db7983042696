"""The MQTT client of a bridge. This is the only module that knows the MQTT topics."""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, Final

from homeassistant.components import mqtt
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.json import json_dumps
from homeassistant.util.ulid import ulid_now

from .const import LOGGER
from .errors import build_error, build_response_error
from .models import (
    Alert,
    Dimmer,
    Feature,
    Health,
    Info,
    Json,
    Payload,
    Problem,
    UnknownProtocolError,
    UnreadableMessageError,
    parse_json,
)

REQUEST_TIMEOUT: Final = 10
RETAINED_TIMEOUT: Final = 3
SEARCH_SECONDS: Final = 5
QUIET_SECONDS: Final = 1
_MAX_TITLE_LENGTH: Final = 256

# A handler takes the chip's id, if the topic has one, and the payload.
type _Handler = Callable[[str, str], None]


def parse_info_topic(topic: str) -> tuple[str, str]:
    """Split the topic of an `info` message into the base topic and the bridge's id."""
    base_topic, bridge_id, _ = topic.rsplit("/", 2)
    return base_topic, bridge_id


async def async_find_bridges(hass: HomeAssistant, base_topic: str) -> dict[str, Payload]:
    """Listen for bridges under an MQTT base topic, and return their `info` payloads by id."""
    payloads: dict[str, Payload] = {}
    arrived = asyncio.Event()

    @callback
    def on_message(message: mqtt.ReceiveMessage) -> None:
        _, bridge_id = parse_info_topic(message.topic)
        payloads[bridge_id] = message.payload
        arrived.set()

    unsubscribe = await mqtt.async_subscribe(hass, f"{base_topic}/+/info", on_message)
    try:
        # MQTT does not say when the last retained message has been sent.
        with suppress(TimeoutError):
            await asyncio.wait_for(arrived.wait(), SEARCH_SECONDS)
            await asyncio.sleep(QUIET_SECONDS)
    finally:
        unsubscribe()
    return payloads


class BridgeClient:
    """A copy of one bridge's published state, and the way to send it requests."""

    def __init__(self, hass: HomeAssistant, base_topic: str, bridge_id: str, name: str) -> None:
        self.hass = hass
        self.id = bridge_id
        self.name = name
        self.topic = f"{base_topic}/{bridge_id}"
        self.info: Info | None = None
        self.unknown_protocol: int | None = None
        self.alerts: dict[str, Alert] = {}
        self.causes: dict[str, str] = {}
        self.problems: tuple[Problem, ...] = ()
        self.health: dict[str, Health] = {}
        self.dimmers: dict[str, Dimmer] = {}
        self.chips_online: dict[str, bool] = {}
        self.stopped = False
        self._online: bool | None = None
        self.on_event: Callable[[Json], None] = lambda _: None
        self._has_alerts = False
        self._has_causes = False
        self._outage_logged = False
        self._listeners: list[CALLBACK_TYPE] = []
        self._subscriptions = ExitStack()
        self._requests: dict[str, asyncio.Future[Json]] = {}

    @property
    def available(self) -> bool:
        """Return whether the bridge is online and its retained state has arrived.

        That state is its description, its active alerts, and its record of why each was changed.
        """
        has_causes = self._has_causes or not self._keeps_causes
        return bool(self._online and self.info and self._has_alerts and has_causes)

    @property
    def online(self) -> bool:
        """Return whether the broker is connected and the bridge's status is `online`."""
        return bool(self._online)

    @property
    def _keeps_causes(self) -> bool:
        """Return whether the bridge stores why each alert was changed. An old one does not."""
        return self.info is not None and Feature.CAUSES in self.info.features

    async def async_start(self) -> None:
        """Subscribe to the bridge's topics, and wait briefly for the retained messages."""
        handlers: dict[str, _Handler] = {
            "response/+": self._on_response,
            "chip/+/health": self._on_health,
            "chip/+/status": self._on_chip_status,
            "chip/+/state": self._on_chip_state,
            "health": self._on_problems,
            "event": self._on_event_message,
            "causes": self._on_causes,
            "info": self._on_info,
            "alerts": self._on_alerts,
            "status": self._on_status,
        }
        for topic, handler in handlers.items():
            self._subscriptions.callback(await self._async_subscribe(topic, handler))
        self._subscriptions.callback(
            mqtt.async_subscribe_connection_status(self.hass, self._on_broker_connection)
        )
        with suppress(TimeoutError):
            async with asyncio.timeout(RETAINED_TIMEOUT):
                await self.async_wait_until(lambda: self.available or self._online is False)
        if not self.available and self._online is not False and mqtt.is_connected(self.hass):
            # The broker may retain nothing, so ask the bridge to publish its state again.
            with suppress(HomeAssistantError):
                await mqtt.async_publish(self.hass, f"{self.topic}/request/announce", "{}")

    @callback
    def async_stop(self) -> None:
        """Unsubscribe, fail the pending requests, and mark the bridge as offline."""
        self._subscriptions.close()
        for future in self._requests.values():
            if not future.done():
                future.set_exception(build_error("bridge_not_loaded"))
        self.stopped = True
        self._online = False
        self._notify()

    @callback
    def async_add_listener(self, listener: CALLBACK_TYPE) -> CALLBACK_TYPE:
        """Call `listener` when the bridge's state changes. Return a function that removes it."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    async def async_subscribe_lights(self, listener: Callable[[object], None]) -> CALLBACK_TYPE:
        """Call `listener` when any light's state is published or a frame is streamed to it.

        Return a function that unsubscribes.
        """
        with ExitStack() as stack:
            for leaf in ("state", "frame"):
                topic = f"{self.topic}/light/+/{leaf}"
                stack.callback(
                    await mqtt.async_subscribe(self.hass, topic, listener, encoding=None)
                )
            return stack.pop_all().close

    async def async_wait_until(self, condition: Callable[[], bool]) -> None:
        """Wait until `condition` is true, checking it whenever the bridge's state changes."""
        changed = asyncio.Event()
        remove_listener = self.async_add_listener(changed.set)
        try:
            while not condition():
                await changed.wait()
                changed.clear()
        finally:
            remove_listener()

    def require_info(self) -> Info:
        """Return the bridge's description of itself, or raise an error if it cannot be used.

        The error says whether the bridge is offline or speaks another protocol version.
        """
        if self.unknown_protocol is not None:
            raise build_error(
                "unknown_protocol", bridge=self.name, protocol=str(self.unknown_protocol)
            )
        if self.info is None or not self.available:
            raise build_error("offline", bridge=self.name)
        return self.info

    async def async_request(self, operation: str, **fields: Any) -> Json:
        """Send the bridge a request, wait for its response, and return the response's data.

        Fields that are None are left out. An outage, a timeout or an error response raises
        `HomeAssistantError`.
        """
        self.require_info()
        request_id = ulid_now()
        request = {key: value for key, value in fields.items() if value is not None}
        future: asyncio.Future[Json] = self.hass.loop.create_future()
        self._requests[request_id] = future
        try:
            async with asyncio.timeout(REQUEST_TIMEOUT):
                payload = json_dumps({"id": request_id, **request})
                await mqtt.async_publish(self.hass, f"{self.topic}/request/{operation}", payload)
                return await future
        except TimeoutError:
            raise build_error("timeout", bridge=self.name, seconds=str(REQUEST_TIMEOUT)) from None
        finally:
            del self._requests[request_id]

    async def async_change_alert(
        self, operation: str, name: str, cause: str | None, title: str | None = None, **fields: Any
    ) -> Json:
        """Raise or dismiss an alert, as `operation` says, and return the response's data.

        `cause` is a text that records why, so that the same change is not made twice. It is also
        kept in `causes`, which is its only record if the bridge is too old to store it.
        """
        if self._keeps_causes:
            fields |= {"cause": cause, "title": title and title[:_MAX_TITLE_LENGTH]}
        result = await self.async_request(operation, name=name, **fields)
        if cause is not None:
            self.causes[result.get("name", name)] = cause
        return result

    async def _async_subscribe(self, topic: str, handler: _Handler) -> CALLBACK_TYPE:
        """Pass the messages of one of the bridge's topics to `handler`, and log unreadable ones."""

        @callback
        def on_message(message: mqtt.ReceiveMessage) -> None:
            # After a reload of the MQTT integration, unsubscribing has no effect.
            if self.stopped:
                return
            try:
                # In a chip's topics, the second-to-last level is the chip's id.
                handler(message.topic.split("/")[-2], str(message.payload))
            except UnreadableMessageError as error:
                LOGGER.warning("Ignoring an unreadable message on %s: %s", message.topic, error)

        # A topic's subscribers share one decoded message, so this subscribes as text, as the
        # discovered entities do.
        return await mqtt.async_subscribe(self.hass, f"{self.topic}/{topic}", on_message)

    def _on_response(self, _: str, payload: str) -> None:
        """Complete the pending request that a response belongs to."""
        if not self._requests:
            return  # The response is for another client, and a snapshot is costly to parse.
        with parse_json(payload) as response:
            future = self._requests.get(str(response.get("id")))
            if future is None or future.done():
                return
            if response["ok"]:
                future.set_result(response["data"])
            else:
                error = response["error"]
                future.set_exception(
                    build_response_error(self.name, error["code"], error["message"])
                )

    def _on_info(self, _: str, payload: str) -> None:
        try:
            self.info = Info.parse(payload) if payload else None
            self.unknown_protocol = None
        except UnknownProtocolError as error:
            self.info = None
            self.unknown_protocol = error.protocol
        self._notify()

    def _on_alerts(self, _: str, payload: str) -> None:
        self.alerts = Alert.parse_all(payload) if payload else {}
        self._has_alerts = True
        self._notify()

    def _on_causes(self, _: str, payload: str) -> None:
        with parse_json(payload or "{}") as causes:
            self.causes = {name: str(cause) for name, cause in causes.items()}
            self._has_causes = True
        self._notify()

    def _on_problems(self, _: str, payload: str) -> None:
        self.problems = Problem.parse_all(payload) if payload else ()
        self._notify()

    def _on_event_message(self, _: str, payload: str) -> None:
        with parse_json(payload or "{}") as event:
            self.on_event(event)

    def _on_chip_state(self, chip: str, payload: str) -> None:
        self.dimmers[chip] = Dimmer.parse(payload or "{}")
        self._notify()

    def _on_health(self, chip: str, payload: str) -> None:
        health = Health.parse(payload) if payload else Health(faults=None, error=None)
        if health != self.health.get(chip):
            self.health[chip] = health
            self._notify()

    def _on_chip_status(self, chip: str, payload: str) -> None:
        self.chips_online[chip] = payload != "offline"
        self._notify()

    def _on_status(self, _: str, payload: str) -> None:
        self._set_online(online=payload == "online")

    @callback
    def _on_broker_connection(self, connected: bool) -> None:  # noqa: FBT001 - MQTT's signature
        # A reconnect needs no handling, because the retained status then arrives again.
        if not connected:
            self._set_online(online=False)

    def _set_online(self, *, online: bool) -> None:
        """Record whether the bridge is online, and log the start and the end of an outage."""
        if online == self._outage_logged:
            LOGGER.info("%s is %s", self.name, "back online" if online else "offline")
            self._outage_logged = not online
        if not (online or self._keeps_causes):
            # The bridge may come back without its alerts, which must then be raised again.
            self.causes = {
                name: cause for name, cause in self.causes.items() if name not in self.alerts
            }
        self._online = online
        self._notify()

    def _notify(self) -> None:
        for listener in self._listeners.copy():
            listener()
