"""What a driver is asked to show."""

from typing import NamedTuple

from .timing import AbmSlot, OneShotGroup


class Abm(NamedTuple):
    """Breaths on a matrix chip's engine."""

    epoch: object  # the engine restarts when this is another object than before
    modes: bytes  # for each dot: 0, or its slot from 1
    slots: tuple[AbmSlot | None, ...]  # as they would have to be if the engine started now


class OneShot(NamedTuple):
    """Breaths on a 3196A's engine. The fields mean what they do in `Abm`."""

    epoch: object
    groups: tuple[OneShotGroup | None, ...]


class Audio(NamedTuple):
    """A 3196A's audio mode."""

    enabled: bool = False
    gain: int = 0  # dB
    agc: str = "fast"


NO_AUDIO = Audio()


class Frame(NamedTuple):
    """The whole of a chip's display at one moment."""

    pwm: bytes
    gcc: int = 255
    abm: Abm | None = None
    one_shot: OneShot | None = None
    audio: Audio = NO_AUDIO
    asleep: bool = False
