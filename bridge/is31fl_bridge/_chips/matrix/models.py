"""The variants."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from ..shared.model import Model, Step


class Frequency(NamedTuple):
    """One PWM frequency. The scan and every breath time scale with it."""

    hertz: int
    bits: int = 0
    time_scale: float = 1

    @property
    def needs_rest(self) -> bool:
        """The 3723's datasheet forbids T4 = 0 when fast; the 3736A is taken to match."""
        return self.time_scale < 1


@dataclass(frozen=True, eq=False, kw_only=True)
class MatrixModel(Model):
    """One variant. Its outputs are the crossings of SW and CS lines."""

    STEP_EXAMPLE: ClassVar = "CS+1 or SW+3"

    frequencies: tuple[Frequency, ...]  # the default comes first
    pull_ups: Mapping[int, int]  # ohms to code
    pull_downs: Mapping[int, int]
    has_test_mode: bool

    def grid_steps(self, colors: int, columns: int) -> tuple[Step, Step]:
        del columns
        return ("CS", 1), ("SW", colors)

    def _spelled_out(self, squeezed: str) -> str:
        return re.sub(r"^(CS\d+)(SW\d+)$", r"\2\1", squeezed).replace("CS", "/CS")


def _dots(columns: int) -> dict[str, int]:
    step = 16 // columns
    return {
        f"SW{sw + 1}/CS{cs + 1}": 16 * sw + step * cs for sw in range(12) for cs in range(columns)
    }


_PULLS_3733 = {0: 0, 500: 1, 1000: 2, 2000: 3, 4000: 4, 8000: 5, 16_000: 6, 32_000: 7}
_PULLS_LATER = {0: 0, 3000: 3, 4000: 4, 8000: 5, 16_000: 6, 32_000: 7}

_3733 = MatrixModel(
    name="IS31FL3733",
    addresses=range(0x50, 0x60),
    outputs=_dots(16),
    size=192,
    columns=16,
    fastest_clock=1_000_000,
    pins=("sdb", "iicrst", "intb"),
    gentle_level=255,  # a dot is on for a twelfth of the time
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
        Frequency(26_700, 0b010 << 3, 1 / 3),
        Frequency(4200, 0b001 << 3, 2),
        Frequency(2100, 0b011 << 3, 4),
        Frequency(1050, 0b100 << 3, 8),
    ),
    pull_ups={**_PULLS_LATER, 500: 1},
    pull_downs={0: 0, 500: 1, 3000: 3, 68_000: 4, 8000: 5, 16_000: 6, 32_000: 7},
    has_test_mode=False,
)
_3736A = replace(
    _3723,
    name="IS31FL3736A",
    outputs=_dots(8),
    size=191,
    columns=8,
    frequencies=(Frequency(7400), Frequency(25_000, 1 << 4, 1 / 3)),
    pull_ups=_PULLS_LATER,
    pull_downs={**_PULLS_LATER, 500: 1},
)

MODELS = (
    _3733,
    replace(_3723, name="IS31FL3733B"),
    _3723,
    _3736A,
    replace(_3736A, name="IS31FL3736", frequencies=_3736A.frequencies[:1]),
)
