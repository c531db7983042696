"""The power marker: a value that is left in a chip, and that a reset clears."""

import math
from enum import Enum, auto
from typing import NamedTuple

# The seconds between two rewrites of a chip's registers, with and without a trusted marker.
REWRITE_EVERY = 30.0
REWRITE_WITHOUT_MARKER = 15.0
MAX_CHECK_INTERVAL = 1.05  # the longest time between two checks of a marker
_TRIAL_RENEWAL_SECONDS = 60.0


class MarkerAge(NamedTuple):
    """The time and the number of writes since a marker was set."""

    seconds: float = 0
    writes: int = 0


class Loss(Enum):
    """The reason why a marker disappeared."""

    POWER = auto()
    FADED = auto()  # It cleared by itself, but slowly enough to be renewed in time.
    IN_DOUBT = auto()  # No marker has yet lasted from one check to the next.


class Marker:
    """The state of one chip's power marker, and the greatest age that it has reached."""

    def __init__(self, *, trusted: bool, persistent: bool = False) -> None:
        """Start with no history. Set `persistent` if the datasheet says the value reads back."""
        self.trusted = trusted
        self.missed: MarkerAge | None = None  # its age at a loss that is not yet handled
        self.max_age = MarkerAge(math.inf if persistent else 0)
        self._renew_after = math.inf
        self._renew_until = -math.inf
        self._suspect_age: float | None = None  # the age at which it may clear by itself

    def record_intact(self, age: MarkerAge) -> None:
        """Record that the marker value was still in the chip, `age` after it was written."""
        self.max_age = MarkerAge(*map(max, self.max_age, age))  # type: ignore[arg-type]
        if self._suspect_age is not None and age.seconds >= self._suspect_age:
            self._suspect_age = None

    @property
    def fades(self) -> bool:
        """Return whether this chip is known to clear the marker value without a power loss."""
        return self._renew_until == math.inf

    def needs_renewal(self, age: float, now: float) -> bool:
        """Return whether to write the marker value again, before the chip clears it by itself."""
        return age >= self._renew_after and now < self._renew_until

    def classify_loss(self, age: float, now: float) -> Loss:
        """Decide whether a power loss or the chip itself cleared a marker `age` seconds old.

        The first loss at an age that no marker has reached counts as a power loss. It takes a
        second such loss to blame the chip. This also sets how soon `needs_renewal` asks for a new
        marker.
        """
        proven = self.max_age.seconds
        suspect = self._suspect_age
        if age <= proven:
            return Loss.POWER
        self._suspect_age = age
        if proven <= MAX_CHECK_INTERVAL:
            return Loss.POWER if suspect is None else Loss.IN_DOUBT
        # A marker that is renewed in time cannot fade, so any loss is then real. But a renewal can
        # hide a reset, so renewals soon stop unless the marker has faded twice.
        faded_before = self.fades or (
            suspect is not None and abs(age - suspect) <= MAX_CHECK_INTERVAL
        )
        self._renew_after = proven - MAX_CHECK_INTERVAL
        self._renew_until = math.inf if faded_before else now + _TRIAL_RENEWAL_SECONDS
        return Loss.FADED if faded_before else Loss.POWER
