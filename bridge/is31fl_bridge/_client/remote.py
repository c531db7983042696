"""A client for a running bridge's MQTT interface."""

import os
from collections.abc import Callable
from typing import Any

from .._mqtt.state.info import PROTOCOL
from .._topics import ANY, Topics
from .._util.errors import ErrorCode, InputError, Is31flError
from .._util.json import Json, encode
from .._validate.hints import suggest
from .blocking_client import TIMEOUT, BlockingClient

_RETAINED_TIMEOUT = 1.0
_FETCH_TIMEOUT = 3.0
_WAIT_FOR_MORE_BRIDGES = 0.1


class BridgeUnavailableError(Is31flError):
    """The broker answers, but the bridge or its chip does not."""


class RemoteBridge:
    """A running bridge, reached through its broker.

    With no `bridge_id`, it is the only bridge under the base topic.
    """

    def __init__(self, client: BlockingClient, bridge_id: str | None) -> None:
        self.client = client
        self.id = bridge_id or _find_only_bridge(client)
        self.topics = _topics_of(client, self.id)
        self.on_event: Callable[[Json], None] = lambda _: None
        self._responses: dict[str, Json | None] = {}
        client.on_message = self._on_message
        client.subscribe(self.topics.response(ANY))
        if not self.fetch(self.topics.status):
            raise _not_found_error(client, self.id, _discover_bridges(client))

    @property
    def online(self) -> bool:
        """Return whether the bridge's latest status is online."""
        return bool(self.get(self.topics.status) == "online")

    def fetch(self, *topics: str) -> bool:
        """Subscribe to topics, and wait for a payload on each. Return whether all arrived.

        A broker may send retained messages late or not at all, so after a short wait the bridge
        is asked to publish them again.
        """
        self.client.subscribe(*topics)
        missing = list(topics)

        def all_arrived() -> bool:
            while missing and missing[-1] in self.client.latest:
                missing.pop()
            return not missing

        if self.client.wait(_RETAINED_TIMEOUT if self.client.supports_retain else 0, all_arrived):
            return True
        self.client.publish(self.topics.request("announce"), "{}")
        return self.client.wait(_FETCH_TIMEOUT, all_arrived)

    def get(self, topic: str) -> Any:
        """Return the latest payload of a subscribed topic, or None if none has arrived."""
        return self.client.latest.get(topic)

    def info(self) -> Json:
        """Return the bridge's description of its chips and lights, fetching it on first use."""
        if self.get(self.topics.info) is None and not self.fetch(self.topics.info):
            self.fetch(self.topics.health)
            problems = (self.get(self.topics.health) or {}).get("problems", ())
            reason = "; ".join(problem["message"] for problem in problems) or "see its log"
            raise BridgeUnavailableError(
                f"the bridge {self.id} has not published its chips and lights: {reason}"
            )
        info = self.get(self.topics.info)
        if not isinstance(info, dict) or info.get("protocol") != PROTOCOL:
            raise BridgeUnavailableError(
                f"the bridge {self.id} does not use protocol {PROTOCOL}: "
                "use the same version of is31fl-bridge on both sides"
            )
        return info

    def request(self, op: str, **fields: Any) -> Json:
        """Send a request, and return its response's data. Raise `InputError` if it is rejected."""
        request_id = os.urandom(6).hex()
        self._responses[request_id] = None
        if self.online:
            self.client.publish(self.topics.request(op), encode({"id": request_id, **fields}))
            self.client.wait(TIMEOUT, lambda: self._responses[request_id] or not self.online)
        response = self._responses.pop(request_id)
        if response is None:
            problem = "does not answer" if self.online else "is offline"
            raise BridgeUnavailableError(f"the bridge {self.id} {problem}: see its log")
        if response["ok"]:
            return response["data"]  # type: ignore[no-any-return]
        error = response["error"]
        if error["code"] == ErrorCode.CHIP_OFFLINE:
            raise BridgeUnavailableError(error["message"])
        raise InputError(error["message"], error["code"])

    def _on_message(self, topic: str, value: Any) -> None:
        if not isinstance(value, dict):
            return
        if topic == self.topics.event:
            self.on_event(value)
        elif topic.startswith(self.topics.response("")) and str(value.get("id")) in self._responses:
            self._responses[value["id"]] = value


def _topics_of(client: BlockingClient, bridge_id: str) -> Topics:
    return Topics(f"{client.config.base_topic}/{bridge_id}")


def _discover_bridges(client: BlockingClient) -> dict[str, Any]:
    """Return the online status of each bridge that shares the client's topic prefix, by id."""

    def statuses() -> dict[str, Any]:
        found = {}
        for topic, value in client.latest.items():
            bridge_id = topic.removeprefix(f"{client.config.base_topic}/").partition("/")[0]
            if topic == _topics_of(client, bridge_id).status:
                found[bridge_id] = value
        return found

    client.subscribe(_topics_of(client, ANY).status)
    # On a broker that retains nothing, a bridge repeats its status every 10 seconds.
    if client.wait(_FETCH_TIMEOUT if client.supports_retain else TIMEOUT + 1, statuses):
        client.wait(_WAIT_FOR_MORE_BRIDGES)
    return statuses()


def _find_only_bridge(client: BlockingClient) -> str:
    """Return the id of the only bridge on the broker, or raise if there are none or several.

    Offline bridges are considered only if none is online.
    """
    if not (statuses := _discover_bridges(client)):
        raise _not_found_error(client, ANY, statuses)
    candidates = [name for name, status in statuses.items() if status == "online"] or list(statuses)
    if len(candidates) > 1:
        raise InputError(f"choose a bridge with --bridge: {', '.join(sorted(candidates))}")
    return candidates[0]


def _not_found_error(
    client: BlockingClient, bridge_id: str, others: dict[str, Any]
) -> BridgeUnavailableError:
    hint = suggest(bridge_id, others) or "; start one with `is31fl-bridge run`"
    base = _topics_of(client, bridge_id).base
    return BridgeUnavailableError(f"no bridge is at {base} on {client.address}{hint}")
