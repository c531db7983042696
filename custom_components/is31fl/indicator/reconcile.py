"""The comparison of an alert's desired state with what the bridge has.

Nothing here remembers what was sent. The bridge saves each change together with its cause, so a
cause that the bridge has recorded is already handled. If the alert of such a cause is gone, it was
acknowledged or it expired.
"""

import json
import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Final, Self, override

from ..models import Json

EDITED: Final = "edited"  # the reason for sending an active alert again with other settings


def compute_digest(value: object) -> str:
    """Return a short checksum of a JSON value, which stays the same across restarts."""
    return f"{zlib.crc32(json.dumps(value, sort_keys=True, default=str).encode()):08x}"


@dataclass(frozen=True, kw_only=True)
class Target:
    """Whether an alert should be on, and why. A new reason raises even an acknowledged alert."""

    on: bool
    reason: str
    look: Json = field(default_factory=dict)
    deadline: float = math.inf  # the loop time from which it is too late to raise the alert


@dataclass(frozen=True, kw_only=True)
class Cause:
    """The record of why an alert was last changed, which the bridge stores as one string."""

    reason_digest: str = ""
    episode: str = ""
    settings_digest: str = ""

    @classmethod
    def parse(cls, text: str | None) -> Self:
        """Parse a cause from the form `reason/episode/settings`. Missing parts are empty."""
        reason_digest, episode, settings_digest, *_ = f"{text or ''}//".split("/")
        return cls(reason_digest=reason_digest, episode=episode, settings_digest=settings_digest)

    @override
    def __str__(self) -> str:
        return f"{self.reason_digest}/{self.episode}/{self.settings_digest}"


class DesiredState:
    """Whether an alert should be on, as last known. It holds while its source is unavailable."""

    def __init__(self, new_episode: Callable[[], str] = str, source: str | None = None) -> None:
        self._source = source  # With another source, the same reason counts as a new one.
        self.target: Target | None = None
        # The episode distinguishes a door that closed and opened again from one that stayed open.
        # It is empty until a change has been seen, and an empty episode matches the recorded one.
        self.episode = ""
        self._new_episode = new_episode

    def update(self, target: Target | None) -> None:
        """Set whether the alert should be on. A changed reason counts as a new occurrence.

        None changes nothing.
        """
        if target is None:
            return
        if self.target and target.reason != self.target.reason:
            self.start_episode()
        self.target = target

    def start_episode(self) -> None:
        """Count the desired state as a new occurrence, so that it is sent to the bridge again."""
        self.episode = self._new_episode()

    def build_cause(self, settings_digest: str, recorded: Cause) -> Cause:
        """Return the record of why the alert changes, for the bridge to store with the change.

        A manual command carries this record too, which keeps the desired state from undoing it.
        """
        if self.target is None:
            return replace(recorded, settings_digest=settings_digest)
        reason_digest = compute_digest([self._source, self.target.reason])
        episode = self.episode
        if not episode and reason_digest == recorded.reason_digest:
            episode = recorded.episode
        return Cause(reason_digest=reason_digest, episode=episode, settings_digest=settings_digest)


def reconcile(
    desired: DesiredState, settings_digest: str, recorded: Cause, *, active: bool, now: float
) -> Target | None:
    """Return the on or off state to send for an alert, or None if the bridge is up to date.

    `recorded` is the bridge's record of why the alert was last changed, and `active` is whether the
    alert is on. An active alert is sent again if `settings_digest`, the checksum of its settings,
    differs from the recorded one. The request must carry the result of `desired.build_cause`.
    """
    target = desired.target
    cause = desired.build_cause(settings_digest, recorded)
    handled = cause.reason_digest == recorded.reason_digest and cause.episode == recorded.episode
    if target and not handled and now < target.deadline:
        return target if target.on or active or recorded.reason_digest else None
    if active and recorded.settings_digest not in ("", settings_digest):
        return Target(on=True, reason=EDITED, look=target.look if target else {})
    return None
