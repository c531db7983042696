"""The family's models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..shared.model import ScannedModel


class Frequency(NamedTuple):
    """One PWM frequency. The scan and every breath time scale with it."""

    hertz: int
    bits: int = 0  # in the configuration register
    time_scale: float = 1

    @property
    def needs_rest(self) -> bool:
        """Return whether a breath must have a rest (T4) above zero at this frequency.

        The 3723's datasheet forbids T4 = 0 at its fast frequency. The 3736A is assumed to match.
        """
        return self.time_scale < 1


@dataclass(frozen=True, eq=False, kw_only=True)
class MatrixModel(ScannedModel):
    """A model of the matrix family."""

    frequencies: tuple[Frequency, ...]  # the default comes first
    pull_ups: Mapping[int, int]  # ohms to code
    pull_downs: Mapping[int, int]
    has_test_mode: bool


def _dots(places: Sequence[int]) -> dict[str, int]:
    """Return each dot's name and PWM index.

    `places` gives the index of each CS line among the 16 registers of an SW line.
    """
    return {
        f"SW{sw + 1}/CS{cs}": 16 * sw + place
        for sw in range(12)
        for cs, place in enumerate(places, 1)
    }


_PULLS_3733 = {0: 0, 500: 1, 1000: 2, 2000: 3, 4000: 4, 8000: 5, 16_000: 6, 32_000: 7}
_PULLS_LATER = {0: 0, 3000: 3, 4000: 4, 8000: 5, 16_000: 6, 32_000: 7}

_3733 = MatrixModel(
    name="IS31FL3733",
    addresses=range(0x50, 0x60),
    outputs=_dots(range(16)),
    size=192,
    columns=16,
    fastest_clock=1_000_000,
    pins=("sdb", "iicrst", "intb"),
    gentle_level=255,  # A dot is on for only a twelfth of the time.
    frequencies=(Frequency(7400),),
    pull_ups=_PULLS_3733,
    pull_downs=_PULLS_3733,
    has_test_mode=True,
)
_3723 = replace(
    _3733,
    name="IS31FL3723",
    frequencies=(
        Frequency(8400),
        Frequency(26_700, bits=0b010 << 3, time_scale=1 / 3),
        Frequency(4200, bits=0b001 << 3, time_scale=2),
        Frequency(2100, bits=0b011 << 3, time_scale=4),
        Frequency(1050, bits=0b100 << 3, time_scale=8),
    ),
    pull_ups={**_PULLS_LATER, 500: 1},
    pull_downs={0: 0, 500: 1, 3000: 3, 68_000: 4, 8000: 5, 16_000: 6, 32_000: 7},
    has_test_mode=False,
)
_3736A = replace(
    _3723,
    name="IS31FL3736A",
    outputs=_dots(range(0, 16, 2)),
    size=191,
    columns=8,
    frequencies=(Frequency(7400), Frequency(25_000, bits=1 << 4, time_scale=1 / 3)),
    pull_ups=_PULLS_LATER,
    pull_downs={**_PULLS_LATER, 500: 1},
)
_3737 = replace(
    _3733,
    name="IS31FL3737",
    addresses=range(0x50, 0x60, 5),
    outputs=_dots([*range(6), *range(8, 14)]),
    size=190,
    columns=12,
    has_test_mode=False,
)

MODELS = (
    _3733,
    replace(_3723, name="IS31FL3733B"),
    _3723,
    _3736A,
    replace(_3736A, name="IS31FL3736", frequencies=_3736A.frequencies[:1]),
    _3737,
    replace(
        _3737,
        name="IS31FL3737B",
        frequencies=_3723.frequencies,
        pull_ups=_3723.pull_ups,
        pull_downs=_3723.pull_downs,
    ),
)
