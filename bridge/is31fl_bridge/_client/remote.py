"""A running bridge, as its topics show it."""

import os
from collections.abc import Callable
from typing import Any

from .._errors import InputError, Is31flError
from .._mqtt.info import PROTOCOL
from .._mqtt.payload import encode
from .._values import suggest
from .session import PATIENCE, Session

Json = dict[str, Any]


class BridgeAwayError(Is31flError):
    """The broker answers, but the bridge or its chip does not."""


class Remote:
    """With no id, the only bridge under the base topic."""

    def __init__(self, session: Session, bridge_id: str | None) -> None:
        self.session = session
        self.id = _choose(session, bridge_id)
        self.base = f"{session.config.base_topic}/{self.id}"
        self.on_event: Callable[[Json], None] = lambda _: None
        self._answers: dict[str, Json | None] = {}
        session.on_message = self._hear
        self.follow("response/+")

    @property
    def online(self) -> bool:
        return bool(self.get("status") == "online")

    def follow(self, *topics: str) -> None:
        self.session.subscribe(*(f"{self.base}/{topic}" for topic in topics))

    def get(self, topic: str) -> Any:
        return self.session.latest.get(f"{self.base}/{topic}")

    def info(self) -> Json:
        info = self.get("info")
        if not isinstance(info, dict) or info.get("protocol") != PROTOCOL:
            raise BridgeAwayError(
                f"the bridge {self.id} does not speak protocol {PROTOCOL}: use its own version"
            )
        return info

    def request(self, op: str, **fields: Any) -> Json:
        """The answer's data. A refusal is an `InputError`."""
        key = os.urandom(6).hex()
        self._answers[key] = None
        if self.online:
            self.session.publish(f"{self.base}/request/{op}", encode({"id": key, **fields}))
            self.session.wait(PATIENCE, lambda: self._answers[key] or not self.online)
        answer = self._answers.pop(key)
        if answer is None:
            what = "does not answer" if self.online else "is offline"
            raise BridgeAwayError(f"the bridge {self.id} {what}: see its log")
        if answer["ok"]:
            return answer["data"]  # type: ignore[no-any-return]
        code, message = answer["error"]["code"], answer["error"]["message"]
        raise BridgeAwayError(message) if code == "chip_offline" else InputError(message, code)

    def _hear(self, topic: str, value: Any) -> None:
        if not isinstance(value, dict):
            return
        if topic == f"{self.base}/event":
            self.on_event(value)
        elif topic.startswith(f"{self.base}/response/") and str(value.get("id")) in self._answers:
            self._answers[value["id"]] = value


def _choose(session: Session, wanted: str | None) -> str:
    prefix = f"{session.config.base_topic}/"
    session.subscribe(f"{prefix}+/status")
    found = {
        parts[0]: value
        for topic, value in session.latest.items()
        if (parts := topic.removeprefix(prefix).split("/"))[1:] == ["status"]
        and topic.startswith(prefix)
    }
    if wanted in found:
        return str(wanted)
    if wanted or not found:
        hint = suggest(wanted or "", found) or "; start one with `is31fl-bridge run`"
        raise BridgeAwayError(f"no bridge is at {prefix}{wanted or '+'} on {session.where}{hint}")
    likely = [name for name, status in found.items() if status == "online"] or list(found)
    if len(likely) > 1:
        raise InputError(f"choose a bridge with --bridge: {', '.join(sorted(likely))}")
    return likely[0]
