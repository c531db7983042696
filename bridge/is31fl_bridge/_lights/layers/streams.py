"""The middle layer: raw frames, which show until they stop coming."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter

from ..._util.errors import ErrorCode, InputError
from ..model.color import gamma_table
from ..model.layout import ChipLayout, Layout, Led, Light

HOLD = 3.0


class _Route:
    """Picks from a light's frames the bytes for one chip and ceiling, with no loop in Python."""

    def __init__(self, chip: ChipLayout, ceiling: float, offsets: dict[int, int]) -> None:
        places = range(chip.size)
        self.chip = chip.id
        self.mask = int.from_bytes(bytes(0xFF * (place in offsets) for place in places))
        self._pick = itemgetter(*(offsets.get(place, 0) for place in places))
        self._gamma = gamma_table(chip.gamma, ceiling)

    def levels(self, frame: bytes) -> int:
        """Return this chip's gamma-corrected part of a frame, with a byte for each output."""
        return int.from_bytes(bytes(self._pick(frame)).translate(self._gamma)) & self.mask


class Streams:
    """The lights that are being sent frames. Each shows its last frame for a few seconds."""

    def __init__(self, layout: Layout, on_change: Callable[[Iterable[Led]], None]) -> None:
        self.covered: Counter[Led] = Counter()
        self._layout = layout
        self._on_change = on_change
        self._until: dict[Light, float] = {}
        self._routes: dict[Light, list[_Route]] = {}

    def take(self, light: Light, frame: bytes, now: float) -> Iterator[tuple[str, int, int]]:
        """Start or prolong a light's stream with a frame of raw bytes, and split that by chip.

        Each item is a chip's id, a mask of the light's outputs on it, and their levels. The last
        two are integers with one byte for each output of the chip.
        """
        if len(frame) != light.frame_length:
            raise InputError(
                f"a frame for {light.id} has {light.frame_length} bytes, one for each output, "
                f"not {len(frame)}",
                ErrorCode.INVALID_PAYLOAD,
            )
        if light not in self._until:
            self._routes[light] = self._route(light)
            self.covered.update(light.leds)
            self._on_change(light.leds)
        self._until[light] = now + HOLD
        return ((route.chip, route.mask, route.levels(frame)) for route in self._routes[light])

    def deadline(self) -> float:
        """Return when the next stream times out."""
        return min(self._until.values(), default=math.inf)

    def finish(self, now: float) -> None:
        """End the streams that have had no frame for a while, which uncovers their LEDs."""
        for light in [each for each, until in self._until.items() if until <= now]:
            del self._until[light], self._routes[light]
            self.covered -= Counter(light.leds)
            self._on_change(light.leds)

    def _route(self, light: Light) -> list[_Route]:
        """Work out which byte of a light's frames goes to which output of which chip."""
        offsets: dict[tuple[str, float], dict[int, int]] = {}
        outputs = ((led, place) for led in light.leds for place in led.places)
        for offset, (led, place) in enumerate(outputs):
            offsets.setdefault((led.chip, led.profile.ceiling), {})[place] = offset
        chips = self._layout.chips
        return [_Route(chips[chip], ceiling, found) for (chip, ceiling), found in offsets.items()]
