"""The family's only model."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..shared.model import Model, Step


@dataclass(frozen=True, eq=False, kw_only=True)
class Model3731(Model):
    """A model with outputs named by row and column, C1-1 to C9-16. Matrix B starts at column 9."""

    STEP_EXAMPLE: ClassVar = "COL+1 or ROW+3"

    def grid_steps(self, colors: int, columns: int) -> tuple[Step, Step]:
        del columns
        return ("COL", 1), ("ROW", colors)

    def lines_of(self, output: str) -> dict[str, int]:
        return dict(zip(("ROW", "COL"), map(int, output[1:].split("-")), strict=True))

    def output_at(self, lines: Mapping[str, int]) -> str:
        return f"C{lines['ROW']}-{lines['COL']}"

    def output(self, value: object) -> str:
        """Parse an output's name, which needs a separator between its row and its column.

        Without one, C111 is as likely to be a typo as to mean C1-11.
        """
        found = re.fullmatch(r"\s*C\s*0*(\d+)[\s/_,:-]+0*(\d+)\s*", str(value)[:32].upper())
        return super().output(f"C{found[1]}-{found[2]}" if found else value)


MODELS = (
    Model3731(
        name="IS31FL3731",
        addresses=range(0x74, 0x78),
        outputs={f"C{place // 16 + 1}-{place % 16 + 1}": place for place in range(144)},
        size=144,
        columns=16,
        gentle_level=128,
    ),
)
