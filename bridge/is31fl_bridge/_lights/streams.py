"""The middle layer: raw frames, which show until they stop coming."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter

from .._errors import InputError
from .color import gamma_table
from .layout import Layout, Led, Light

HOLD = 3.0


class _Route:
    """Takes one chip's bytes out of a light's frames, with no loop in Python."""

    def __init__(self, size: int, gamma: float, offsets: dict[int, int]) -> None:
        self.mask = int.from_bytes(bytes(0xFF * (place in offsets) for place in range(size)))
        self._pick = itemgetter(*(offsets.get(place, 0) for place in range(size)))
        self._gamma = gamma_table(gamma)

    def levels(self, frame: bytes) -> int:
        return int.from_bytes(bytes(self._pick(frame)).translate(self._gamma)) & self.mask


class Streams:
    """The lights that are being sent frames."""

    def __init__(self, layout: Layout, on_change: Callable[[Iterable[Led]], None]) -> None:
        self.covered: Counter[Led] = Counter()
        self._layout = layout
        self._on_change = on_change
        self._until: dict[Light, float] = {}
        self._routes: dict[Light, dict[str, _Route]] = {}

    def take(self, light: Light, frame: bytes, now: float) -> Iterator[tuple[str, int, int]]:
        """For each chip concerned: its id, the outputs that the frame covers, and their levels."""
        if len(frame) != light.frame_length:
            raise InputError(
                f"a frame for {light.id} has {light.frame_length} bytes, one for each output, "
                f"not {len(frame)}",
                "invalid_payload",
            )
        if light not in self._until:
            self._routes[light] = self._route(light)
            self.covered.update(light.leds)
            self._on_change(light.leds)
        self._until[light] = now + HOLD
        return ((chip, way.mask, way.levels(frame)) for chip, way in self._routes[light].items())

    def deadline(self) -> float:
        return min(self._until.values(), default=math.inf)

    def finish(self, now: float) -> None:
        for light in [each for each, until in self._until.items() if until <= now]:
            del self._until[light], self._routes[light]
            self.covered -= Counter(light.leds)
            self._on_change(light.leds)

    def _route(self, light: Light) -> dict[str, _Route]:
        offsets: dict[str, dict[int, int]] = {}
        outputs = ((led.chip, place) for led in light.leds for place in led.places)
        for offset, (chip, place) in enumerate(outputs):
            offsets.setdefault(chip, {})[place] = offset
        chips = self._layout.chips
        return {
            chip: _Route(chips[chip].size, chips[chip].gamma, found)
            for chip, found in offsets.items()
        }
