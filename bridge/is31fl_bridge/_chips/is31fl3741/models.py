"""The family's models."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..shared.model import ScannedModel, Step

SW_LINES = 9
_CS_LINES = 39
_FIRST_BLOCK = 30


@dataclass(frozen=True, eq=False, kw_only=True)
class Model3741(ScannedModel):
    """A model of the IS31FL3741 family."""

    frequencies: Mapping[int, int]  # of the PWM: Hz to code, the default first

    def grid_steps(self, colors: int, columns: int) -> tuple[Step, Step]:
        """Return how the CS and SW numbers change from an LED to the next column and row.

        This follows the datasheet's RGB circuit, which has the colours on adjacent CS lines.
        """
        del columns
        return ("CS", colors), ("SW", 1)


def _pwm_index(sw: int, cs: int) -> int:
    """Return a dot's index among the PWM registers. `sw` and `cs` count from 0.

    CS1 to CS30 of every SW line come first, and then the other nine of each.
    """
    if cs < _FIRST_BLOCK:
        return _FIRST_BLOCK * sw + cs
    return _FIRST_BLOCK * SW_LINES + (_CS_LINES - _FIRST_BLOCK) * sw + cs - _FIRST_BLOCK


_3741A = Model3741(
    name="IS31FL3741A",
    addresses=range(0x30, 0x34),
    outputs={
        f"SW{sw + 1}/CS{cs + 1}": _pwm_index(sw, cs)
        for sw in range(SW_LINES)
        for cs in range(_CS_LINES)
    },
    size=SW_LINES * _CS_LINES,
    columns=_CS_LINES,
    fastest_clock=1_000_000,
    pins=("sdb", "intb"),
    gentle_level=128,
    frequencies={29_000: 0b0000, 3600: 0b0011, 1800: 0b0111, 900: 0b1011},
)

MODELS = (replace(_3741A, name="IS31FL3741", frequencies={29_000: 0}), _3741A)
