"""Compares what should show with what the bridge has, and says what mends the difference.

Nothing here remembers what was sent. The bridge saves each change together with its cause, so a
cause that it has is done with: if that alert is gone, it was acknowledged or ran out.
"""

import json
import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

EDITED = "edited"  # why an active alert is sent again with other settings


def digest(value: object) -> str:
    return f"{zlib.crc32(json.dumps(value, sort_keys=True, default=str).encode()):08x}"


@dataclass(frozen=True)
class Demand:
    """What is asked of an alert. A new `why` is news, also to one that was acknowledged."""

    on: bool
    why: str
    look: dict[str, Any] = field(default_factory=dict)
    until: float = math.inf  # after which it is too late to raise it


class Cause(NamedTuple):
    """What the bridge keeps for an alert's name."""

    why: str = ""
    episode: str = ""
    settings_digest: str = ""

    @classmethod
    def parse(cls, text: str | None) -> Self:
        return cls(*(text or "").split("/")[:3])

    def __str__(self) -> str:
        return "/".join(self)


class Wish:
    """The last demand that was known. It holds while its source cannot tell."""

    def __init__(self, new_episode: Callable[[], str] = str, source: str | None = None) -> None:
        self._source = source  # the same state of another entity is news
        self.demand: Demand | None = None
        # Tells a door that has closed and opened again from one that has stayed open.
        # It is empty until a change has been seen, and then matches whatever the bridge has.
        self.episode = ""
        self._new_episode = new_episode

    def observe(self, demand: Demand | None) -> None:
        if demand is None:
            return
        if self.demand and demand.why != self.demand.why:
            self.renew()
        self.demand = demand

    def renew(self) -> None:
        self.episode = self._new_episode()

    def cause(self, settings_digest: str, recorded: Cause) -> Cause:
        """For any request that is sent now, a person's too: it answers the present demand."""
        if self.demand is None:
            return recorded._replace(settings_digest=settings_digest)
        why = digest([self._source, self.demand.why])
        return Cause(why, self.episode or recorded.episode * (why == recorded.why), settings_digest)


def demand_to_send(
    wish: Wish, settings_digest: str, recorded: Cause, *, active: bool, now: float
) -> Demand | None:
    """What to send, with `wish.cause`, or None if the bridge is right as it is."""
    demand, cause = wish.demand, wish.cause(settings_digest, recorded)
    if demand and cause[:2] != recorded[:2] and now < demand.until:
        return demand if demand.on or active or recorded.why else None
    if active and recorded.settings_digest not in ("", settings_digest):
        return Demand(on=True, why=EDITED, look=demand.look if demand else {})
    return None
