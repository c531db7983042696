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
    """Return a short checksum of a JSON value, which is the same in every run."""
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
        """Parse the string that the bridge stores. Missing parts are empty."""
        reason_digest, episode, settings_digest, *_ = f"{text or ''}//".split("/")
        return cls(reason_digest=reason_digest, episode=episode, settings_digest=settings_digest)

    @override
    def __str__(self) -> str:
        return f"{self.reason_digest}/{self.episode}/{self.settings_digest}"


class DesiredState:
    """The last known target of an alert, which stays in force while its source is unavailable."""

    def __init__(self, new_episode: Callable[[], str] = str, source: str | None = None) -> None:
        self._source = source  # With another source, the same reason counts as a new one.
        self.target: Target | None = None
        # The episode distinguishes a door that closed and opened again from one that stayed open.
        # It is empty until a change has been seen, and an empty episode matches the recorded one.
        self.episode = ""
        self._new_episode = new_episode

    def update(self, target: Target | None) -> None:
        """Set the target, and start a new episode if its reason differs. None changes nothing."""
        if target is None:
            return
        if self.target and target.reason != self.target.reason:
            self.start_episode()
        self.target = target

    def start_episode(self) -> None:
        """Make the target count as new, even if the bridge has recorded the same reason."""
        self.episode = self._new_episode()

    def build_cause(self, settings_digest: str, recorded: Cause) -> Cause:
        """Return the cause to send with the next request.

        A manual command carries this cause too, which marks the current target as handled.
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
    """Return the target to send to the bridge, or None if the bridge is up to date.

    `recorded` is the cause that the bridge has, and `active` is whether it lists the alert. The
    request must carry the result of `desired.build_cause`.
    """
    target = desired.target
    cause = desired.build_cause(settings_digest, recorded)
    handled = cause.reason_digest == recorded.reason_digest and cause.episode == recorded.episode
    if target and not handled and now < target.deadline:
        return target if target.on or active or recorded.reason_digest else None
    if active and recorded.settings_digest not in ("", settings_digest):
        return Target(on=True, reason=EDITED, look=target.look if target else {})
    return None
