"""One bridge as seen over MQTT: its retained state, and requests to it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final

from homeassistant.components import mqtt
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.json import json_dumps
from homeassistant.util.ulid import ulid_now

from .const import LOGGER
from .errors import failure, refusal
from .models import (
    Alert,
    Dimmer,
    Health,
    Info,
    Json,
    Problem,
    UnknownProtocolError,
    UnreadableMessageError,
    reading,
)

REQUEST_TIMEOUT: Final = 10
RETAINED_TIMEOUT: Final = 3
_LONGEST_TITLE: Final = 256

type _Reader = Callable[[str, str], None]


class Bridge:
    """Holds only what the bridge has published, and tells listeners when that changes."""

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
        self._has_alerts = self._has_causes = False
        self._outage_logged = False
        self._listeners: list[CALLBACK_TYPE] = []
        self._subscriptions: list[CALLBACK_TYPE] = []
        self._requests: dict[str, asyncio.Future[Json]] = {}

    @property
    def available(self) -> bool:
        has_causes = self._has_causes or not self._keeps_causes
        return bool(self._online and self.info and self._has_alerts and has_causes)

    @property
    def online(self) -> bool:
        return bool(self._online)

    @property
    def _keeps_causes(self) -> bool:
        return self.info is not None and "causes" in self.info.features

    async def async_start(self) -> None:
        """Subscribe, and give the broker a moment to deliver what it has retained."""
        readers: dict[str, _Reader] = {
            "response/+": self._read_response,
            "chip/+/health": self._read_health,
            "chip/+/status": self._read_chip_status,
            "chip/+/state": self._read_chip_state,
            "health": self._read_problems,
            "event": self._read_event,
            "causes": self._read_causes,
            "info": self._read_info,
            "alerts": self._read_alerts,
            "status": self._read_status,
        }
        for topic, reader in readers.items():
            self._subscriptions.append(await self._async_subscribe(topic, reader))
        self._subscriptions.append(
            mqtt.async_subscribe_connection_status(self.hass, self._broker_changed)
        )
        with suppress(TimeoutError):
            async with asyncio.timeout(RETAINED_TIMEOUT):
                await self.async_wait_until(lambda: self.available or self._online is False)
        if not self.available and self._online is not False and mqtt.is_connected(self.hass):
            with suppress(HomeAssistantError):  # the broker may retain nothing
                await mqtt.async_publish(self.hass, f"{self.topic}/request/announce", "{}")

    @callback
    def async_stop(self) -> None:
        while self._subscriptions:
            self._subscriptions.pop()()
        for answer in self._requests.values():
            if not answer.done():
                answer.set_exception(failure("bridge_not_loaded"))
        self.stopped = True
        self._online = False
        self._notify()

    @callback
    def async_add_listener(self, listener: CALLBACK_TYPE) -> CALLBACK_TYPE:
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    async def async_wait_until(self, condition: Callable[[], bool]) -> None:
        changed = asyncio.Event()
        remove_listener = self.async_add_listener(changed.set)
        try:
            while not condition():
                await changed.wait()
                changed.clear()
        finally:
            remove_listener()

    def require_info(self) -> Info:
        """The bridge's info, or the error that says why it cannot be used now."""
        if self.unknown_protocol is not None:
            raise failure("unknown_protocol", bridge=self.name, protocol=str(self.unknown_protocol))
        if self.info is None or not self.available:
            raise failure("offline", bridge=self.name)
        return self.info

    async def async_request(self, operation: str, **fields: Any) -> Json:
        """The data of the bridge's answer. Fields that are None are left out."""
        self.require_info()
        request_id = ulid_now()
        request = {key: value for key, value in fields.items() if value is not None}
        answer: asyncio.Future[Json] = self.hass.loop.create_future()
        self._requests[request_id] = answer
        try:
            async with asyncio.timeout(REQUEST_TIMEOUT):
                payload = json_dumps({"id": request_id, **request})
                await mqtt.async_publish(self.hass, f"{self.topic}/request/{operation}", payload)
                return await answer
        except TimeoutError:
            raise failure("timeout", bridge=self.name, seconds=str(REQUEST_TIMEOUT)) from None
        finally:
            del self._requests[request_id]

    async def async_change_alert(
        self, operation: str, name: str, cause: str | None, title: str | None = None, **fields: Any
    ) -> Json:
        """Raise or dismiss an alert. A bridge that keeps no causes has them kept here."""
        if self._keeps_causes:
            fields |= {"cause": cause, "title": title and title[:_LONGEST_TITLE]}
        answer = await self.async_request(operation, name=name, **fields)
        if cause is not None:
            self.causes[answer.get("name", name)] = cause
        return answer

    async def _async_subscribe(self, topic: str, reader: _Reader) -> CALLBACK_TYPE:
        @callback
        def receive(message: mqtt.ReceiveMessage) -> None:
            if self.stopped:  # after a reload of MQTT, unsubscribing has no effect
                return
            try:
                # The last level but one is the chip's id, in the topics that have one.
                reader(message.topic.split("/")[-2], str(message.payload))
            except UnreadableMessageError as error:
                LOGGER.warning("Ignoring an unreadable message on %s: %s", message.topic, error)

        # As text, like the discovered entities: a topic's subscribers share one decoded message.
        return await mqtt.async_subscribe(self.hass, f"{self.topic}/{topic}", receive)

    def _read_response(self, _: str, payload: str) -> None:
        if not self._requests:
            return  # another client's, and a snapshot can be large
        with reading(payload) as response:
            answer = self._requests.get(str(response.get("id")))
            if answer is None or answer.done():
                return
            if response["ok"]:
                answer.set_result(response["data"])
            else:
                error = response["error"]
                answer.set_exception(refusal(self.name, error["code"], error["message"]))

    def _read_info(self, _: str, payload: str) -> None:
        try:
            self.info, self.unknown_protocol = Info.parse(payload) if payload else None, None
        except UnknownProtocolError as error:
            self.info, self.unknown_protocol = None, error.protocol
        self._notify()

    def _read_alerts(self, _: str, payload: str) -> None:
        self.alerts = Alert.parse_all(payload) if payload else {}
        self._has_alerts = True
        self._notify()

    def _read_causes(self, _: str, payload: str) -> None:
        with reading(payload or "{}") as causes:
            self.causes, self._has_causes = {name: str(each) for name, each in causes.items()}, True
        self._notify()

    def _read_problems(self, _: str, payload: str) -> None:
        self.problems = Problem.parse_all(payload) if payload else ()
        self._notify()

    def _read_event(self, _: str, payload: str) -> None:
        with reading(payload or "{}") as event:
            self.on_event(event)

    def _read_chip_state(self, chip: str, payload: str) -> None:
        self.dimmers[chip] = Dimmer.parse(payload or "{}")
        self._notify()

    def _read_health(self, chip: str, payload: str) -> None:
        health = Health.parse(payload) if payload else Health(faults=None, error=None)
        if health != self.health.get(chip):
            self.health[chip] = health
            self._notify()

    def _read_chip_status(self, chip: str, payload: str) -> None:
        self.chips_online[chip] = payload != "offline"
        self._notify()

    def _read_status(self, _: str, payload: str) -> None:
        self._set_online(online=payload == "online")

    @callback
    def _broker_changed(self, connected: bool) -> None:  # noqa: FBT001 - MQTT's signature
        # After a reconnect the retained status arrives again, if it still holds.
        if not connected:
            self._set_online(online=False)

    def _set_online(self, *, online: bool) -> None:
        if online == self._outage_logged:
            LOGGER.info("%s is %s", self.name, "back online" if online else "offline")
            self._outage_logged = not online
        if not (online or self._keeps_causes):  # it may come back without its alerts
            self.causes = {name: c for name, c in self.causes.items() if name not in self.alerts}
        self._online = online
        self._notify()

    def _notify(self) -> None:
        for listener in self._listeners.copy():
            listener()
