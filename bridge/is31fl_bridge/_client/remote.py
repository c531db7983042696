"""A running bridge, as its topics show it."""

import os
from collections.abc import Callable
from typing import Any

from .._mqtt.state.info import PROTOCOL
from .._util.errors import ErrorCode, InputError, Is31flError
from .._util.json import Json, encode
from .._validate.hints import suggest
from .session import PATIENCE, Session

_USUAL_WAIT, _LONGEST_WAIT, _FOR_OTHERS = 1.0, 3.0, 0.1


class BridgeAwayError(Is31flError):
    """The broker answers, but the bridge or its chip does not."""


class Remote:
    """With no id, the only bridge under the base topic."""

    def __init__(self, session: Session, bridge_id: str | None) -> None:
        self.session = session
        self.id = bridge_id or _only_bridge(session)
        self.base = f"{session.config.base_topic}/{self.id}"
        self.on_event: Callable[[Json], None] = lambda _: None
        self._answers: dict[str, Json | None] = {}
        session.on_message = self._hear
        self.follow("response/+")
        if not self.fetch("status"):
            raise _not_found(session, self.id, _statuses(session))

    @property
    def online(self) -> bool:
        return bool(self.get("status") == "online")

    def follow(self, *topics: str) -> None:
        self.session.subscribe(*(f"{self.base}/{topic}" for topic in topics))

    def fetch(self, *topics: str) -> bool:
        """Follow some topics, and wait until each has a value. Says whether they came.

        A broker may hand out retained messages late or not at all, so the bridge is asked too.
        """
        self.follow(*topics)
        missing = [f"{self.base}/{topic}" for topic in topics]

        def all_are_in() -> bool:
            while missing and missing[-1] in self.session.latest:
                missing.pop()
            return not missing

        if self.session.wait(_USUAL_WAIT * self.session.retains, all_are_in):
            return True
        self.session.publish(f"{self.base}/request/announce", "{}")
        return self.session.wait(_LONGEST_WAIT, all_are_in)

    def get(self, topic: str) -> Any:
        return self.session.latest.get(f"{self.base}/{topic}")

    def info(self) -> Json:
        if self.get("info") is None and not self.fetch("info"):
            self.fetch("health")
            problems = [each["message"] for each in (self.get("health") or {}).get("problems", ())]
            why = "; ".join(problems) or "see its log"
            raise BridgeAwayError(f"the bridge {self.id} has not published what it has: {why}")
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
        raise (
            BridgeAwayError(message)
            if code == ErrorCode.CHIP_OFFLINE
            else InputError(message, code)
        )

    def _hear(self, topic: str, value: Any) -> None:
        if not isinstance(value, dict):
            return
        if topic == f"{self.base}/event":
            self.on_event(value)
        elif topic.startswith(f"{self.base}/response/") and str(value.get("id")) in self._answers:
            self._answers[value["id"]] = value


def _statuses(session: Session) -> dict[str, Any]:
    """Of all the bridges under the base topic, by id."""
    prefix = f"{session.config.base_topic}/"

    def found() -> dict[str, Any]:
        return {
            parts[0]: value
            for topic, value in session.latest.items()
            if (parts := topic.removeprefix(prefix).split("/"))[1:] == ["status"]
            and topic.startswith(prefix)
        }

    session.subscribe(f"{prefix}+/status")
    # With nothing retained, a bridge repeats its status every 10 seconds.
    if session.wait(_LONGEST_WAIT if session.retains else PATIENCE + 1, found):
        session.wait(_FOR_OTHERS)
    return found()


def _only_bridge(session: Session) -> str:
    if not (found := _statuses(session)):
        raise _not_found(session, "+", found)
    likely = [name for name, status in found.items() if status == "online"] or list(found)
    if len(likely) > 1:
        raise InputError(f"choose a bridge with --bridge: {', '.join(sorted(likely))}")
    return likely[0]


def _not_found(session: Session, wanted: str, others: dict[str, Any]) -> BridgeAwayError:
    hint = suggest(wanted, others) or "; start one with `is31fl-bridge run`"
    place = f"{session.config.base_topic}/{wanted} on {session.where}"
    return BridgeAwayError(f"no bridge is at {place}{hint}")
