"""A chip variant, as a row of data. A family adds its own columns."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ..._util.errors import InputError
from ..._validate.values import quote

Step = tuple[str, int]  # a pin's letters, and how far its number moves


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """By itself, a chip whose outputs are in one row, OUT1 and up."""

    STEP_EXAMPLE: ClassVar = "OUT+3"

    name: str
    addresses: range
    outputs: Mapping[str, int]  # each name's place among the PWM registers
    size: int  # PWM registers, counting the gaps between outputs
    columns: int  # when its outputs are drawn with no board to go by
    fastest_clock: int = 400_000
    pins: tuple[str, ...] = ("sdb",)
    gentle_level: int = 64  # for an output that somebody has to look at: full scale would dazzle

    @property
    def number(self) -> str:
        """The four digits, which revisions and second sources of a chip share."""
        return self.short_name[:4]

    @property
    def short_name(self) -> str:
        return self.name.removeprefix("IS31FL").removeprefix("SN")

    @property
    def address_range(self) -> str:
        """For messages."""
        *others, last = (f"0x{each:02X}" for each in self.addresses)
        if not others:
            return last
        return (
            f"{others[0]} to {last}"
            if self.addresses.step == 1
            else f"{', '.join(others)} or {last}"
        )

    @cached_property
    def order(self) -> dict[str, int]:
        """Each output's number from 0, row by row, whatever gaps the registers have."""
        return {name: index for index, name in enumerate(self.outputs)}

    def lighting(self, outputs: Iterable[str], highest_levels: bytes) -> bytes:
        """Return the PWM that lights just these outputs: gently, and within their ceilings."""
        pwm = bytearray(self.size)
        for place in map(self.outputs.__getitem__, outputs):
            pwm[place] = min(self.gentle_level, highest_levels[place])
        return bytes(pwm)

    def output(self, value: object) -> str:
        """An output's name as the datasheet writes it, from any usual spelling."""
        name = str(value)
        if name in self.outputs:
            return name
        name = self._spelled_out(re.sub(r"[\s/_,:-]|(?<=[A-Z])0+(?=\d)", "", name.upper()))
        if name not in self.outputs:
            first, *_, last = self.outputs
            raise InputError(f"an {self.name} has outputs {first} to {last}, not {quote(value)}")
        return name

    def address(self, value: object) -> int:
        """A 7-bit address, with a hint for hex without `0x` and for the 8-bit form."""
        written = str(value).strip().lower()
        meant = []
        for base in (0, 10, 16):
            if re.fullmatch(r"(0[xb])?[0-9a-f]{1,8}h?", written):
                try:
                    meant.append(int(written.removesuffix("h"), base))
                except ValueError:
                    continue
        if meant and meant[0] in self.addresses and not written.endswith("h"):
            return meant[0]
        guesses = [*meant, *(each >> 1 for each in meant)]
        hints = [f"; did you mean 0x{each:02X}?" for each in guesses if each in self.addresses]
        raise InputError(
            f"an {self.name} answers at {self.address_range}, "
            f"not {quote(value)}{hints[0] if hints else ''}"
        )

    def grid_steps(self, colors: int, columns: int) -> tuple[Step, Step]:
        """The usual way from an LED to the one in the next column, and in the next row."""
        return ("OUT", colors), ("OUT", colors * columns)

    def lines_of(self, output: str) -> dict[str, int]:
        """The lines that meet at an output, by the letters that a grid's steps use."""
        return {line: int(at) for line, at in re.findall(r"([A-Z]+)(\d+)", output)}

    def output_at(self, lines: Mapping[str, int]) -> str:
        return "/".join(f"{line}{at}" for line, at in lines.items())

    def _spelled_out(self, squeezed: str) -> str:
        """The datasheet's form of a name that is in capitals, with no separators."""
        return squeezed


@dataclass(frozen=True, eq=False, kw_only=True)
class ScannedModel(Model):
    """A chip whose outputs are the crossings of SW and CS lines."""

    STEP_EXAMPLE: ClassVar = "CS+1 or SW+3"

    def grid_steps(self, colors: int, columns: int) -> tuple[Step, Step]:
        del columns
        return ("CS", 1), ("SW", colors)

    def _spelled_out(self, squeezed: str) -> str:
        return re.sub(r"^(CS\d+)(SW\d+)$", r"\2\1", squeezed).replace("CS", "/CS")


def numbered_outputs(count: int) -> dict[str, int]:
    return {f"OUT{index + 1}": index for index in range(count)}
