"""The description of a chip model. A family adds its own fields in a subclass."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ..._util.errors import InputError
from ..._validate.values import join_with_or, quote

Step = tuple[str, int]  # a pin's letters, and how far its number moves


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """A chip model. This base class describes one whose outputs are numbered from OUT1."""

    STEP_EXAMPLE: ClassVar = "OUT+3"

    name: str
    addresses: range
    outputs: Mapping[str, int]  # each output's index among the PWM registers
    size: int  # PWM registers, counting the gaps between outputs
    columns: int  # The outputs are drawn in this many columns if no board gives a layout.
    fastest_clock: int = 400_000
    pins: tuple[str, ...] = ("sdb",)
    # The PWM level for an LED that someone must look at, since full scale would dazzle.
    gentle_level: int = 64

    @property
    def number(self) -> str:
        """Return the four digits that a chip shares with its revisions and second sources."""
        return self.short_name[:4]

    @property
    def short_name(self) -> str:
        """Return the name without its `IS31FL` or `SN` prefix."""
        return self.name.removeprefix("IS31FL").removeprefix("SN")

    @property
    def address_range(self) -> str:
        """Return the model's I2C addresses as text for a message."""
        names = [f"0x{each:02X}" for each in self.addresses]
        if self.addresses.step == 1 and len(names) > 1:
            return f"{names[0]} to {names[-1]}"
        return join_with_or(names)

    @cached_property
    def order(self) -> dict[str, int]:
        """Return each output's number from 0, row by row, ignoring gaps between registers."""
        return {name: index for index, name in enumerate(self.outputs)}

    def pwm_for(self, outputs: Iterable[str], highest_levels: bytes) -> bytes:
        """Return PWM bytes that light only these outputs, at a level that does not dazzle.

        No output exceeds its entry in `highest_levels`.
        """
        pwm = bytearray(self.size)
        for place in map(self.outputs.__getitem__, outputs):
            pwm[place] = min(self.gentle_level, highest_levels[place])
        return bytes(pwm)

    def output(self, value: object) -> str:
        """Parse any usual spelling of an output, and return its name in the datasheet."""
        name = str(value)
        if name in self.outputs:
            return name
        name = self._canonical_name(re.sub(r"[\s/_,:-]|(?<=[A-Z])0+(?=\d)", "", name.upper()))
        if name not in self.outputs:
            first, *_, last = self.outputs
            raise InputError(f"an {self.name} has outputs {first} to {last}, not {quote(value)}")
        return name

    def address(self, value: object) -> int:
        """Parse and validate a 7-bit I2C address.

        The error suggests the right address for hex without `0x`, and for the 8-bit form.
        """
        text = str(value).strip().lower()
        parsed = []
        if re.fullmatch(r"(0[xb])?[0-9a-f]{1,8}h?", text):
            for base in (0, 10, 16):
                with suppress(ValueError):
                    parsed.append(int(text.removesuffix("h"), base))
        if parsed and parsed[0] in self.addresses and not text.endswith("h"):
            return parsed[0]
        guesses = [*parsed, *(each >> 1 for each in parsed)]
        hints = [f"; did you mean 0x{each:02X}?" for each in guesses if each in self.addresses]
        raise InputError(
            f"an {self.name} answers at {self.address_range}, "
            f"not {quote(value)}{hints[0] if hints else ''}"
        )

    def grid_steps(self, colors: int, columns: int) -> tuple[Step, Step]:
        """Return how output numbers change, by default, from an LED to the next column and row."""
        return ("OUT", colors), ("OUT", colors * columns)

    def lines_of(self, output: str) -> dict[str, int]:
        """Split an output's name into its lines: `SW2/CS5` gives `{"SW": 2, "CS": 5}`."""
        return {line: int(number) for line, number in re.findall(r"([A-Z]+)(\d+)", output)}

    def output_at(self, lines: Mapping[str, int]) -> str:
        """Join line numbers into an output's name: `{"SW": 2, "CS": 5}` gives `SW2/CS5`."""
        return "/".join(f"{line}{number}" for line, number in lines.items())

    def _canonical_name(self, compact: str) -> str:
        """Convert a name in capitals with no separators to the datasheet's form."""
        return compact


@dataclass(frozen=True, eq=False, kw_only=True)
class ScannedModel(Model):
    """A chip whose outputs are the crossings of SW and CS lines."""

    STEP_EXAMPLE: ClassVar = "CS+1 or SW+3"

    def grid_steps(self, colors: int, columns: int) -> tuple[Step, Step]:
        del columns
        return ("CS", 1), ("SW", colors)

    def _canonical_name(self, compact: str) -> str:
        return re.sub(r"^(CS\d+)(SW\d+)$", r"\2\1", compact).replace("CS", "/CS")


def numbered_outputs(count: int) -> dict[str, int]:
    """Return the outputs OUT1, OUT2 and so on, each with its index from 0."""
    return {f"OUT{index + 1}": index for index in range(count)}
