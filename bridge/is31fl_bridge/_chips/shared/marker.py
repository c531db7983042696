"""A value that is left in a chip, and that a reset clears."""

import math
from enum import Enum, auto
from typing import NamedTuple

# Seconds between two rewrites of a chip's registers, with a marker that is trusted and without.
REWRITE_EVERY, REWRITE_BLIND = 30.0, 15.0
CHECK_GAP = 1.05  # the longest time between two looks at a marker
_PROBATION = 60.0


class Wear(NamedTuple):
    """What a marker has been through since it was set."""

    seconds: float = 0
    writes: int = 0


class Loss(Enum):
    """Why a marker went."""

    POWER = auto()
    FADED = auto()  # slowly enough to be renewed in time from now on
    IN_DOUBT = auto()  # none has yet lasted from one look to the next


class Marker:
    """One chip's power-loss marker, with the most time and writes that it has outlived."""

    def __init__(self, *, trusted: bool, lasts: bool = False) -> None:
        """One that `lasts` is in a register that its datasheet says can be read back."""
        self.trusted = trusted
        self.missed: Wear | None = None  # an alarm that nobody has taken yet
        self.outlived = Wear(math.inf if lasts else 0)
        self._renew_after, self._renew_until = math.inf, -math.inf
        self._suspect_age: float | None = None  # at which it may fade

    def seen(self, wear: Wear) -> None:
        self.outlived = Wear(*map(max, self.outlived, wear))  # type: ignore[arg-type]
        if self._suspect_age is not None and wear.seconds >= self._suspect_age:
            self._suspect_age = None

    @property
    def fades(self) -> bool:
        return self._renew_until == math.inf

    def needs_renewal(self, age: float, now: float) -> bool:
        return age >= self._renew_after and now < self._renew_until

    def explain(self, age: float, now: float) -> Loss:
        """The first loss at an age that no marker has reached counts. The next must prove it."""
        proven, suspect = self.outlived.seconds, self._suspect_age
        if age <= proven:
            return Loss.POWER
        self._suspect_age = age
        if proven <= CHECK_GAP:
            return Loss.POWER if suspect is None else Loss.IN_DOUBT
        # Renewed in time it cannot fade, so any loss is real. But a renewal can hide a reset,
        # so unless it has faded twice, it is soon left to age again.
        again = self.fades or (suspect is not None and abs(age - suspect) <= CHECK_GAP)
        self._renew_after = proven - CHECK_GAP
        self._renew_until = math.inf if again else now + _PROBATION
        return Loss.FADED if again else Loss.POWER
